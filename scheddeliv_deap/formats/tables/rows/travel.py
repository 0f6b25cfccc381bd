"""The table of travel times: a matrix, or a row for each leg."""

from itertools import pairwise

import numpy as np

from scheddeliv_deap.array_types import Floats
from scheddeliv_deap.errors import warn
from scheddeliv_deap.formats.draft import Draft
from scheddeliv_deap.formats.findings import refuse
from scheddeliv_deap.formats.tables.columns.conventions import Conventions
from scheddeliv_deap.formats.tables.columns.duration_columns import durations
from scheddeliv_deap.formats.tables.columns.explanation import explain_table
from scheddeliv_deap.formats.tables.columns.reader import Columns
from scheddeliv_deap.formats.tables.fields import LEGS
from scheddeliv_deap.formats.tables.rows.matrix import is_no_road, read_matrix, refuse_metres
from scheddeliv_deap.formats.tables.rows.stops import Stops
from scheddeliv_deap.formats.tables.table import ROWS_ABOVE_HEADER, Table, keyword, require_room
from scheddeliv_deap.wording import NAMES_LISTED, counted, figure

# A leg that takes so many times the usual is questioned.
LONGEST = 100
LEGS_SAMPLED = 10_000


def read_travel(table: Table, draft: Draft, conventions: Conventions) -> Floats:
    """The times from each stop to each other, depot first. Stops without an order are left out."""
    require_room(table.source, 0, (len(draft.orders) + 1) ** 2, 0)
    read = _read_legs if _has_legs(table, conventions) else read_matrix
    stops, times = read(table, draft, conventions)
    _fill_blanks(table.source, stops.names, times)
    _question_long_legs(table.source, stops.names, times)
    return times if len(stops.names) == len(stops.index) else times[np.ix_(stops.index, stops.index)]


def _has_legs(table: Table, conventions: Conventions) -> bool:
    """A matrix too may have "from" and "to" in or over its corner."""
    for row, below in pairwise(table.rows[:ROWS_ABOVE_HEADER]):
        fields = {each.field for cell in row.cells[:20] for each in conventions.meanings(cell, LEGS)}
        has_depot = any(keyword(cell) == "depot" for cell in row.cells[:20])
        is_as_wide = sum(cell != "" for cell in row.cells) >= sum(cell != "" for cell in below.cells)
        if fields >= {"from", "to"} and ("time" in fields or (is_as_wide and not has_depot)):
            return True
    return False


def _read_legs(table: Table, draft: Draft, conventions: Conventions) -> tuple[Stops, Floats]:
    columns = Columns(table, LEGS, "from", conventions)
    columns.require("to", "time", advice="; each leg needs its minutes")
    origins, destinations, column = columns.names("from"), columns.names("to"), columns.fields["time"]
    stops = Stops(draft, {*origins, *destinations})
    stops.require(table.source, "leg", {stops.find(name) for name in {*origins, *destinations}})
    refuse_metres(table.source, columns.filled(column))
    closed = [is_no_road(row.at(column.position)) for row in columns.rows]
    for row in (row for row, is_closed in zip(columns.rows, closed, strict=True) if is_closed):
        row.cells[column.position] = ""
    times, first_rows = np.full((len(stops.names),) * 2, np.nan), dict[tuple[int | None, int | None], int]()
    legs = zip(columns.rows, origins, destinations, durations(columns, column), closed, strict=True)
    for row, origin, destination, time, is_closed in legs:
        leg = stops.find(origin), stops.find(destination)
        if None in leg or (time is None and not is_closed):
            continue
        if leg in first_rows and times[leg] != (time if time is not None else np.inf):
            columns.refuse(
                row, None, f"the leg from {origin!r} to {destination!r} is in row {first_rows[leg]} too"
            )
        times[leg], first_rows[leg] = np.inf if time is None else time, row.number
    columns.ignored, columns.others = [each._replace(is_confirmed=True) for each in columns.others], []
    explain_table(columns, counted(len(columns.rows), "leg"))
    return stops, times


def _fill_blanks(source: str, names: list[str], times: Floats) -> None:
    """A blank leg has no road, unless the table gives most pairs of stops in one direction only."""
    np.fill_diagonal(times, np.nan_to_num(times.diagonal(), posinf=0))
    blank = np.isnan(times)
    if not blank.any():
        return
    both = ~blank & ~blank.T
    if both.sum() - len(times) < (blank != blank.T).sum() and (times == times.T)[both].all():
        warn(source, "legs are given in one direction, so the way back is taken to be as long")
        times[blank] = times.T[blank]
        blank = np.isnan(times)
    for stop in np.flatnonzero((blank.sum(axis=0) == len(times) - 1) | (blank.sum(axis=1) == len(times) - 1)):
        refuse(
            source,
            f"every leg to {names[stop]!r}, or every leg from it, is blank; give a time, or write `no road`",
        )
    if blank.any():
        warn(source, f"a leg without a time has no road: {_legs(names, blank)}")
    times[blank] = np.inf


def _question_long_legs(source: str, names: list[str], times: Floats) -> None:
    sample = times.ravel()[:: 1 + times.size // LEGS_SAMPLED]
    if len(sample := sample[(sample > 0) & (sample < np.inf)]) > 2:
        usual = float(np.median(sample))
        if (long := (times > LONGEST * usual) & (times < np.inf)).any():
            cause = f"far longer than the usual {figure(usual, 3)}; if there is no road, write `no road`"
            warn(source, f"{cause}: {_legs(names, long)}")


def _legs(names: list[str], chosen: np.ndarray) -> str:
    first = (divmod(int(leg), len(names)) for leg in np.flatnonzero(chosen)[:NAMES_LISTED])
    more = int(chosen.sum()) - NAMES_LISTED
    return ", ".join(f"{names[a]!r} to {names[b]!r}" for a, b in first) + (
        f" and {more} more" if more > 0 else ""
    )
