"""Numbers in a table that can be read, but are seldom meant. Each draws a warning."""

import math
from collections.abc import Mapping, Sequence
from statistics import median

import numpy as np

from scheddeliv_deap.errors import warn
from scheddeliv_deap.formats.draft import Draft
from scheddeliv_deap.formats.tables.cells.numbers import is_zero
from scheddeliv_deap.formats.tables.columns.date_warnings import BY_A_RULE
from scheddeliv_deap.formats.tables.columns.duration_columns import are_clock_times
from scheddeliv_deap.formats.tables.columns.header import Column
from scheddeliv_deap.formats.tables.columns.reader import Columns
from scheddeliv_deap.formats.tables.table import keyword
from scheddeliv_deap.model.records import Vehicle
from scheddeliv_deap.model.travel import EARTH_RADIUS_KM
from scheddeliv_deap.wording import figure, listed

Values = Sequence[float | None]
# A slip between hours and minutes is a factor of 60, and one between tonnes and kilograms of 1,000.
TIME_FACTOR, AMOUNT_FACTOR, DISTANCE_FACTOR = 25, 200, 30
# In km. No nearer stop is questioned, and any farther one is.
NEAR, FAR = 100, 2000
# An importance above this is more likely kilograms.
LARGEST_IMPORTANCE = 100


def question_values(draft: Draft, columns: Columns, values: Mapping[str, Values]) -> None:
    """Those of a table with the orders' columns."""
    for field, column in columns.fields.items():
        if field in ("size", "quantity", "unload", "skip_cost"):
            question_merged(columns, column)
        if field in ("unload", "processing"):
            _question_outliers(columns, column, values[field], TIME_FACTOR)
        if field in ("size", "quantity", "weight") and not draft.further_units:
            _question_outliers(columns, column, values[field], AMOUNT_FACTOR)
        if field == "pickup" and column.format == 3 and set(map(str, columns.filled(column))) == {"0", "1"}:
            cause = (
                "is read as a load to collect. If 1 means that the customer fetches the order, leave it out"
            )
            warn(columns.title_place(column), f"{cause} by a rule in the plant file")
        if field == "weight" and not column.is_confirmed:
            _question_priority(draft, columns, column)


def question_times(columns: Columns, column: Column, times: Values) -> None:
    """Those of one machine."""
    question_merged(columns, column)
    _question_outliers(columns, column, times, TIME_FACTOR)
    if are_clock_times(columns, column, times):
        advice = "If they are, make it `due` or `window`; if not, give it the unit hh:mm"
        place = columns.title_place(column)
        warn(place, f"is read as a machine's times, though they look like clock times. {advice}")


def question_nothing_ordered(columns: Columns, quantity: Column) -> None:
    """A refund leaves a quantity of 0."""
    rows = [row for row in columns.rows if (id(row), quantity.position) not in columns.accepted]
    if zero := [str(row.number) for row in rows if is_zero(row.at(quantity.position))]:
        cause = f"is 0, but the plan counts every row; delete {listed('row', zero)}. {BY_A_RULE}"
        warn(columns.title_place(quantity), cause)


