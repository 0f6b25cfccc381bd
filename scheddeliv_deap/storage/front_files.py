"""A front in a run's folder: `front.csv` has a row for each point, whose plan is in `front/`."""

import csv
import io
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from scheddeliv_deap.errors import InputError, within
from scheddeliv_deap.formats.catalogue import save
from scheddeliv_deap.formats.csv_output import csv_text
from scheddeliv_deap.formats.files import read_bytes, remove, write_text
from scheddeliv_deap.formats.plan_files import load_plan
from scheddeliv_deap.model.plan import Plan

TABLE, PLANS, PLOT = "front.csv", "front", "front.png"
TABLE_FORMAT = 1


class FrontPoint(NamedTuple):
    """A plan that no other of its run beats in every objective.

    Attributes:
        values: Its value in each objective.
        plan: The plan, with its cost.
    """

    values: tuple[float, ...]
    plan: Plan


def front_text(front: Sequence[FrontPoint]) -> str:
    titles = [f"value_{number}" for number in range(1, len(front[0].values) + 1)]
    rows = ([number, *point.values, point.plan.cost] for number, point in enumerate(front, 1))
    return csv_text(["point", *titles, "cost"], rows, digits=17)


def write_front(front: Sequence[FrontPoint], folder: Path) -> None:
    (folder / PLANS).mkdir(exist_ok=True)
    for number, point in enumerate(front, 1):
        save(point.plan, folder / PLANS / f"{number}.json")
    write_text(folder / TABLE, front_text(front))


def read_values(path: Path) -> dict[int, tuple[float, ...]]:
    """By the number of each point."""
    with within(path):
        rows = csv.reader(io.StringIO(read_bytes(path).decode("utf-8-sig", "replace")))
        try:
            width = len(next(rows, ()))
            values = {int(row[0]): tuple(float(row[at]) for at in range(1, width - 1)) for row in rows if row}
        except (IndexError, ValueError, csv.Error):
            raise InputError(f"line {rows.line_num}: expected a number in each column") from None
        if width < 4 or not values:
            raise InputError("holds no front")
        return values


def read_front(folder: Path) -> tuple[FrontPoint, ...]:
    """It is empty if the folder has none. A point whose plan was deleted is left out."""
    values = read_values(folder / TABLE) if (folder / TABLE).is_file() else {}
    paths = {number: folder / PLANS / f"{number}.json" for number in values}
    return tuple(
        FrontPoint(values[number], load_plan(path)) for number, path in paths.items() if path.is_file()
    )


def remove_front(folder: Path) -> None:
    for path in (folder / TABLE, folder / PLOT, *(folder / PLANS).glob("*.json")):
        if path.parent == folder or path.stem.isdigit():
            remove(path)
    with suppress(OSError):
        (folder / PLANS).rmdir()
