"""The parameters of the annealing, which the built-in `improve` takes as keywords."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self, get_type_hints

import msgspec

from scheddeliv_deap.errors import InputError, suggestion
from scheddeliv_deap.search.moves.registry import MOVES

# Two ends. A value is drawn between them evenly in the logarithm, or falls from one to the other.
Span = tuple[float, float]
LEAST, MOST_MOVE_FACTOR = 1e-6, 1000
PARTS_OF_EFFORT = (
    *("reshaping_effort", "hard_effort", "relaxed_effort", "guided_effort", "fitted_effort"),
    *("close_fit_effort", "tie_breaking_effort", "first_share", "relaxed_steps_effort"),
)


@dataclass(frozen=True, kw_only=True)
class SearchParams:
    """Temperatures and softness are multiples of the instance's own scales, so the search has no units.

    Some apply only where production is the bottleneck, and some only where it is not; see `Scales`.
    """

    # Factors on all temperatures, and on the length of every annealing.
    temperature: float = 1
    effort: float = 1
    # By move, a factor on how often it is drawn.
    move_factors: dict[str, float] = field(default_factory=dict, hash=False)
    # Ruin and recreate removes so many orders on average, in strings of at most this length. It removes fewer
    # where production is the bottleneck and the sequences are kept.
    orders_removed: float = 9
    longest_string: int = 10
    orders_removed_if_bound: float = 2.5
    # A step is offered to so many machines, and an order for a new trip to so many vehicles.
    machines_tried: int = 5
    vehicles_tried: int = 4
    # Orders per trip. Below the first value no annealing uses a load table; between the two, half of them do.
    trip_sizes: Span = (1.5, 2.5)

    # Where production is the bottleneck: the first temperature of a constructed plan, and of an offspring
    # that is reshaped or only polished.
    fresh_temperature: Span = (0.3, 0.6)
    reshaping_temperature: Span = (0.06, 0.4)
    polishing_temperature: Span = (0.025, 0.08)
    polished_share: float = 0.4
    final_temperature: float = 0.008
    # Beyond the base model, a factor on all of those. Sequences behind trips have one more on the first
    # temperature, and one on the last, since nearly every move upsets a balance between the machines.
    temperature_factor: Span = (0.8, 2.5)
    sequences_factors: tuple[float, float] = (6, 3)
    # The three phases with soft departures: reshaping, balancing, and true departures.
    soft_departures: bool = True
    reshaping_effort: float = 0.52
    reshaping_softness: Span = (5.0, 100.0)
    reshaped_softness: float = 0.6
    reshaped_temperature: float = 0.028
    balancing_temperature: float = 0.09
    balancing_softness: Span = (0.15, 1.5)
    balanced_temperature: float = 0.014
    balanced_softness: float = 0.012
    hard_effort: float = 0.1
    hard_temperature: Span = (0.03, 0.007)
    # Beyond the base model, the share of annealings with soft departures. These can mislead the search where
    # a single window sets a departure.
    softened_share: float = 0.75

    # With steps or batches, these take the place of all those: the first temperature of a constructed plan
    # and of an offspring, and the last.
    steps_temperature: Span = (2.0, 4.5)
    steps_offspring_temperature: Span = (0.8, 3.5)
    final_steps_temperature: float = 0.22
    # This share of their moves begins at a critical step, which has at most so many steps' time of slack.
    critical_share: float = 0.4
    critical_slack: float = 0.5
    # In the place of the two softnesses of the terms below, and not for each trip.
    first_steps_softness: Span = (5.0, 20.0)
    last_steps_softness: Span = (1.0, 3.0)
    # While steps are fitted to routes: the temperature of overdue time, in steps' times.
    overdue_temperature: Span = (0.7, 0.05)

    # Where it is not: the first temperature of a constructed plan and of an offspring, for trips of ten
    # stops. It grows with the stops to this power.
    routing_temperature: Span = (1.1, 1.7)
    region_temperature: Span = (0.25, 1.0)
    stops_power: float = 0.7
    final_routing_temperature: float = 0.035
    # An offspring is annealed where it differs from its parent, and in so many orders around that.
    region_size: Span = (30, 120)
    # This share of annealings leaves the machines out, for this share of its effort; with steps, for less.
    relaxed_share: float = 0.85
    relaxed_effort: float = 0.8
    relaxed_steps_effort: float = 0.6

    # Penalties, in temperature scales per order's worth of violation; and how far their logarithms can rise
    # and fall in one annealing. Where production is no bottleneck they move slowly, and slowest in a region,
    # whose brief annealing would not recover from a sudden rise. See `PenaltyControl` for the rest.
    first_penalty: Span = (1.0, 5.0)
    region_penalty: Span = (8.0, 60.0)
    least_penalty: float = 0.15
    penalty_pace: tuple[float, float] = (150, 40)
    routing_penalty_pace: tuple[float, float] = (25, 6)
    region_penalty_pace: tuple[float, float] = (8, 2)
    # The violation that is tolerated at first, per order. Its unit is one typical order's size or time.
    tolerated_violation: float = 0.002
    strict_from: float = 0.55
    # An annealing that ends infeasible is repaired by descents, each with penalties so many times higher.
    repair_factors: tuple[float, ...] = (10, 100, 1000)

    # A long route may pay though no part of it does. So a constructed plan, and this share of offspring,
    # have all skip costs raised by one factor, which falls to 1 by a share of the effort.
    raised_skip_share: float = 0.7
    skip_factor: Span = (1.4, 2.0)
    raised_until: Span = (0.7, 0.9)

    # With terms or an objective of one's own, an annealing first follows guide prices, for this share of its
    # effort. Where those are fitted to a function, only so many offspring do, and for less.
    guided_effort: float = 0.8
    guided_share: float = 0.7
    fitted_effort: float = 0.6
    # The same two where the prices were never seen to miss anything.
    close_fit_share: float = 0.9
    close_fit_effort: float = 0.88
    # It goes on with the objective itself. Where production is no bottleneck, this scales its temperature.
    guided_temperature: float = 0.3
    # There the guide's cost keeps a share that falls from this to 0, and some bursts of moves ignore it.
    first_guide_share: float = 0.5
    unguided_share: Span = (0.01, 0.2)
    # With terms, it ends with this share of its effort at the temperature of the usual cost.
    tie_breaking_effort: float = 0.1
    # The guide's terms weigh at most so many times as much as the usual cost.
    terms_over_usual: Span = (0.5, 5000.0)
    # The softness of the terms at first and at last, in one order's work and driving for each trip.
    first_terms_softness: Span = (1.0, 20.0)
    last_terms_softness: Span = (0.05, 0.3)
    # The guide prices driving at this share of what a delay to one trip adds to the terms.
    driving_share: Span = (0.05, 0.4)
    # It gives each order a weight of this share of what its prices miss.
    rest_share: Span = (0.03, 1.0)

    # In a replanning, each change to the old plan counts as so many temperature scales.
    change_share: float = 0.2

    # A whole offspring of n orders gets `moves_per_pair` × n² moves, and at least `moves_per_order` × n.
    moves_per_pair: float = 30
    moves_per_order: float = 1000
    # Past so many orders, the effort grows with n³. Where each order has its own trip, it has this factor.
    large_from: int = 150
    single_trip_effort: float = 0.1
    # Large plans with set-ups or releases gain most from few, long annealings, and have this factor.
    large_sequenced_effort: float = 2
    # A constructed plan is annealed so many times as long.
    fresh_effort: float = 4
    # Under a time limit, the population is sized for so many generations.
    generations: int = 30
    most_generations: int = 400
    largest_population: int = 48
    # With regions: the moves for an offspring, and for each order of a constructed plan, which grow past so
    # many orders; and the least and the greatest share of a time limit that the constructed plans get.
    region_moves: float = 100_000
    fresh_moves_per_order: float = 12_000
    large_regional_from: int = 400
    first_share: tuple[float, float] = (0.3, 0.8)

    def __post_init__(self) -> None:
        for name in self.move_factors:
            if name not in MOVES:
                raise InputError(f"move_factors: {name!r} is not a move{suggestion(name, MOVES)}")
        for name, value in vars(self).items():
            numbers = (
                value.values() if isinstance(value, dict) else value if isinstance(value, tuple) else [value]
            )
            least, most = _range_of(name, value)
            if not all(least <= number <= most for number in numbers):
                raise InputError(f"{name} must lie between {least:g} and {most:g}, not {value}")

    def updated(self, stated: Mapping[str, Any]) -> Self:
        """With these values, as plain data. A span is two numbers."""
        values, kinds = {}, get_type_hints(type(self))
        for name, value in stated.items():
            if name not in kinds:
                raise InputError(f"{name!r} is not a parameter of the annealing{suggestion(name, kinds)}")
            try:
                plain = msgspec.to_builtins(value, enc_hook=lambda number: number.tolist())
                values[name] = msgspec.convert(plain, kinds[name])
            except (AttributeError, msgspec.ValidationError) as error:
                hint = f"; the default is {getattr(DEFAULT_PARAMS, name)}"
                raise InputError(f"{name} cannot be {value!r:.60}{hint}") from error
        return replace(self, **values)

    def changes(self) -> dict[str, Any]:
        """The values that are not the defaults."""
        return {name: value for name, value in vars(self).items() if value != getattr(DEFAULT_PARAMS, name)}

    @classmethod
    def from_toml(cls, path: Path) -> Self:
        """The defaults, overridden by the file's keys."""
        try:
            return cls().updated(tomllib.loads(path.read_text(encoding="utf-8-sig")))
        except (OSError, ValueError) as error:
            raise InputError(f"{path}: {error}") from None


def _range_of(name: str, value: object) -> tuple[float, float]:
    if isinstance(value, bool) or (name.endswith("_share") and isinstance(value, int | float)):
        return 0, 1
    if name in PARTS_OF_EFFORT:
        return LEAST, 1 - LEAST
    return (0, MOST_MOVE_FACTOR) if name == "move_factors" else (LEAST, 1 / LEAST)


DEFAULT_PARAMS = SearchParams()
