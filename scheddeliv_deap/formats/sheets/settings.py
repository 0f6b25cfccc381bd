"""The sheet of settings: a name and a value in each row."""

import re
from typing import Any, NamedTuple

from scheddeliv_deap.errors import InputError, suggestion, warn
from scheddeliv_deap.formats.findings import recovering
from scheddeliv_deap.formats.options import Options, titles_in
from scheddeliv_deap.formats.sheets import titles
from scheddeliv_deap.formats.sheets.numbers import number_in
from scheddeliv_deap.formats.sheets.places import is_pair, pair_in
from scheddeliv_deap.formats.sheets.table import Shown, Table, keyword, name_in, unformatted
from scheddeliv_deap.formats.sheets.times import start_time_in
from scheddeliv_deap.limits import MAX_VEHICLES
from scheddeliv_deap.model.objective_option import weights_in
from scheddeliv_deap.model.travel import RULES
from scheddeliv_deap.model.validation import COORDINATE_LIMITS, LARGEST

# The latest that is read, and that of a template, which states nothing newer.
FORMAT, TEMPLATE_FORMAT = 3, 2
ANSWERS = {
    **dict.fromkeys(("yes", "true", "1", "ja", "是"), True),
    **dict.fromkeys(("no", "false", "0", "nein", "否"), False),
}
MARKS = {"point": ".", "dot": ".", "comma": ","}
# Kilometres per minute.
SPEED_UNITS = {"kmh": 1 / 60, "kph": 1 / 60, "mph": 1.609344 / 60}


def read_settings(table: Table, decimal: str | None) -> dict[str, Any]:
    """The settings that have a value. Cells to the right of a value are notes."""
    settings: dict[str, Any] = {}
    for row in table.rows:
        column = next(column for column, cell in enumerate(row.cells) if cell != "")
        title, value = row.at(column), row.at(column + 1)
        meaning = titles.meaning(title, titles.SETTINGS)
        if value == "" and (
            re.search(r"[:=]\s*\S", str(title)) or re.match(r"[0-9]", str(row.at(column + 2)))
        ):
            warn(table.place(row), f"ignored {title!r}, since no value stands in the cell next to it")
        if value == "" or keyword(value) == "value":
            continue
        if meaning.field is None:
            warn(table.place(row), f"ignored the setting {title!r}{suggestion(str(title), titles.SETTINGS)}")
            continue
        if meaning.field == "depot" and not re.search("[0-9]", str(value)):
            warn(table.place(row), f"ignored {title!r}, since {value!r} is no pair of coordinates")
            continue
        if fault := _fault_in_later_setting(meaning.field, value):
            # A workbook of format 2 may have a row of that name that means something else.
            warn(table.place(row), f"ignored {title!r}, since it {fault}")
            continue
        with recovering(table.place(row, column + 1, meaning.field)):
            if meaning.field in settings:
                raise InputError("is set twice")
            beside = row.at(column + 2)
            if meaning.field == "speed" and (meaning.unit or keyword(beside) in SPEED_UNITS):
                value = f"{value} {meaning.unit or beside}" if str(value)[-1:].isdigit() else value
            if meaning.field == "depot" and not is_pair(value):
                value = f"{value}; {beside}" if is_pair(f"{value}; {beside}") else value
            settings[meaning.field] = _setting(meaning.field, value, decimal)
    if axes := [axis for axis in COORDINATE_LIMITS if f"depot_{axis}" in settings]:
        settings["depot"] = {axis: settings.pop(f"depot_{axis}") for axis in axes}
    if "depot" in settings:
        settings["depot"] = Depot(settings["depot"], table.source)
    settings.pop("format", None)
    return settings


def _fault_in_later_setting(name: str, cell: Any) -> str:
    try:
        if name in ("objective", "just_in_time"):
            (weights_in if name == "objective" else answer_in)(cell)
    except InputError as error:
        return str(error)
    return ""


class Depot(NamedTuple):
    """`place` is by axis, or is a pair whose axes are those of the orders."""

    place: dict[str, float] | tuple[float, float]
    source: str


class Speed(NamedTuple):
    """Distance per unit of time. If `in_km`, it was stated with a unit, and is in km per minute."""

    value: float
    in_km: bool


def speed_in(cell: Any, decimal: str | None = None) -> Speed:
    """From a number, or from text like "30 km/h"."""
    unit = None
    cell = f"{float(cell)} {cell.unit}".strip() if isinstance(cell, Shown) else cell
    if match := isinstance(cell, str) and re.fullmatch(r"(.*[0-9]) ?([^\W\d]\D*)", cell.strip()):
        cell, unit = match[1], keyword(match[2])
        if unit not in SPEED_UNITS:
            raise InputError("a speed's unit must be km/h or mph, or none for distance per unit of time")
    speed = SPEED_UNITS.get(unit or "", 1) * number_in(cell, decimal or "point only")
    if not 1 / LARGEST <= speed <= LARGEST:
        raise InputError(f"a speed must be above 0, like 0.5 or '30 km/h', and is {cell}")
    return Speed(speed, unit is not None)


def _setting(name: str, cell: Any, decimal: str | None) -> Any:
    if name == "start_time":
        return start_time_in(cell)
    if name == "speed":
        return speed_in(cell, decimal)
    if name == "depot":
        return pair_in(cell)
    if name.startswith("depot_"):
        # No degree runs into the thousands.
        return number_in(
            cell, "," if name[6:] in ("lat", "lon") and "," in str(cell) else decimal or "point only"
        )
    if name.endswith("_columns"):
        return titles_in(name_in(cell))
    if name == "encoding":
        return Options(encoding=name_in(cell)).encoding
    if name == "decimal":
        return Options(decimal=MARKS.get(keyword(cell), name_in(cell))).decimal
    if name == "roads":
        return name_in(cell)
    if name == "profile":
        return Options(profile=name_in(cell).casefold()).profile
    if name == "road_factor":
        return Options(road_factor=number_in(cell, "," if "," in str(cell) else ".")).road_factor
    if name == "name":
        return str(cell)[:10] if hasattr(cell, "year") else name_in(cell)
    text = name_in(unformatted(cell)).casefold()
    if name == "format" and text not in map(str, range(1, FORMAT + 1)):
        raise InputError(f"this release reads formats 1 to {FORMAT}, not {text!r}")
    if name == "vehicles":
        if not re.fullmatch("[0-9]{1,9}", text) or not 1 <= int(text) <= MAX_VEHICLES:
            raise InputError(f"must be a whole number from 1 to {MAX_VEHICLES}, not {text!r}")
        return int(text)
    if name == "travel" and text not in RULES:
        raise InputError(f"must be one of {', '.join(RULES)}, not {text!r}")
    return answer_in(cell) if name in ("return_to_depot", "just_in_time") else text


def answer_in(cell: Any) -> bool:
    if (text := name_in(cell).casefold()) not in ANSWERS:
        raise InputError(f"must be yes or no, not {text!r}")
    return ANSWERS[text]
