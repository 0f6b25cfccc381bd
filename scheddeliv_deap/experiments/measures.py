"""What is worked out from a grid's runs together: gaps to known costs, and the hypervolumes of fronts."""

import math
from collections.abc import Iterable, Mapping
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING

import numpy as np

from scheddeliv_deap.array_types import Floats
from scheddeliv_deap.errors import InputError, warn, within
from scheddeliv_deap.formats.csv_output import unescaped
from scheddeliv_deap.formats.decoding import decode
from scheddeliv_deap.formats.files import AnyPath, read_bytes
from scheddeliv_deap.formats.tables.cells.numbers import choose_mark, marks_shown, number_in
from scheddeliv_deap.formats.tables.delimited import delimited_table
from scheddeliv_deap.storage.front_files import read_values
from scheddeliv_deap.wording import listed

if TYPE_CHECKING:
    import pandas as pd

# A grid's own copy of the known costs that its spec names.
KNOWN = "known-costs.csv"
NAME_TITLES, COST_TITLES = ("instance", "file", "name", "cell"), ("cost", "reference", "value")
# The reference point lies so far out, where the best value of each objective is 0 and the worst 1.
REFERENCE = 1.1


def read_known(path: AnyPath, instances: Iterable[str]) -> dict[str, float]:
    """The known costs of those instances. Where no name matches, folders and endings are ignored."""
    with within(path):
        content = read_bytes(path)
    text = decode(content, str(path), None)
    table = delimited_table(
        text, str(path), is_title=lambda title: title.lower() in NAME_TITLES + COST_TITLES
    )
    titles = [title.lower() for title in table.rows[0].cells] if table.rows else []
    name, cost = (
        next((titles.index(t) for t in own if t in titles), None) for own in (NAME_TITLES, COST_TITLES)
    )
    if name is None or cost is None:
        raise InputError(f"{path}: its first row must have the titles instance and cost")
    rows = [row for row in table.rows[1:] if row.at(cost) != ""]
    mark = choose_mark(marks_shown(row.at(cost) for row in rows), set(), table.delimiter)
    costs: dict[str, float] = {}
    for row in rows:
        with within(table.place(row, cost)):
            value = number_in(row.at(cost), mark)
            if not math.isfinite(value):
                raise InputError("a known cost must be finite")
            if costs.setdefault(unescaped(row.at(name)), value) != value:
                raise InputError(f"{row.at(name)!r} has another cost in an earlier row")
    found, missing = {}, []
    for instance in instances:
        alike = {cost for name, cost in costs.items() if _stem(name) == _stem(instance)}
        if instance in costs or len(alike) == 1:
            found[instance] = costs.get(instance, min(alike))
        else:
            missing.append(repr(instance))
    if missing and Path(path).name != KNOWN:
        warn(path, f"has no single cost for the {listed('instance', missing)}")
    return found


def _stem(name: str) -> str:
    path = PurePosixPath(name.replace("\\", "/"))
    return path.stem if path.suffix[1:].isalpha() else path.name


def gaps(results: "pd.DataFrame", known: Mapping[str, float]) -> "pd.Series":
    """By how many per cent each run's objective is worse. Against a known 0, only 0 has a gap."""
    values, references = results.get("value", results["cost"]), results["instance"].map(known).astype(float)
    gap = (100 * (values - references) / references.abs().replace(0, np.nan)).mask(values == references, 0)
    return gap * first_signs(results)


def first_signs(results: "pd.DataFrame") -> Floats:
    """For each run, −1 if its first objective is maximised, and otherwise 1."""
    return np.array([_signs(text)[0] for text in results.get("fitness", [None] * len(results))])


def hypervolumes(results: "pd.DataFrame", folder: Path) -> "pd.Series":
    """The share of a box that each front dominates. There is a box for each instance and objective."""
    import moocore

    volumes = results["cost"] * np.nan
    for _, runs in results.groupby(["instance", "evaluate", "fitness"]):
        paths = {index: folder / "fronts" / f"{number}.csv" for index, number in runs["run"].items()}
        signs, fronts = _signs(runs["fitness"].iloc[0]), {}
        for index, path in paths.items():
            if not path.is_file():
                continue
            points = np.array(list(read_values(path).values()))
            if points.shape[1] != len(signs):
                raise InputError(f"{path}: needs a column for each of {len(signs)} objectives")
            fronts[index] = signs * points[np.isfinite(points).all(axis=1)]
        if not any(map(len, fronts.values())):
            continue
        points = np.concatenate(list(fronts.values()))
        best, span = points.min(axis=0), np.ptp(points, axis=0)
        for index, front in fronts.items():
            scaled = (front - best) / np.where(span, span, 1) / REFERENCE
            volumes[index] = moocore.hypervolume(scaled, ref=np.ones(len(signs))) if len(front) else 0
    return volumes


def _signs(directions: object) -> Floats:
    words = directions.lower().split(",") if isinstance(directions, str) else ["min"]
    return np.array([-1.0 if word.strip() == "max" else 1.0 for word in words])
