"""The values of a table's fields, each read as its kind in the table of fields says."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from scheddeliv_deap.errors import InputError
from scheddeliv_deap.formats.draft import Draft
from scheddeliv_deap.formats.findings import Findings, collecting
from scheddeliv_deap.formats.tables.cells import numbers, words
from scheddeliv_deap.formats.tables.columns.amounts import amounts, unit_of
from scheddeliv_deap.formats.tables.columns.breaks import read_breaks
from scheddeliv_deap.formats.tables.columns.clock_columns import read_times
from scheddeliv_deap.formats.tables.columns.duration_columns import are_clock_times, durations
from scheddeliv_deap.formats.tables.columns.header import Column
from scheddeliv_deap.formats.tables.columns.load_columns import loads_in
from scheddeliv_deap.formats.tables.columns.place_columns import read_places
from scheddeliv_deap.formats.tables.columns.reader import Columns
from scheddeliv_deap.formats.tables.table import Names, Row, Unreadable, keyword, name_in, unformatted
from scheddeliv_deap.model.clock import clock_from
from scheddeliv_deap.model.day_options import trips_in
from scheddeliv_deap.model.fleet_validation import TRAVEL_FACTORS
from scheddeliv_deap.model.roads import PROFILES

# By field, a value for each row or None.
Values = dict[str, list[Any]]
# No time lies before this start.
EARLIEST_START = "1900-01-01 00:00"


def read_values(columns: Columns, draft: Draft) -> Values:
    """All but the ids. The `draft` gets the first unit of sizes and of distances that a table states."""
    clock = clock_from(draft.start_time)
    kinds = {name: columns.vocabulary[name].kind for name in columns.fields}
    for name, column in columns.fields.items():
        if kinds[name] == "distance":
            draft.length_unit = draft.length_unit or unit_of(columns, column)
        elif name in ("size", "unit_size"):
            draft.size_unit = draft.size_unit or unit_of(columns, column)
    values = read_times(columns, clock) | read_places(columns, draft.length_unit)
    if "breaks" in kinds.values():
        values["breaks"] = read_breaks(columns, clock)
    # A pickup is converted to the sizes' units, so it comes after them.
    for name, column in sorted(columns.fields.items(), key=lambda item: item[0] == "pickup"):
        if kinds[name] in COLUMN_READERS:
            values[name] = COLUMN_READERS[kinds[name]](columns, column)
        elif kinds[name] == "load":
            values[name] = loads_in(draft, columns, column)
        elif kinds[name] == "plant":
            values[name] = columns.read(column, lambda cell: _plant(draft, cell))
    if columns.added_skills:
        stated = zip(columns.rows, values.get("skills") or [None] * len(columns.rows), strict=True)
        skills = ([*(own or ()), *columns.added_skills.get(id(row), ())] for row, own in stated)
        values["skills"] = [tuple(dict.fromkeys(own)) or None for own in skills]
    return values


def by_row(columns: Columns, values: Values) -> list[dict[str, Any]]:
    """For each row, the values that it states."""
    rows = zip(*values.values(), strict=True) if values else [()] * len(columns.rows)
    return [
        {name: value for name, value in zip(values, row, strict=True) if value is not None} for row in rows
    ]


def unreadable_as_notes(columns: Columns, draft: Draft, formats: tuple[int, ...] = (2, 3)) -> None:
    """A table from before a title was known may have anything under it, and must still open."""
    for name, column in list(columns.fields.items()):
        kind = columns.vocabulary[name].kind
        if column.format not in formats or name not in columns.fields or kind in ("name", "words"):
            continue
        start = draft.start_time
        if column.format == 2 and (start or columns.table.format):
            start = EARLIEST_START
        partners = list(columns.of_kinds(kind)) if kind == "breaks" else []
        # A window's ends are read together, since one may lie past midnight.
        ends = ["earliest", "latest"] if name in ("earliest", "latest") else []
        alone, findings = columns.alone(name, *partners, *ends), Findings(columns.table.source)
        try:
            with collecting(findings):
                values = read_values(alone, replace(draft, start_time=start, further_units=[]))
                is_short = kind == "duration" and name != "max_duration"
                if is_short and column.format == 3 and are_clock_times(alone, column, values[name]):
                    raise InputError(f"{columns.title_place(column)}: holds clock times")
        except InputError as error:
            faulty = [row for row in columns.rows if alone.is_faulty(row, column)]
            if column.format == 3 or _is_free_text(columns, column, faulty):
                place, _, cause = str(error).splitlines()[:2][-1].strip().partition(": ")
                columns.make_note(name, place, cause, *partners)


def _is_free_text(columns: Columns, column: Column, faulty: list[Row]) -> bool:
    """For a field of format 2. Where that format is stated, the whole column must be."""
    cells = [row.at(column.position) for row in faulty]
    is_span = columns.vocabulary[column.field].kind == "span"
    # A number that is only out of range is refused later.
    texts = [c for c in cells if not isinstance(c, Unreadable) and (is_span or not numbers.readings(str(c)))]
    is_whole = len(texts) == len(columns.filled(column))
    return not faulty or (bool(texts) and (columns.table.format is None or is_whole))


def _names(columns: Columns, column: Column) -> list[str | None]:
    return spelled_alike(columns.read(column, name_in))


def spelled_alike(names: list[Any]) -> list[Any]:
    """Each in the letter case that it first has."""
    spellings: dict[str, str] = {}
    return [name and spellings.setdefault(name.casefold(), name) for name in names]


def _checked(columns: Columns, column: Column, holds: Callable[[float], bool], cause: str) -> list[Any]:
    values = amounts(columns, column)
    for position, (row, value) in enumerate(zip(columns.rows, values, strict=True)):
        if value is not None and not holds(value):
            columns.refuse(row, column, cause.format(value))
            values[position] = None
    return values


def _counts(columns: Columns, column: Column) -> list[Any]:
    return _checked(columns, column, lambda n: n == math.inf or not n % 1, "must be a whole number, not {:g}")


def _factors(columns: Columns, column: Column) -> list[Any]:
    least, most = TRAVEL_FACTORS
    cause = f"must lie between {least:g} and {most:g}, like 1.3 for 30% longer"
    return _checked(columns, column, lambda factor: least <= factor <= most, cause)


def _speeds(columns: Columns, column: Column) -> list[Any]:
    def speed(cell: Any) -> numbers.Speed:
        is_bare = column.unit and str(cell)[-1:].isdigit()
        return numbers.speed_in(f"{cell} {column.unit}" if is_bare else cell, columns.conventions.decimal)

    return columns.read(column, speed)


def _plant(draft: Draft, cell: Any) -> str:
    if not draft.plants:
        raise InputError(f"there is no sheet 'plants' that says where {name_in(cell)!r} is")
    return Names(plant.id for plant in draft.plants).require(name_in(cell), "a plant")


def _profile(cell: Any) -> str:
    if (profile := {"bike": "bicycle"}.get(keyword(cell), keyword(cell))) not in PROFILES:
        raise InputError(f"must be one of {', '.join(PROFILES)}, not {name_in(cell)!r}")
    return profile


def _each(read: Callable[[Any], Any]) -> Callable[[Columns, Column], list[Any]]:
    return lambda columns, column: columns.read(column, read)


# By kind. Any number of trips is infinite.
COLUMN_READERS: dict[str, Callable[[Columns, Column], list[Any]]] = {
    **dict.fromkeys(("number", "quantity", "priority", "money", "rate"), amounts),
    "name": _names,
    "duration": durations,
    "count": _counts,
    "factor": _factors,
    "speed": _speeds,
    "text": _each(name_in),
    "words": _each(words.skills_in),
    "answer": _each(words.answer_in),
    "profile": _each(_profile),
    "trips": _each(lambda cell: trips_in(name_in(unformatted(cell))) or math.inf),
}
