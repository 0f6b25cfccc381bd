"""The sheet of settings: a name and a value in each row."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from scheddeliv_deap.errors import InputError, suggestion, warn
from scheddeliv_deap.formats.findings import refuse
from scheddeliv_deap.formats.options import Options, titles_in
from scheddeliv_deap.formats.tables.cells.clock_times import start_time_in
from scheddeliv_deap.formats.tables.cells.numbers import SPEED_UNITS, number_in, speed_in
from scheddeliv_deap.formats.tables.cells.places import is_pair, pair_in
from scheddeliv_deap.formats.tables.cells.words import answer_in
from scheddeliv_deap.formats.tables.columns import standard_titles
from scheddeliv_deap.formats.tables.fields import FORMAT, SETTINGS, SHEETS
from scheddeliv_deap.formats.tables.table import Table, keyword, name_in, unformatted
from scheddeliv_deap.limits import MAX_VEHICLES
from scheddeliv_deap.model.objective_option import weights_in
from scheddeliv_deap.model.travel import RULES
from scheddeliv_deap.model.validation import COORDINATE_LIMITS

MARKS = {"point": ".", "dot": ".", "comma": ","}


class Depot(NamedTuple):
    """`place` is by axis, or is a pair whose axes are those of the orders, or is an address."""

    place: dict[str, float] | tuple[float, float] | str
    source: str


def read_settings(table: Table, decimal: str | None) -> dict[str, Any]:
    """The settings that have a value. Cells to the right of a value are notes."""
    settings: dict[str, Any] = {}
    for row in table.rows:
        column = next(column for column, cell in enumerate(row.cells) if cell != "")
        title, value, beside = row.at(column), row.at(column + 1), row.at(column + 2)
        meaning = standard_titles.meaning(title, SETTINGS)
        if value == "" and (re.search(r"[:=]\s*\S", str(title)) or re.match(r"[0-9]", str(beside))):
            warn(table.place(row), f"ignored {title!r}, since no value stands in the cell next to it")
        if value == "" or keyword(value) == "value":
            continue
        if keyword(title).endswith("sheet") and (
            role := standard_titles.meaning(keyword(title)[:-5], SHEETS).field
        ):
            settings.setdefault("sheets", {})[role] = str(value)
            continue
        if (name := meaning.field) is None:
            warn(table.place(row), f"ignored the setting {title!r}{suggestion(str(title), SETTINGS)}")
            continue
        if name == "depot" and not re.search("[0-9]", str(value)):
            warn(table.place(row), f"ignored {title!r}, since {value!r} is no pair of coordinates")
            continue
        if name == "speed" and (meaning.unit or keyword(beside) in SPEED_UNITS):
            value = f"{value} {meaning.unit or beside}" if str(value)[-1:].isdigit() else value
        if name == "depot" and not is_pair(value) and is_pair(f"{value}; {beside}"):
            value = f"{value}; {beside}"
        try:
            if name in settings:
                raise InputError("is set twice")
            settings[name] = _setting(name, value, decimal)
        except InputError as error:
            if meaning.format == FORMAT:
                # A workbook of an earlier format may have a row of that name that means something else.
                warn(table.place(row), f"ignored {title!r}, since it {re.sub('^--[a-z]+ ', '', str(error))}")
            else:
                refuse(table.place(row, column + 1, name), str(error))
    if axes := [axis for axis in COORDINATE_LIMITS if f"depot_{axis}" in settings]:
        settings["depot"] = {axis: settings.pop(f"depot_{axis}") for axis in axes}
    if "depot" in settings:
        settings["depot"] = Depot(settings["depot"], table.source)
    settings.pop("format", None)
    return settings


def _setting(name: str, cell: Any, decimal: str | None) -> Any:
    if name == "speed":
        return speed_in(cell, decimal)
    if name in ("depot_x", "depot_y"):
        return number_in(cell, decimal or "point only")
    if name in ("depot_lat", "depot_lon"):
        # No degree runs into the thousands.
        return number_in(cell, "," if "," in str(cell) else ".")
    return READERS[name](cell)


def _option(name: str, read: Callable[[Any], Any] = name_in) -> Callable[[Any], Any]:
    """It is checked as the flag is."""
    return lambda cell: getattr(Options(**{name: read(cell)}), name)


def _choice(choices: dict[str, Any], cause: str = "") -> Callable[[Any], Any]:
    def chosen(cell: Any) -> Any:
        if (text := name_in(unformatted(cell)).casefold()) not in choices:
            raise InputError(f"{cause or 'must be one of ' + ', '.join(choices)}, not {text!r}")
        return choices[text]

    return chosen


def _vehicles(cell: Any) -> int:
    text = name_in(unformatted(cell))
    if not re.fullmatch("[0-9]{1,9}", text) or not 1 <= int(text) <= MAX_VEHICLES:
        raise InputError(f"must be a whole number from 1 to {MAX_VEHICLES}, not {text!r}")
    return int(text)


def _objective(cell: Any) -> str:
    weights_in(cell)
    return name_in(cell).casefold()


def _time_zone(cell: Any) -> ZoneInfo:
    try:
        return ZoneInfo(name_in(cell))
    except (LookupError, OSError, ValueError):
        raise InputError(f"must be a name like Europe/Berlin, not {name_in(cell)!r:.40}") from None


def _depot(cell: Any) -> tuple[float, float] | str:
    is_address = not is_pair(cell) and re.search(r"[^\W\d]{3}", str(cell)) and "://" not in str(cell)
    return name_in(cell) if is_address else pair_in(cell)


READERS: dict[str, Callable[[Any], Any]] = {
    **dict.fromkeys(
        ("driver_columns", "operator_columns", "warning_words"), lambda cell: titles_in(name_in(cell))
    ),
    **dict.fromkeys(("return_to_depot", "just_in_time"), answer_in),
    **{name: _option(name) for name in ("encoding", "geocoder", "addresses")},
    "decimal": _option("decimal", lambda cell: MARKS.get(keyword(cell), name_in(cell))),
    "profile": _option("profile", lambda cell: name_in(cell).casefold()),
    "road_factor": _option("road_factor", lambda cell: number_in(cell, "," if "," in str(cell) else ".")),
    "format": _choice({str(n): n for n in range(1, FORMAT + 1)}, f"this release reads formats 1 to {FORMAT}"),
    "travel": _choice({rule: rule for rule in RULES}),
    "dates": _choice({"day first": True, "month first": False}),
    "name": lambda cell: str(cell)[:10] if hasattr(cell, "year") else name_in(cell),
    "start_time": start_time_in,
    "roads": name_in,
    "vehicles": _vehicles,
    "objective": _objective,
    "time_zone": _time_zone,
    "depot": _depot,
}