def _question_outliers(columns: Columns, column: Column, values: Values, factor: float) -> None:
    """The few that are `factor` times the column's median, or that far below it."""
    stated = [
        (row, value) for row, value in zip(columns.rows, values, strict=True) if value and value < math.inf
    ]
    if len(stated) < 3:
        return
    usual = median(value for _, value in stated)
    odd = [(row, value) for row, value in stated if not usual / factor < value < usual * factor]
    if odd and len(odd) <= max(1, len(stated) // 4):
        rows = listed("row", [f"{row.number} ({figure(value)})" for row, value in odd])
        place = columns.title_place(column)
        warn(place, f"far from the usual {figure(usual)}, so check the number and its unit: {rows}")


def question_machines(columns: Columns, times: Mapping[str, Values]) -> None:
    """A machine whose times are all 0, or all far from the other machines'."""
    usual = {name: median(stated) for name, each in times.items() if (stated := list(filter(None, each)))}
    slowest, fastest = (choose(usual, key=usual.__getitem__, default="") for choose in (max, min))
    if usual and usual[slowest] > TIME_FACTOR * usual[fastest]:
        sides = (f"{figure(usual[name])} on {name!r}" for name in (fastest, slowest))
        warn(columns.table.source, f"orders usually take {' but '.join(sides)}, in minutes; check the units")
    rows = zip(columns.rows, *times.values(), strict=True)
    if instant := [str(row.number) for row, *each in rows if 0 in each and any(each)]:
        cause = "a time of 0 means made at once, and a blank means cannot be made"
        warn(columns.table.source, f"{cause}: {listed('row', instant)}")
    elif times and not usual and any(0 in each for each in times.values()):
        warn(columns.table.source, "every time on a machine is 0. If they are formulas, recalculate the file")


def question_merged(columns: Columns, column: Column) -> None:
    """For a number that adds up over the rows."""
    numbers = {row.number for row in columns.rows}
    spans = [span for span in columns.table.merged if span.left == column.position and span.top in numbers]
    if shared := [str(span) for span in spans if span.bottom > span.top]:
        cause = "a merged cell counts in full for each of its rows; split it if they share the number"
        warn(columns.title_place(column), f"{cause}: {', '.join(shared[:10])}")


def _question_priority(draft: Draft, columns: Columns, column: Column) -> None:
    place = columns.title_place(column)
    if keyword(column.title) == "weight":
        draft.weight_place = place
    if keyword(column.title) == "priority" and len(set(columns.filled(column))) > 1:
        cause = "a higher priority goes first. If 1 is the most urgent, title it `priority (rank)`"
        warn(place, f"{cause}; if not, title it `weight`")


def question_sizes(draft: Draft, fleet: Sequence[Vehicle]) -> None:
    """What an order weighs is its size, and capacities count nothing else."""
    has_sizes = any("size" in order for order in draft.orders)
    is_limited = any(vehicle.capacity != math.inf for vehicle in fleet)
    heaviest = max(order.get("weight", 0) for order in draft.orders)
    if draft.weight_place and (heaviest > LARGEST_IMPORTANCE or (is_limited and not has_sizes)):
        cause = "is read as how much an early delivery matters, and takes no room in a vehicle"
        warn(draft.weight_place, f"{cause}. If it is what the order weighs, title it `size` or `weight (kg)`")
    elif draft.capacity_unit and draft.capacity_unit.factor and draft.size_unit is None and is_limited:
        sizes = "the orders' sizes have no unit" if has_sizes else "no order has a size, so each counts as 1"
        warn(draft.source, f"the capacities are in {draft.capacity_unit.name}, but {sizes}")
    if draft.size_place and is_limited and draft.capacity_unit is None:
        cause = "counts against the capacities, and the quantity does not"
        warn(
            draft.size_place,
            f"{cause}. Give the capacities a unit if that is meant, or title the quantity `size`",
        )


def question_places(draft: Draft, rule: str, is_chosen: bool) -> None:
    """`is_chosen` says that the user named the travel `rule`."""
    stops, on_globe = [draft.depot, *draft.orders], rule == "great-circle"
    points = np.array(
        [[stop[axis] for axis in (("lat", "lon") if on_globe else "xy")] for stop in stops], float
    )
    centre = np.median(points, axis=0) if len(points) > 2 else points[0]
    distances = _kilometres(points, centre) if on_globe else np.hypot(*(points - centre).T)
    usual = np.median(distances[distances > 0]) if np.count_nonzero(distances) > 3 else math.inf
    limit = min(max(DISTANCE_FACTOR * usual, NEAR), FAR) if on_globe else DISTANCE_FACTOR * usual
    for stop in np.flatnonzero(distances > limit)[:10]:
        name = f"order {stops[stop]['id']!r}" if stop else "the depot"
        far = f"{distances[stop]:,.0f} km" if on_globe else figure(distances[stop], 3)
        is_swapped = on_globe and _kilometres(points[stop, ::-1], centre) <= limit
        advice = "lat and lon seem to be swapped" if is_swapped else "check its coordinates"
        warn(draft.places[stop], f"{name} lies {far} from the rest; {advice}")
    extent, sides = np.ptp(points, axis=0).max(), np.sort(np.abs(points).max(axis=0))
    is_globe_sized = sides[0] <= 90 and 0 < 2 * extent < sides[1] <= 180 and extent < 5
    if not on_globe and not is_chosen and is_globe_sized and (points.round(1) != points).any():
        cause = "x and y look like degrees, and are read as distances, so each drive takes almost no time"
        warn(draft.source, f"{cause}. If they are degrees, title them lon and lat")


def _kilometres(points: np.ndarray, centre: np.ndarray) -> np.ndarray:
    (lat, lon), (north, east) = np.radians(points).T, np.radians(centre)
    cosine = np.sin(lat) * np.sin(north) + np.cos(lat) * np.cos(north) * np.cos(lon - east)
    return EARTH_RADIUS_KM * np.arccos(np.clip(cosine, -1, 1)).round(7)
