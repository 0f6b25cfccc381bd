"""The titles of the lists' columns, among which a planner chooses, and their translations."""

from collections.abc import Callable, Iterator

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
LOADING_COLUMNS = (CUSTOMER, PRODUCT, QUANTITY, "Size", "Machine", "Finish", "Needs", REMARKS)
OWN_COLUMNS = (
    *("Place", "Window", "Due", "Late", "Wait", "Size", "Needs", "Map"),
    *("Family", "Set-up", "Vehicle", "Machine", "Leaves", "Deliver", "Start", "Finish"),
)
# A note may have had one of these titles before they were known. It keeps its title where they are blank.
STEP_COLUMNS = ("Step", "Batch", "Next")
LATER_COLUMNS = (*STEP_COLUMNS, "Expires", "Collect")
BREAK_PLACES = (
    "at the plant",
    "on the way to the next stop",
    "at the next stop, before the delivery",
    "on the way back",
)
# All that the sheet `headings` can translate, besides the titles of notes.
HEADINGS = (
    *(*FIRST_TITLES, *OWN_COLUMNS, *LATER_COLUMNS, *(role.capitalize() for role in ROLES)),
    *("Drivers", "Loading", "Machines", "Date", "Printed", "Planned again"),
    *("Trip", "Orders", "Back", "Changed"),
    *("Load", "Stop", "State", "Breach", "Done", "Signature", "Navigate", "made", "begun"),
    *("from", "to", "by", "or", BREAK, *BREAK_PLACES),
)


def unknown_titles(instance: Instance) -> Iterator[str]:
    """A line for each title that the planner chose for a list, and that no column has."""
    origin = instance._origin
    known = [*timetable.note_titles(instance.orders), *origin.roles, *ROLES, *OWN_COLUMNS, *LATER_COLUMNS]
    for name in origin.headings:
        if not any(is_same_title(name, title) for title in (*known, *HEADINGS)):
            yield f"the lists have no heading {name!r}{suggestion(name, HEADINGS)}"
    for name in (*(origin.driver_columns or ()), *(origin.operator_columns or ())):
        if not any(is_same_title(name, title) for title in known):
            hint = suggestion(name, known) or f"; there are {', '.join(dict.fromkeys(known))}"
            yield f"the lists have no column {name!r}{hint}"


def translator(instance: Instance | None) -> Callable[[str], str]:
    """It gives a heading or a phrase as the instance's lists show it."""
    headings = instance._origin.headings if instance else {}
    own = {_key(title): text for title, text in headings.items()}
    return (lambda title: own.get(_key(title), title)) if own else str


def is_same_title(title: str, other: str) -> bool:
    return _key(title) == _key(other)


def _key(title: str) -> str:
    return keyword(title) or title
