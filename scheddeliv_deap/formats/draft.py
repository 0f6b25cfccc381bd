"""An instance while it is being put together from several tables and options."""

from dataclasses import dataclass, field
from datetime import tzinfo
from typing import Any

from scheddeliv_deap.formats.pins import Pin
from scheddeliv_deap.formats.tables.cells.numbers import Speed
from scheddeliv_deap.formats.tables.cells.units import Unit
from scheddeliv_deap.model.amounts import Amount
from scheddeliv_deap.model.daily_downtime import UndatedStop
from scheddeliv_deap.model.downtime import Downtime
from scheddeliv_deap.model.records import Plant, Vehicle

Setups = dict[str, dict[str, dict[str, float]]]


@dataclass
class RoutingStep:
    """A step of a product's routing. Times are by machine, and `fields` are those of a `Step`."""

    times: dict[str, float] = field(default_factory=dict)
    unit_times: dict[str, float] = field(default_factory=dict)
    unit_batch_load: float | None = None
    fields: dict[str, Any] = field(default_factory=dict)


@dataclass
class Extras:
    """What an order's times and size are worked out from. Times are by machine."""

    times: dict[str, float] = field(default_factory=dict)
    unit_times: dict[str, float] = field(default_factory=dict)
    unit_size: Amount | None = None
    quantity: float | None = None
    batch_load: float | None = None
    unit_batch_load: float | None = None
    # How many units a time is for, and the set-up that is added to it.
    batch_size: float | None = None
    setup: float | None = None
    address: str = ""
    # Those of `size` and `pickup` that are the whole order's, and not this line's.
    order_loads: set[str] = field(default_factory=set)
    pins: list[Pin] = field(default_factory=list)
    routing: list[RoutingStep] = field(default_factory=list)
    # The name that its customer has in the table of customers, or else in its own row.
    customer: str | None = None
    # The fields whose cells were refused, so that their absence is no second fault.
    refused: set[str] = field(default_factory=set)

    @property
    def has_times(self) -> bool:
        return bool(self.times or self.unit_times or self.routing)


@dataclass(kw_only=True, eq=False)
class Draft:
    """What the main file says. An order holds the fields that were stated for it."""

    source: str
    name: str | None = None
    orders: list[dict[str, Any]] = field(default_factory=list)
    depot: dict[str, float] = field(default_factory=dict)
    # With these, `depot` is the first one's place.
    plants: list[Plant] = field(default_factory=list)
    plant_places: list[str] = field(default_factory=list)
    # The addresses of the depot, and of the plants without coordinates, by their position.
    depot_address: str = ""
    plant_addresses: dict[int, str] = field(default_factory=dict)
    refused_of_depot: set[str] = field(default_factory=set)
    # What other tables may call the depot.
    depot_name: str = "depot"
    # Where the depot and each order stand in the file. The depot's is blank until a table names it.
    places: list[str] = field(default_factory=list)
    # The units that the tables state. `length_unit` is that of x and y.
    size_unit: Unit | None = None
    further_units: list[Unit] = field(default_factory=list)
    length_unit: Unit | None = None
    quantity_unit: Unit | None = None
    capacity_unit: Unit | None = None
    # The title of the column `weight`, if it might be what the orders weigh.
    weight_place: str | None = None
    # The title of a column of weights that gives the sizes, where the quantities might have.
    size_place: str | None = None
    # By its title, what each note is.
    roles: dict[str, str] = field(default_factory=dict)
    # For each order, what the tables say of it besides its fields.
    extras: list[Extras] = field(default_factory=list)
    # Whether some table has a column of sizes, so that quantities are not the sizes.
    has_sizes: bool = False
    machines: list[str] = field(default_factory=list)
    start_time: str | None = None
    time_zone: tzinfo | None = None
    travel: Any = None
    # A routing file has a kind of vehicle, and perhaps a number of them. It has no processing times.
    vehicle: Vehicle | None = None
    vehicles: int | None = None
    # Whether that number is only the least that the demands need, as in the name X-n101-k25.
    is_least_fleet: bool = False
    # Its vehicles, if they differ.
    fleet: list[Vehicle] = field(default_factory=list)
    # By id, the vehicles' own speeds.
    speeds: dict[str, Speed] = field(default_factory=dict)
    setups: Setups = field(default_factory=dict)
    downtime: dict[str, list[Downtime]] = field(default_factory=dict)
    # By machine, what repeats each day. Its times are minutes from midnight, and it may end on the next day.
    daily_downtime: dict[str, list[Downtime]] = field(default_factory=dict)
    undated_stops: list[UndatedStop] = field(default_factory=list)
    batch_capacity: dict[str, float] = field(default_factory=dict)
    # By machine, the column that gives it a time per batch.
    batch_times: dict[str, str] = field(default_factory=dict)
    # A routing file's depots' hours, by a vehicle's `plant`.
    opening_times: dict[str | None, float] = field(default_factory=dict)
    closing_times: dict[str | None, float] = field(default_factory=dict)
