"""The titles of the lists' columns, among which a planner chooses."""

from collections.abc import Iterator

from scheddeliv_deap.errors import suggestion
from scheddeliv_deap.formats.note_roles import ADDRESS, CUSTOMER, PHONE, PRODUCT, QUANTITY, REMARKS, ROLES
from scheddeliv_deap.formats.tables.table import keyword
from scheddeliv_deap.model import timetable
from scheddeliv_deap.model.instance import Instance

# How a printed list begins, and what stands there in place of a stop's number.
FIRST_TITLES, BREAK = ["No.", "Order"], "Break"
# Each list's columns, unless the planner chooses others. A role stands for its notes.
DRIVER_COLUMNS = (
    *(CUSTOMER, ADDRESS, "Place", PHONE, "Window", "Due", "Late", "Wait"),
    *(PRODUCT, QUANTITY, "Size", "Collect", "Needs", "Expires", REMARKS, "Map"),
)
OPERATOR_COLUMNS = (PRODUCT, QUANTITY, "Size", "Family", "Set-up", "Next", "Vehicle", "Expires", REMARKS)
OWN_COLUMNS = (
    *("Place", "Window", "Due", "Late", "Wait", "Size", "Needs", "Map"),
    *("Family", "Set-up", "Vehicle", "Machine", "Leaves", "Deliver", "Start", "Finish"),
)
# A note may have had one of these titles before they were known. It keeps its title where they are blank.
STEP_COLUMNS = ("Step", "Batch", "Next")
LATER_COLUMNS = (*STEP_COLUMNS, "Expires", "Collect")


def unknown_titles(instance: Instance) -> Iterator[str]:
    """A line for each title that the planner chose for a list, and that no column has."""
    origin = instance._origin
    known = [*timetable.note_titles(instance.orders), *origin.roles, *ROLES, *OWN_COLUMNS, *LATER_COLUMNS]
    for name in (*(origin.driver_columns or ()), *(origin.operator_columns or ())):
        if not any(is_same_title(name, title) for title in known):
            hint = suggestion(name, known) or f"; there are {', '.join(dict.fromkeys(known))}"
            yield f"the lists have no column {name!r}{hint}"


def is_same_title(title: str, other: str) -> bool:
    return (keyword(title) or title) == (keyword(other) or other)
