"""The grid spec: a TOML file that says which runs to make."""

import fnmatch
import glob
import itertools
import math
import os
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from scheddeliv_deap.bundled import bundled_folder
from scheddeliv_deap.errors import InputError, require_count, suggestion, within
from scheddeliv_deap.experiments.configuration import CHOICES, SETTINGS, Configuration, checked_choices
from scheddeliv_deap.experiments.measures import read_known
from scheddeliv_deap.formats.catalogue import load
from scheddeliv_deap.formats.documents import Document, known_fields, text, typed
from scheddeliv_deap.formats.files import AnyPath, read_bytes
from scheddeliv_deap.generators import thesis
from scheddeliv_deap.model.instance import Instance

FORMAT = 1
FIELDS = (
    "format",
    "name",
    "description",
    "instances",
    "trials",
    "seeds",
    "known",
    "thesis_report",
    "configurations",
)
MAX_RUNS = 100_000
LARGEST_COUNT = 2**32 - 1
# The label of the thesis's own figures in its tables.
PRINTED = "printed"


class Run(NamedTuple):
    """Runs count from 1, in the order of their spec."""

    number: int
    instance: str
    configuration: Configuration
    seed: int


@dataclass(frozen=True)
class Spec:
    """A run for each instance, configuration and seed."""

    name: str
    description: str
    instances: dict[str, Instance]
    configurations: list[Configuration]
    seeds: list[int]
    thesis_report: bool
    # The known costs, by instance.
    known: dict[str, float]

    def runs(self) -> list[Run]:
        cases = itertools.product(self.instances, self.configurations, self.seeds)
        return [Run(number, *case) for number, case in enumerate(cases, 1)]


def read_spec(source: AnyPath, engine: str | None = None) -> Spec:
    """The spec in a file, or a built-in one. An `engine` replaces that of every run of the paper method."""
    path = _find(os.fspath(source))
    with within(source):
        document = _parse(path)
        known_fields("", document, (*FIELDS, *CHOICES), ("instances",))
        instances = _instances(document, path.parent)
        known = typed("known", document.get("known"), str | None)
        spec = Spec(
            name=text("name", document.get("name", path.stem)),
            description=typed("description", document.get("description", ""), str),
            instances=instances,
            known={} if known is None else read_known(path.parent / known, instances),
            configurations=_configurations(document, engine),
            seeds=_counts(document, "seeds", 0),
            thesis_report=typed("thesis_report", document.get("thesis_report", False), bool),
        )
        _require_few(len(spec.instances) * len(spec.configurations) * len(spec.seeds))
        if spec.thesis_report:
            _require_comparable_with_thesis(spec)
        return spec


def _require_comparable_with_thesis(spec: Spec) -> None:
    for name in spec.instances:
        if name.partition("-t")[0] not in thesis.CELLS:
            raise InputError(f"thesis_report: {name} is not one of the thesis's 36 cells")
    if any(each.label == PRINTED for each in spec.configurations):
        raise InputError(f"thesis_report: the label {PRINTED!r} stands for the thesis's own figures")


def _find(name: str) -> Path:
    folder = bundled_folder("runs")
    built_in = {path.stem: path for path in sorted(folder.glob("*.toml"))}
    if name in built_in and not os.path.isfile(name):
        return built_in[name]
    if not os.path.exists(name):
        hint = suggestion(name, built_in) or f", which are {', '.join(built_in)}"
        raise InputError(f"{name}: no such file, and none of the built-in grids{hint}")
    return Path(name)


def _parse(path: Path) -> Document:
    try:
        document = tomllib.loads(read_bytes(path).decode("utf-8-sig"))
    except UnicodeDecodeError:
        raise InputError("the text is not UTF-8; save it as that") from None
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"broken TOML: {error}") from None
    if (found := document.get("format", 1)) != FORMAT or isinstance(found, bool):
        raise InputError(f"format: this release reads format {FORMAT}, not {found!r}")
    return document


def _values(place: str, value: Any, kind: Any) -> list[Any]:
    """A field's one value or several, without repeats."""
    values = value if isinstance(value, list) else [value]
    if not values:
        raise InputError(f"{place}: the list is empty")
    return list(dict.fromkeys(typed(place, each, kind) for each in values))


