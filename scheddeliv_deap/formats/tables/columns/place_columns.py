"""Where each row is: from a column for each axis, or from one that holds both."""

from typing import Any

from scheddeliv_deap.formats.findings import explain, refuse
from scheddeliv_deap.formats.tables.cells import places
from scheddeliv_deap.formats.tables.cells.places import UNCLEAR_O, Place, angle_in, is_pair, place_in
from scheddeliv_deap.formats.tables.cells.units import Unit
from scheddeliv_deap.formats.tables.columns.amounts import amounts
from scheddeliv_deap.formats.tables.columns.header import Column
from scheddeliv_deap.formats.tables.columns.reader import Columns, in_range
from scheddeliv_deap.formats.tables.table import keyword
from scheddeliv_deap.model.validation import COORDINATE_LIMITS


def settle_coordinates(columns: Columns) -> None:
    """A column like `location` is a note if the axes have their own, or if it holds words."""
    if (column := columns.fields.get("coordinates")) is None:
        return
    are_pairs = 2 * sum(map(is_pair, columns.filled(column))) > len(columns.filled(column))
    is_meant = are_pairs or column.is_confirmed or keyword(column.title) == "coordinates"
    if columns.fields.keys() & COORDINATE_LIMITS or not is_meant:
        columns.others.append(columns.fields.pop("coordinates")._replace(field=""))


def read_places(columns: Columns, length_unit: Unit | None) -> dict[str, list[Any]]:
    """By axis, a value for each row or None."""
    if "coordinates" in columns.fields:
        return _pairs(columns, columns.fields["coordinates"])
    _read_angles(columns)
    return {
        axis: amounts(columns, column, length_unit if axis in "xy" else None)
        for axis, column in columns.fields.items()
        if axis in COORDINATE_LIMITS
    }


def _pairs(columns: Columns, column: Column) -> dict[str, list[Any]]:
    # The depot and the other rows are read apart, and must agree on the axes.
    cells = (row.at(column.position) for row in columns.table.rows)
    found = [place_in(cell) for cell in cells if cell != "" and is_pair(cell)]
    axes = places.axes_of([place[:2] for place in found], keyword(column.title) + keyword(column.unit))
    sign, columns.units[column.position] = _sign_of_o(columns, column, found), " and ".join(axes)

    def pair(cell: Any) -> tuple[float, float]:
        first, second, letter = place_in(cell)
        return in_range(axes[0], first), in_range(axes[1], second * sign if letter == "O" else second)

    pairs = columns.read(column, pair)
    return {axis: [each and each[part] for each in pairs] for part, axis in enumerate(axes)}


def _read_angles(columns: Columns) -> None:
    """In the columns of latitudes and longitudes, a cell like 5°07'E becomes a number."""
    axes, rows, sign = columns.of_fields("lat", "lon"), columns.table.rows, 1
    if not any(
        isinstance(cell, str) and cell[-1].isalpha() for axis in axes for cell in columns.filled(axis)
    ):
        return
    if len(axes) == 2:
        lat, lon = axes
        halves = [(angle_in(row.at(lat.position)), angle_in(row.at(lon.position))) for row in rows]
        sign = _sign_of_o(columns, lon, [Place(north[0], *east) for north, east in halves if north and east])
    for axis in axes:
        for row in rows:
            degrees, letter = angle_in(row.at(axis.position)) or (0, "")
            if letter and (letter in "NS") == (axis.field == "lat"):
                row.put(axis.position, degrees * sign if letter == "O" else degrees)


def _sign_of_o(columns: Columns, column: Column, found: list[Place]) -> int:
    if all(place.letter != "O" for place in found):
        return 1
    if (meaning := places.meaning_of_o(found)) is None:
        refuse(columns.title_place(column), UNCLEAR_O)
    else:
        explain(f"{columns.title_place(column)}: O is read as {meaning}")
    return -1 if meaning == "west" else 1
