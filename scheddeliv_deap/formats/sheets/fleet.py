"""The table of vehicles."""

from dataclasses import replace

from scheddeliv_deap.errors import InputError
from scheddeliv_deap.formats.draft import Draft
from scheddeliv_deap.formats.sheets import titles
from scheddeliv_deap.formats.sheets.columns import Columns
from scheddeliv_deap.formats.sheets.table import Table
from scheddeliv_deap.limits import MAX_VEHICLES
from scheddeliv_deap.model.instance import Vehicle


def read_fleet(table: Table, draft: Draft, decimal: str | None) -> list[Vehicle]:
    """A row with a `count` stands for so many vehicles, numbered after its id.

    Without a capacity, a vehicle has that of the routing file.
    """
    columns = Columns(table, titles.FLEET, "id", decimal)
    columns.name_ignored()
    capacity, unit = columns.fields.get("capacity"), draft.units.get("size")
    if capacity and unit and capacity.unit not in ("", unit):
        raise InputError(
            f"{columns.place(columns.header, capacity)}: the orders' sizes are in {unit}; use one unit"
        )
    values = {field: columns.numbers(column) for field, column in columns.fields.items() if field != "id"}
    fleet: list[Vehicle] = []
    for position, (row, name) in enumerate(zip(columns.rows, columns.names("id", unique=True), strict=True)):
        stated = {field: value for field, each in values.items() if (value := each[position]) is not None}
        count = stated.pop("count", 1)
        with columns.at(row, "count"):
            if count % 1:
                raise InputError(f"must be a whole number, not {count}")
            if len(fleet) + count > MAX_VEHICLES:
                raise InputError(f"the limit is {MAX_VEHICLES} vehicles")
        names = [name] if count == 1 else [f"{name} {number + 1}" for number in range(int(count))]
        fleet += [replace(draft.vehicle or Vehicle(id=""), id=each, **stated) for each in names]
    if not fleet:
        raise InputError(f"{table.source}: there is no vehicle under the header")
    return fleet
