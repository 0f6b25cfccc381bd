"""The table of vehicles."""

from scheddeliv_deap.errors import InputError
from scheddeliv_deap.formats.sheets import titles
from scheddeliv_deap.formats.sheets.columns import Columns
from scheddeliv_deap.formats.sheets.table import Table
from scheddeliv_deap.model.instance import Vehicle
from scheddeliv_deap.model.validation import MAX_VEHICLES


def read_fleet(table: Table, decimal: str | None) -> list[Vehicle]:
    """A row with a `count` stands for so many vehicles, numbered after its id."""
    columns = Columns(table, titles.FLEET, "id", decimal)
    columns.name_ignored()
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
        fleet += [Vehicle(id=each, **stated) for each in names]
    if not fleet:
        raise InputError(f"{table.source}: there is no vehicle under the header")
    return fleet
