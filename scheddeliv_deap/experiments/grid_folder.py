"""The folder that holds a grid's results. Whenever the grid is killed, it holds every finished run."""

import hashlib
import inspect
import json
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from scheddeliv_deap.errors import LOG, InputError, warn, within
from scheddeliv_deap.experiments.measures import KNOWN
from scheddeliv_deap.experiments.outcome import COLUMNS, FAILED, FURTHER_COLUMNS, OBJECTIVE_COLUMNS, Outcome
from scheddeliv_deap.experiments.results_table import STAND_IN, read_rows, results_file
from scheddeliv_deap.experiments.spec import Spec
from scheddeliv_deap.formats.csv_output import csv_line, csv_lines, csv_text
from scheddeliv_deap.formats.documents import Document, layout, read_document, typed
from scheddeliv_deap.formats.files import locked, remove, write_text
from scheddeliv_deap.formats.instance_json import instance_text
from scheddeliv_deap.solving.operator_names import imported, is_imported
from scheddeliv_deap.storage.run_record import versions

FORMAT = 1
TABLE_FORMATS = {
    "results.csv": 1,
    "summary.csv": 1,
    "comparisons.csv": 1,
    "logbooks": 1,
    "ranks.csv": 1,
    KNOWN: 1,
}
OBJECTIVE_FORMATS = {"results.csv": 2, "summary.csv": 2, "comparisons.csv": 2}
FURTHER_FORMATS = {"results.csv": 3, "fronts": 1}


class GridFolder:
    """`results.csv` is the record of what is finished. A run's row is added after its other files."""

    def __init__(self, path: Path, spec: Spec) -> None:
        self.path = path
        self._lines: dict[int, str] = {}
        self._is_tidy = self._is_blocked = False
        stated = {name for each in spec.configurations for name in each.choices}
        self._columns, formats = COLUMNS, TABLE_FORMATS
        if stated.intersection(OBJECTIVE_COLUMNS + FURTHER_COLUMNS):
            self._columns, formats = self._columns + OBJECTIVE_COLUMNS, formats | OBJECTIVE_FORMATS
        if stated.intersection(FURTHER_COLUMNS):
            self._columns, formats = self._columns + FURTHER_COLUMNS, formats | FURTHER_FORMATS
        # A run that failed is tried again, and one that found no feasible plan is not.
        self.finished: set[int] = set()
        if (path / "grid.json").exists():
            self._require_same(spec)
            self._read_back(spec)
        elif any(not entry.name.startswith(".grid.json.") for entry in path.iterdir()):
            raise InputError(f"{path}: is in use, and is not overwritten; give --out a new or empty folder")
        else:
            about = {"format": FORMAT, "name": spec.name, "description": spec.description}
            tail = {"versions": _code(spec), "table_formats": formats}
            write_text(path / "grid.json", layout(about | _identity(spec) | tail))
        if spec.known:
            write_text(path / KNOWN, csv_text(("instance", "cost"), spec.known.items()), overwrite=True)

    def store(self, outcome: Outcome) -> None:
        number = outcome.row["run"]
        for name, text in (
            (f"plans/{number}.json", outcome.plan),
            (f"logbooks/{number}.csv", outcome.logbook),
            (f"fronts/{number}.csv", outcome.front),
        ):
            if text:
                (self.path / name).parent.mkdir(exist_ok=True)
                write_text(self.path / name, text, overwrite=True)
        is_new = number not in self._lines
        line = self._lines[number] = csv_line(outcome.row.get(column) for column in self._columns)
        if not (self._is_tidy and is_new and line.isascii() and self._append(line)):
            self._rewrite()

    def finish(self) -> None:
        """Put `results.csv` in order, if this call has added to it or it has a stand-in."""
        if self._is_tidy or (self.path / STAND_IN).exists():
            self._rewrite()

    def _append(self, line: str) -> bool:
        """False if another program has the file open."""
        try:
            with (self.path / "results.csv").open("ab") as file:
                file.write(line.encode())
                file.flush()
                os.fsync(file.fileno())
        except PermissionError:
            return False
        return True

    def _rewrite(self) -> None:
        """Write `results.csv` afresh: in order, with no torn row, and with any byte-order mark."""
        text = csv_lines([csv_line(self._columns), *(line for _, line in sorted(self._lines.items()))])
        try:
            write_text(self.path / "results.csv", text, overwrite=True)
            remove(self.path / STAND_IN)
            self._is_tidy = True
        except PermissionError as error:
            write_text(self.path / STAND_IN, text, overwrite=True)
            if not self._is_blocked:
                warn(
                    error.filename,
                    f"is open in another program, so results go to {STAND_IN} until it is closed",
                )
            self._is_tidy, self._is_blocked = False, True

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
        path = results_file(self.path)
        if not path.exists():
            return
        wanted = {run.number: (run.instance, run.configuration.label, run.seed) for run in spec.runs()}
        for line, row in read_rows(path):
            if wanted.pop(row["run"], None) != (row["instance"], row["configuration"], row["seed"]):
                raise InputError(f"{path}: line {line}: this is no further run of the grid")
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
    for name in filter(is_imported, (name for each in spec.configurations for name in each.operator_names())):
        module = sys.modules.get(name.partition(":")[0])
        if module and os.path.isfile(file := getattr(module, "__file__", None) or ""):
            code.setdefault(module.__name__, _digest(Path(file).read_bytes()))
        else:
            # A notebook has no file, but knows the source of its functions.
            with suppress(OSError, TypeError):
                code[name] = _digest(inspect.getsource(imported(name)).encode())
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
