"""An instance while it is being put together from several tables and options."""

from dataclasses import dataclass, field
from typing import Any

from scheddeliv_deap.formats.pins import Pin
from scheddeliv_deap.model.instance import Vehicle

Setups = dict[str, dict[str, dict[str, float]]]


@dataclass(kw_only=True, eq=False)
class Draft:
    """What the main file says. An order holds the fields that were stated for it."""

    source: str
    name: str | None = None
    orders: list[dict[str, Any]] = field(default_factory=list)
    depot: dict[str, float] = field(default_factory=dict)
    # What other tables may call the depot.
    depot_name: str = "depot"
    # Where the depot and each order stand in the file.
    places: list[str] = field(default_factory=list)
    # By field, the unit that its title states.
    units: dict[str, str] = field(default_factory=dict)
    machines: list[str] = field(default_factory=list)
    start_time: str | None = None
    travel: Any = None
    # A routing file has a kind of vehicle, and perhaps a number of them. It has no processing times.
    vehicle: Vehicle | None = None
    vehicles: int | None = None
    # Whether that number is only the least that the demands need, as in the name X-n101-k25.
    is_least_fleet: bool = False
    # Its vehicles, if they differ.
    fleet: list[Vehicle] = field(default_factory=list)
    pins: list[Pin] = field(default_factory=list)
    closing_time: float | None = None
    # Whether an order that no plan can serve is let through.
    allows_unserved: bool = False
