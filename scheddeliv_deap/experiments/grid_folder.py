"""The folder that holds a grid's results. Whenever the grid is killed, it holds every finished run."""

import hashlib
import json
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from scheddeliv_deap.errors import LOG, InputError, within
from scheddeliv_deap.experiments.outcome import COLUMNS, FAILED, Outcome
from scheddeliv_deap.experiments.results_table import read_rows
from scheddeliv_deap.experiments.spec import Spec
from scheddeliv_deap.formats.documents import Document, layout, read_document, typed
from scheddeliv_deap.formats.files import locked, write_text
from scheddeliv_deap.formats.instance_json import instance_text
from scheddeliv_deap.formats.tables import csv_line, csv_lines
from scheddeliv_deap.solving.operator_names import BUILT_IN
from scheddeliv_deap.solving.run_folder import versions

FORMAT = 1
TABLE_FORMATS = {"results.csv": 1, "summary.csv": 1, "comparisons.csv": 1, "logbooks": 1}


class GridFolder:
    """`results.csv` is the record of what is finished. A run's row is added after its other files."""

    def __init__(self, path: Path, spec: Spec) -> None:
        self.path = path
        self._lines: dict[int, str] = {}
        self._is_tidy = False
        # A run that failed is tried again, and one that found no feasible plan is not.
        self.finished: set[int] = set()
        if (path / "grid.json").exists():
            self._require_same(spec)
            self._read_back(spec)
        elif any(not entry.name.startswith(".grid.json.") for entry in path.iterdir()):
            raise InputError(f"{path}: is in use, and is not overwritten; give --out a new or empty folder")
        else:
            about = {"format": FORMAT, "name": spec.name, "description": spec.description}
            tail = {"versions": _code(spec), "table_formats": TABLE_FORMATS}
            write_text(path / "grid.json", layout(about | _identity(spec) | tail))

    def store(self, outcome: Outcome) -> None:
        number = outcome.row["run"]
        for name, text in (
            (f"plans/{number}.json", outcome.plan),
            (f"logbooks/{number}.csv", outcome.logbook),
        ):
            if text:
                (self.path / name).parent.mkdir(exist_ok=True)
                write_text(self.path / name, text, overwrite=True)
        is_new = number not in self._lines
        line = self._lines[number] = csv_line(outcome.row.get(column) for column in COLUMNS)
        if not (self._is_tidy and is_new and line.isascii()):
            self.rewrite()
            return
        with (self.path / "results.csv").open("ab") as file:
            file.write(line.encode())
            file.flush()
            os.fsync(file.fileno())

    def rewrite(self) -> None:
        """Write `results.csv` afresh: in order, with no torn row, and with any byte-order mark."""
        lines = [csv_line(COLUMNS), *(line for _, line in sorted(self._lines.items()))]
        write_text(self.path / "results.csv", csv_lines(lines), overwrite=True)
        self._is_tidy = True

    def _require_same(self, spec: Spec) -> None:
        with within(self.path / "grid.json"):
            stored = read_document(self.path / "grid.json", FORMAT)
        now = json.loads(layout(_identity(spec)))
        if changed := [name for name, value in now.items() if stored.get(name) != value]:
            raise InputError(
                f"{self.path}: holds a grid with other {' and '.join(changed)} (see its grid.json), and runs"
                " of a changed spec are not mixed in; give --out a new folder"
            )
        begun = typed("versions", stored.get("versions", {}), dict)
        if other := [name for name, version in _code(spec).items() if begun.get(name) != version]:
            LOG.warning(
                "Warning: %s was begun with another version of %s, and keeps the runs made with that.",
                self.path,
                ", ".join(other),
            )

    def _read_back(self, spec: Spec) -> None:
        if not (self.path / "results.csv").exists():
            return
        wanted = {run.number: (run.instance, run.configuration.label, run.seed) for run in spec.runs()}
        for line, row in read_rows(self.path / "results.csv"):
            if wanted.pop(row["run"], None) != (row["instance"], row["configuration"], row["seed"]):
                raise InputError(
                    f"{self.path / 'results.csv'}: line {line}: this is no further run of the grid"
                )
            self._lines[row["run"]] = csv_line(row.values())
            if row["status"] != FAILED:
                self.finished.add(row["run"])


@contextmanager
def opened(path: Path, spec: Spec) -> Iterator[GridFolder]:
    """The folder of `spec`, new or begun earlier, locked against a second grid."""
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be made: {error.strerror}; give --out another folder") from None
    with locked(path):
        yield GridFolder(path, spec)


def _code(spec: Spec) -> dict[str, str]:
    """The libraries' versions, and a digest of each module that an operator is named from."""
    code = versions()
    for name in (each.choices.get(role, "") for each in spec.configurations for role in BUILT_IN):
        module = sys.modules.get(name.partition(":")[0]) if ":" in name else None
        if module and os.path.isfile(file := getattr(module, "__file__", None) or ""):
            code.setdefault(module.__name__, _digest(Path(file).read_bytes()))
    return code


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def _identity(spec: Spec) -> Document:
    """All that decides the results. An instance counts by its text, which must thus stay as it is."""
    return {
        "seeds": spec.seeds,
        "configurations": [{"label": label, **choices} for label, choices in spec.configurations],
        "instances": [
            [name, _digest(instance_text(instance).encode())] for name, instance in spec.instances.items()
        ],
    }
