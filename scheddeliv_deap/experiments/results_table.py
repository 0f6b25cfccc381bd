"""Reading a grid's results.csv."""

import csv
import io
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from scheddeliv_deap.errors import InputError, within
from scheddeliv_deap.experiments.outcome import COLUMNS, DONE, FAILED, INFEASIBLE
from scheddeliv_deap.formats.files import AnyPath, read_bytes
from scheddeliv_deap.formats.tables import unescaped

if TYPE_CHECKING:
    import pandas as pd

Row = dict[str, Any]
TEXT_COLUMNS = (
    *("instance", "configuration", "method", "status", "engine", "mate", "mutate", "select"),
    *("version", "error"),
)
WHOLE_COLUMNS = ("run", "seed", "generations_run", "population", "generations", "stall")


def load_results(folder: AnyPath) -> "pd.DataFrame":
    """A grid's `results.csv`, a row per run, also while the grid is running."""
    import pandas as pd

    path = Path(folder) if Path(folder).is_file() else Path(folder, "results.csv")
    table = pd.DataFrame([row for _, row in read_rows(path)], columns=COLUMNS)
    table = table.sort_values("run", ignore_index=True)
    numbers = [column for column in COLUMNS if column not in TEXT_COLUMNS]
    return table.astype({column: "Int64" if column in WHOLE_COLUMNS else float for column in numbers})


def read_rows(path: Path) -> Iterator[tuple[int, Row]]:
    """Each row's line number and cells, once it is known to be sound."""
    with within(path):
        text = read_bytes(path).decode("utf-8-sig", "replace")
        whole, _, last = text.rpartition("\n")
        # A power cut can leave half a row at the end. That run is made again.
        is_torn = whole and last and len(next(csv.reader([last]))) < len(COLUMNS)
        reader = csv.reader(io.StringIO(whole if is_torn else text, newline=""))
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
    if row["status"] == DONE and row["cost"] is None:
        raise ValueError("the run is done, and has no cost")
    return row
