"""The folder that holds a grid's results. Whenever the grid is killed, it holds every finished run."""

import csv
import hashlib
import io
import json
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from scheddeliv_deap.errors import InputError, within
from scheddeliv_deap.experiments.outcome import COLUMNS, DONE, FAILED, INFEASIBLE, Outcome
from scheddeliv_deap.experiments.spec import Spec
from scheddeliv_deap.formats.documents import Document, layout, read_document
from scheddeliv_deap.formats.files import AnyPath, read_bytes, write_text
from scheddeliv_deap.formats.instance_json import instance_text
from scheddeliv_deap.formats.tables import csv_line, csv_lines, unescaped
from scheddeliv_deap.solving.run_folder import versions

if TYPE_CHECKING:
    import pandas as pd

Row = dict[str, Any]
FORMAT = 1
TABLE_FORMATS = {"results.csv": 1, "summary.csv": 1, "comparisons.csv": 1, "logbooks": 1}
TEXT_COLUMNS = (
    *("instance", "configuration", "method", "status", "engine", "mate", "mutate", "select"),
    *("version", "error"),
)
WHOLE_COLUMNS = ("run", "seed", "generations_run", "population", "generations", "stall")


class GridFolder:
    """`results.csv` is the record of what is finished. It is replaced whole, after a run's other files."""

    def __init__(self, path: Path, spec: Spec) -> None:
        self.path = path
        self._lines: dict[int, str] = {}
        # A run that failed is tried again, and one that found no feasible plan is not.
        self.finished: set[int] = set()
        if (path / "grid.json").exists():
            self._require_same(spec)
            self._read_back(spec)
        elif any(not entry.name.startswith(".grid.json.") for entry in path.iterdir()):
            raise InputError(f"{path}: is in use, and is not overwritten; give --out a new or empty folder")
        else:
            about = {"format": FORMAT, "name": spec.name, "description": spec.description}
            tail = {"versions": versions(), "table_formats": TABLE_FORMATS}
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
        self._lines[number] = csv_line(outcome.row.get(column) for column in COLUMNS)
        lines = [csv_line(COLUMNS), *(line for _, line in sorted(self._lines.items()))]
        write_text(self.path / "results.csv", csv_lines(lines), overwrite=True)

    def _require_same(self, spec: Spec) -> None:
        with within(self.path / "grid.json"):
            stored = read_document(self.path / "grid.json", FORMAT)
        now = json.loads(layout(_identity(spec)))
        if changed := [name for name, value in now.items() if stored.get(name) != value]:
            raise InputError(
                f"{self.path}: holds a grid with other {' and '.join(changed)} (see its grid.json), and runs"
                " of a changed spec are not mixed in; give --out a new folder"
            )

    def _read_back(self, spec: Spec) -> None:
        if not (self.path / "results.csv").exists():
            return
        wanted = {run.number: (run.instance, run.configuration.label, run.seed) for run in spec.runs()}
        for line, row in _rows(self.path / "results.csv"):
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
    if sys.platform == "win32":
        yield GridFolder(path, spec)
        return
    import fcntl

    handle = os.open(path, os.O_RDONLY)
    try:
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"{path}: another grid is running in this folder") from None
        except OSError:
            pass  # Some network file systems have no locks.
        yield GridFolder(path, spec)
    finally:
        os.close(handle)


def load_results(folder: AnyPath) -> "pd.DataFrame":
    """A grid's `results.csv`, a row per run, also while the grid is running."""
    import pandas as pd

    path = Path(folder) if Path(folder).is_file() else Path(folder, "results.csv")
    table = pd.DataFrame([row for _, row in _rows(path)], columns=COLUMNS)
    numbers = [column for column in COLUMNS if column not in TEXT_COLUMNS]
    return table.astype({column: "Int64" if column in WHOLE_COLUMNS else float for column in numbers})


def _rows(path: Path) -> Iterator[tuple[int, Row]]:
    """Each row's line number and cells, once it is known to be sound."""
    with within(path):
        reader = csv.reader(io.StringIO(read_bytes(path).decode("utf-8-sig", "replace"), newline=""))
        try:
            if tuple(next(reader, ())) != COLUMNS:
                raise ValueError("the header is not the one that a grid writes")
            for cells in filter(None, reader):
                yield reader.line_num, _typed(cells)
        except (ValueError, csv.Error) as error:
            raise InputError(f"line {reader.line_num}: {error}") from None


def _typed(cells: list[str]) -> Row:
    if len(cells) != len(COLUMNS):
        raise ValueError(f"there are {len(cells)} cells, and not {len(COLUMNS)}")
    row: Row = {}
    for column, cell in zip(COLUMNS, cells, strict=True):
        kind: Any = unescaped if column in TEXT_COLUMNS else int if column in WHOLE_COLUMNS else float
        try:
            row[column] = kind(cell) if cell else None
        except ValueError:
            raise ValueError(f"{column} is {cell!r}, and not a number") from None
    if row["status"] not in (DONE, INFEASIBLE, FAILED):
        raise ValueError(f"the status {row['status']!r} is unknown")
    return row


def _identity(spec: Spec) -> Document:
    """All that decides the results. An instance counts by its text, which must thus stay as it is."""
    return {
        "seeds": spec.seeds,
        "configurations": [{"label": label, **choices} for label, choices in spec.configurations],
        "instances": [
            [name, hashlib.sha256(instance_text(instance).encode()).hexdigest()[:16]]
            for name, instance in spec.instances.items()
        ],
    }
