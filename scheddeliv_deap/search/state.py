"""What a search holds besides its graph, and what a move is."""

from collections.abc import Callable
from typing import Any, NamedTuple

from scheddeliv_deap.compiled.decorators import inline, routine
from scheddeliv_deap.compiled.structs import Matrix, Record, Short, State, Vector
from scheddeliv_deap.search.objective import CompiledObjective
from scheddeliv_deap.search.penalties import PenaltyControl
from scheddeliv_deap.timing.advance import plant_of
from scheddeliv_deap.timing.estimates import Estimates
from scheddeliv_deap.timing.graph import Graph
from scheddeliv_deap.timing.layers import Layers
from scheddeliv_deap.timing.segments import Exchange
from scheddeliv_deap.timing.sequencing import Offer

# What a move returns: that its draw led nowhere; that it has written an exchange between routes, or between
# machines' sequences; or that it has edited the graph itself.
NOTHING, ROUTES, BLOCKS, EDITED = range(4)
# Moves of one kind come in bursts, which the processor's branch predictor likes.
BURST = 16


class MoveEntry(Record):
    address: int
    draws: int
    takes_unserved: bool


class Place(Record):
    """For an order: on the trip `row`, or with `is_new` on the trip `empty` of the vehicle `row`."""

    order: int
    row: int
    at: int
    is_new: bool
    empty: int
    # Where it is made. With NONE, that is chosen by this seed, for about the time `made`.
    machine: int
    position: int
    made: float
    seed: int
    # Whether it keeps the rules there, and what it adds to the penalised cost.
    rank: int
    change: float


class Search(State):
    graph: Graph
    estimates: Estimates
    # By order, the nearest orders. By `machine_row`, machines from the quickest on, and their ranks.
    neighbours: Matrix[Short]
    quickest: Matrix[Short]
    ranks: Matrix[Short]
    # The orders that moves begin at.
    focus: Vector[Short]
    has_setups: bool
    has_mixed_fleet: bool
    may_share_trips: bool
    # See `SearchParams`.
    orders_removed: float
    longest_string: int
    machines_tried: int
    vehicles_tried: int
    # The share of draws that relate orders by when they are made, and not by their places.
    by_time: float

    # Each move, as often as it should be drawn.
    moves: Vector[MoveEntry]
    # A row for each phase; see `cooling.Phase`.
    schedule: Matrix[float]
    control: PenaltyControl
    # Whether the estimates of the two kinds of exchange are bounds, and, for tests, whether they count.
    bounds_routes: bool
    bounds_blocks: bool
    rejects_early: bool
    # The most that the present move may add to the penalised cost; and by the graph's prices, to be timed.
    threshold: float
    limit: float
    exchange: Exchange
    chosen: Exchange
    # The best feasible plan met. While its cost is NEVER, it is the latest plan.
    best: Layers
    best_cost: float
    # With an objective, the graph's prices are a guide, and the best plan is the best by the objective.
    has_objective: bool
    objective: CompiledObjective
    # The softness of the objective's terms, at first and at last.
    first_softness: float
    last_softness: float
    # If it `is_exact`, the objective's `value` decides on each move, with the guide's cost at this share.
    is_exact: bool
    value: float
    guide_share: float
    # By how much good moves tend to pass their thresholds in the guide; the share of bursts that ignore it.
    slack: float
    unguided_share: float
    # The share of moves on routes that leave the steps where they are; and of steps that keep their machine
    # when they are placed anew.
    keeps_steps: float
    step_offer: Offer
    # With `has_steps`: the slack up to which a step is critical, and the share of moves that begin at one.
    critical_slack: float
    critical_share: float
    # By trip and by vehicle: the last `offer` that it has had.
    trip_offers: Vector[int]
    vehicle_offers: Vector[int]
    offer: int
    # For a construction, which opens trips from the first on. By order, whether it may be left out again.
    trips_opened: int
    place: Place
    best_place: Place
    may_drop: Vector[bool]


@inline
def machine_row(graph: Graph, step: int) -> int:
    """A step has one for each plant."""
    return plant_of(graph, step) * len(graph.steps) + step


class Traits(NamedTuple):
    """What decides how often a move is worth drawing in one annealing."""

    has_table: bool
    has_sequences: bool
    # Whether the sequences are kept, and steps wait for other machines or share batches.
    has_steps: bool
    has_batches: bool
    has_machines: bool
    has_trips: bool
    has_reloads: bool
    has_mixed_fleet: bool
    is_production_bound: bool
    prices_makespan: bool
    # Whether a user's function decides on the moves.
    has_function: bool
    # Orders per trip. It is 0 where each order keeps a trip of its own.
    trip_size: float

    @property
    def routes(self) -> float:
        """The share of their weights that the moves on routes keep."""
        return 0.25 * (self.trip_size > 0) if self.has_sequences and self.trip_size < 1.5 else 1.0

    @property
    def blocks(self) -> float:
        """The same for the moves on blocks of steps."""
        return (self.has_sequences and not self.has_steps) * (1.0 if self.trip_size < 1.5 else 0.1)


class Move(NamedTuple):
    propose: Any
    weight: Callable[[Traits], float]
    draws: int
    takes_unserved: bool


def move(
    weight: Callable[[Traits], float], draws: int = BURST, takes_unserved: bool = False
) -> Callable[[Callable[[Search, int, int], int]], Move]:
    """Make a move of a function that takes the search, an order to begin at, and a seed.

    It is drawn in proportion to its `weight`, for `draws` tries in a row.
    """
    return lambda function: Move(routine(function), weight, draws, takes_unserved)
