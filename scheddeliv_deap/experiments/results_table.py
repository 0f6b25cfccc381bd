"""Reading a grid's results.csv."""

import csv
import io
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from scheddeliv_deap.errors import InputError, within
from scheddeliv_deap.experiments.measures import KNOWN, gaps, hypervolumes, read_known
from scheddeliv_deap.experiments.outcome import (
    COLUMNS,
    DONE,
    FAILED,
    FURTHER_COLUMNS,
    INFEASIBLE,
    OBJECTIVE_COLUMNS,
)
from scheddeliv_deap.formats.csv_output import unescaped
from scheddeliv_deap.formats.files import AnyPath, read_bytes

if TYPE_CHECKING:
    import pandas as pd

Row = dict[str, Any]
# It takes the place of results.csv for as long as another program has that open.
STAND_IN = "results-latest.csv"
TEXT_COLUMNS = (
    *("instance", "configuration", "method", "status", "engine", "mate", "mutate", "select"),
    *("evaluate", "improve", "fitness", "objective", "version", "error"),
)
WHOLE_COLUMNS = ("run", "seed", "generations_run", "population", "generations", "stall", *FURTHER_COLUMNS[1:])
HEADERS = (COLUMNS, COLUMNS + OBJECTIVE_COLUMNS, COLUMNS + OBJECTIVE_COLUMNS + FURTHER_COLUMNS)


def load_results(folder: AnyPath, *, known: AnyPath | None = None) -> "pd.DataFrame":
    """Read a grid's results, also while it is running.

    Args:
        folder: The grid's folder, or its `results.csv`.
        known: A CSV file with the columns `instance` and `cost`. By default it is the spec's, if any.

    Returns:
        A row per run that has ended. With known costs, `known` is the instance's, and `gap` is how many per
        cent worse the run is. Runs that have a front get its `hypervolume`.

    Raises:
        InputError: The file is missing, or is not one that a grid wrote.
    """
    import pandas as pd

    path = Path(folder) if Path(folder).is_file() else results_file(Path(folder))
    rows = [row for _, row in read_rows(path)]
    table = pd.DataFrame(rows, columns=list(rows[0] if rows else COLUMNS))
    table = table.sort_values("run", ignore_index=True)
    numbers = [column for column in table.columns if column not in TEXT_COLUMNS]
    table = table.astype({column: "Int64" if column in WHOLE_COLUMNS else float for column in numbers})
    if known is not None or (path.parent / KNOWN).is_file():
        costs = read_known(path.parent / KNOWN if known is None else known, table["instance"].unique())
        table = table.assign(known=table["instance"].map(costs).astype(float), gap=gaps(table, costs))
    if "objective" in table and (path.parent / "fronts").is_dir():
        table["hypervolume"] = hypervolumes(table, path.parent)
    return table


def results_file(folder: Path) -> Path:
    """The file with all of a grid's results."""
    return folder / STAND_IN if (folder / STAND_IN).is_file() else folder / "results.csv"


def read_rows(path: Path) -> Iterator[tuple[int, Row]]:
    """Each row's line number and cells, once it is known to be sound."""
    with within(path):
        text = read_bytes(path).decode("utf-8-sig", "replace")
        whole, _, last = text.rpartition("\n")
        # A power cut can leave half a row at the end. That run is made again.
        is_torn = whole and last and len(next(csv.reader([last]))) <= whole.partition("\n")[0].count(",")
        reader = csv.reader(io.StringIO(whole if is_torn else text, newline=""))
        try:
            if (columns := tuple(next(reader, ()))) not in HEADERS:
                raise ValueError("the header is not the one that a grid writes")
            for cells in filter(None, reader):
                yield reader.line_num, _typed(columns, cells)
        except (ValueError, csv.Error) as error:
            raise InputError(f"line {reader.line_num}: {error}") from None


def _typed(columns: tuple[str, ...], cells: list[str]) -> Row:
    if len(cells) != len(columns):
        raise ValueError(f"there are {len(cells)} cells, and not {len(columns)}")
    row: Row = {}
    for column, cell in zip(columns, cells, strict=True):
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