def _counts(document: Document, name: str, least: int) -> list[int]:
    # A bare `seeds = 10` could mean one seed or ten.
    numbers = _values(name, typed(name, document.get(name, [1]), list), int)
    for number in numbers:
        require_count(f"each of {name}", number, least, LARGEST_COUNT)
    return numbers


def _require_few(runs: int) -> None:
    if runs > MAX_RUNS:
        raise InputError(f"this makes {runs} runs or more, and the limit is {MAX_RUNS}")


def _instances(document: Document, folder: Path) -> dict[str, Instance]:
    trials = _counts(document, "trials", 1)
    instances: dict[str, Instance] = {}
    for entry in _values("instances", document["instances"], str):
        with within("instances"):
            for name in _matches(entry, folder):
                is_file, cell = (folder / name).is_file(), thesis.CELL_NAME.fullmatch(name)
                if cell and not is_file:
                    named = [name] if cell[4] else [thesis.in_trial(name, trial) for trial in trials]
                    instances |= {instance.name: instance for instance in map(load, named)}
                elif trials == [1]:
                    instances[name] = load(folder / name if is_file or Path(name).suffix else name)
                else:
                    raise InputError(f"{name} has no trials, as only the thesis's cells do")
    return instances


def _matches(entry: str, folder: Path) -> list[str]:
    if (folder / entry).is_file() or glob.escape(entry) == entry:
        return [entry]
    names = fnmatch.filter(thesis.CELLS, entry) or sorted(glob.glob(entry, root_dir=folder))
    if not names:
        raise InputError(f"{entry!r} matches none of the thesis's cells, and no file beside the spec")
    return names


def _configurations(document: Document, engine: str | None) -> list[Configuration]:
    shared = {name: _choice(name, name, document[name]) for name in CHOICES if name in document}
    blocks = typed("configurations", document.get("configurations", []), list) or [{}]
    found: dict[str, Configuration] = {}
    for index, block in enumerate(blocks):
        place = f"configurations[{index}]" if "configurations" in document else ""
        known_fields(place, block, ("label", *CHOICES))
        own = {name: _choice(f"{place}.{name}", name, block[name]) for name in CHOICES if name in block}
        label = text(f"{place}.label", block["label"]) if "label" in block else ""
        with within(place or "settings"):
            for each in _product(label, shared | own | ({"engine": [engine]} if engine else {})):
                found.setdefault(repr(each), each)
    usual = {(name, values[0]) for name, values in shared.items() if len(values) == 1}
    return _labelled(list(found.values()), usual)


def _choice(place: str, name: str, value: Any) -> list[Any]:
    is_real = name in ("time_limit", "crossover_rate", "mutation_rate")
    values = _values(place, value, float if is_real else int if name in SETTINGS else str)
    if any(isinstance(each, int) and each > LARGEST_COUNT for each in values):
        raise InputError(f"{place} must be at most {LARGEST_COUNT}")
    return values


def _product(label: str, options: dict[str, list[Any]]) -> Iterator[Configuration]:
    _require_few(math.prod(map(len, options.values())))
    for values in itertools.product(*options.values()):
        choices = checked_choices(dict(zip(options, values, strict=True)))
        varied = {name: value for name, value in choices.items() if len(options.get(name, ())) > 1}
        yield Configuration(label and " ".join([label, *_words(varied)]), choices)


def _labelled(configurations: list[Configuration], usual: set[tuple[str, Any]]) -> list[Configuration]:
    """Without a label of its own, a configuration goes by what sets it apart from the `usual`."""
    common = usual | set.intersection(*(set(each.choices.items()) for each in configurations))
    labelled: dict[str, Configuration] = {}
    for label, choices in configurations:
        own = {name: value for name, value in choices.items() if (name, value) not in common}
        label = label or " ".join(_words(own)) or choices["method"]
        if label in labelled:
            raise InputError(f"configurations: two have the label {label!r}")
        labelled[label] = Configuration(label, choices)
    return list(labelled.values())


def _words(choices: dict[str, Any]) -> list[str]:
    return [value if name == "method" else f"{name}={value}" for name, value in choices.items()]
