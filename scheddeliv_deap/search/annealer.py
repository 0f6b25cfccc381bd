"""One annealing of one plan, from the choice of its cooling and its moves to its best plan."""

import math
from collections.abc import Callable
from random import Random
from typing import NamedTuple

import numpy as np

from scheddeliv_deap.array_types import GENE, Genes
from scheddeliv_deap.compiled.decorators import load_routines
from scheddeliv_deap.compiled.randomness import SEED_BITS
from scheddeliv_deap.errors import InputError
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.search.annealing import anneal
from scheddeliv_deap.search.cooling import DESCENT, FRESH, GUIDED, SCHEDULED, draw, draw_cooling
from scheddeliv_deap.search.effort import Effort, Stage, stages
from scheddeliv_deap.search.loading import Guide, loaded, prepare, trips_in
from scheddeliv_deap.search.metropolis import between
from scheddeliv_deap.search.moves.registry import MOVES, entries_of
from scheddeliv_deap.search.neighbourhood import find_neighbours, neighbours_of
from scheddeliv_deap.search.objective import CompiledObjective, evaluate_row
from scheddeliv_deap.search.params import SearchParams
from scheddeliv_deap.search.penalties import VIOLATIONS
from scheddeliv_deap.search.region import region_of
from scheddeliv_deap.search.scales import Scales
from scheddeliv_deap.search.skip_costs import RaisedSkipCosts
from scheddeliv_deap.search.state import BURST, Search, Traits
from scheddeliv_deap.timing.graph import LOAD_TABLE, RELEASES, SEQUENCES
from scheddeliv_deap.timing.layers import load_layers, retime
from scheddeliv_deap.timing.problem import NEVER

ROUTINES = (
    find_neighbours,
    load_layers,
    prepare,
    anneal,
    evaluate_row,
    *(move.propose for move in MOVES.values()),
)
# Moves per order in the final descent, which is never longer than the annealing before it.
DESCENT_MOVES = 50
# Moves disturb the orders around them, so they begin in only this share of a region at first.
INNER_REGION = 0.5
# Routes that were annealed alone stay as they are while steps are overdue, for up to this share of the rest.
SCHEDULING_EFFORT = 0.7
# Factors on the weights of its moves. A single step can seldom move without its order's others.
SCHEDULING_MOVES = {"reinsert_order": 1, "shift_batch": 0.15, "shift_step": 0.03, "swap_steps": 0.03}
Watch = Callable[[float], bool]


class Annealing(NamedTuple):
    guide: Guide
    # One of the starts in `cooling`.
    start: int
    region: Genes
    effort: Effort
    watch: Watch
    # What the best plan is chosen by, if not the guide's prices; and whether that decides on each move too.
    objective: CompiledObjective | None = None
    is_exact: bool = False


class Annealer:
    """The search for one instance. It holds no plan, so threads can share it."""

    def __init__(self, instance: Instance, params: SearchParams) -> None:
        load_routines(*ROUTINES)
        self.instance, self.params, self.guide = instance, params, Guide.of(instance)

    def region(self, genes: Genes, parent: Genes | None, rng: Random) -> Genes:
        """The orders around those in which the two differ, or without a `parent` all."""
        problem = self.guide.problem
        if parent is None:
            return np.arange(len(problem.orders), dtype=GENE)
        size = round(draw(self.params.region_size, rng))
        return region_of(genes, parent, problem, neighbours_of(self.instance), size, rng)

    def improved(self, genes: Genes, annealing: Annealing, rng: Random) -> Genes:
        """The best feasible chromosome met, or without one the last. It may be worse than `genes`.

        `annealing.watch` is told the best cost between stages, and ends the search by returning True.
        """
        params, guide, production = self.params, annealing.guide, self._draw_production(genes, annealing, rng)
        may_relax = production == SEQUENCES and not (
            guide.scales.is_production_bound or guide.problem.change_cost or annealing.is_exact
        )
        if may_relax and rng.random() < params.relaxed_share:
            # Where the machines have time to spare, routes are found sooner without them.
            share = params.relaxed_steps_effort if guide.problem.has_steps else params.relaxed_effort
            (relaxed, rest), watch = annealing.effort.split(share), annealing.watch
            unscheduled = annealing._replace(effort=relaxed, watch=lambda _: watch(math.inf))
            routed = self._annealed(genes, RELEASES, unscheduled, rng)
            genes = np.concatenate([genes[: guide.problem.split], routed[guide.problem.split :]])
            annealing = annealing._replace(start=SCHEDULED, effort=rest)
        return self._annealed(genes, production, annealing, rng)

    def _annealed(self, genes: Genes, production: int, annealing: Annealing, rng: Random) -> Genes:
        params, trips, scales = self.params, trips_in(annealing.guide, genes), annealing.guide.scales
        search = loaded(annealing.guide, genes, production, params, rng.getrandbits(SEED_BITS))
        if annealing.objective is not None:
            self._give_objective(search, annealing, trips, rng)
        graph, traits, region = search.graph, traits_of(search, scales, trips), annealing.region
        weights = {
            name: round(move.weight(traits) * params.move_factors.get(name, 1))
            for name, move in MOVES.items()
        }
        moves = entries_of(weights)
        scheduling_moves = entries_of(
            {name: round(weights[name] * factor) for name, factor in SCHEDULING_MOVES.items()}
            | {"reinsert_steps": max(1, weights["reinsert_steps"])}
        )
        if not len(moves):
            raise InputError("move_factors: no move is left for this instance")
        draw_cooling(search, scales, params, annealing.start, trips, len(region), rng)
        if graph.has_steps:
            search.critical_share = params.critical_share
            search.critical_slack = scales.work * params.critical_slack
        costs = RaisedSkipCosts(graph, params, annealing.start == FRESH, rng)
        if annealing.is_exact:
            costs.advance(1.0)
        is_scheduling = annealing.start == SCHEDULED

        def run(stage: Stage) -> None:
            nonlocal is_scheduling
            if costs.advance(stage.first):
                # The best plan's cost no longer holds. It stays until any feasible plan replaces it.
                search.best_cost = NEVER if search.best_cost == NEVER else NEVER / 2
            retime(graph)
            search.guide_share = params.first_guide_share * (1 - stage.last)
            is_scheduling = (
                is_scheduling
                and stage.first < SCHEDULING_EFFORT
                and graph.actual.overdue > graph.relaxed.overdue
            )
            if is_scheduling and graph.has_steps:
                # Here overdue time is all that is annealed, so its penalty sets the temperature.
                overdue = between(*params.overdue_temperature, stage.first / SCHEDULING_EFFORT) * scales.work
                graph.penalties.overdue = search.schedule[0][1] / (overdue or scales.time)
            search.moves = scheduling_moves if is_scheduling else moves
            share = 1 if len(region) == len(graph.orders) else INNER_REGION + stage.first
            search.focus = region[: math.ceil(len(region) * share)]
            anneal(search, *stage, rng.getrandbits(SEED_BITS))

        def is_cancelled() -> bool:
            cost = math.inf if costs.is_active or search.best_cost >= NEVER / 2 else float(search.best_cost)
            if annealing.objective is not None and annealing.objective.address:
                return annealing.objective.has_failed or annealing.watch(cost)
            return cost == 0 or annealing.watch(cost)

        bursts = 1
        for stage in stages(annealing.effort, is_cancelled, len(graph.steps) * graph.has_steps):
            run(stage)
            bursts = max(bursts, stage.bursts)
        search.schedule = DESCENT
        for factor in (1, *params.repair_factors):
            for kind in VIOLATIONS:
                setattr(graph.penalties, kind, factor * getattr(graph.penalties, kind))
            run(Stage(1.0, 1.0, min(bursts // 4 + 1, 1 + DESCENT_MOVES * len(region) // BURST)))
            if not graph.actual.faults or (graph.has_steps and is_cancelled()):
                break
        return search.best.genes[0, :]

    def _give_objective(self, search: Search, annealing: Annealing, trips: int, rng: Random) -> None:
        params, scales = self.params, annealing.guide.scales
        assert annealing.objective is not None
        search.objective = annealing.objective
        search.has_objective = True
        search.is_exact = annealing.is_exact
        spans = params.first_terms_softness, params.last_terms_softness
        if search.graph.has_steps:
            spans, trips = (params.first_steps_softness, params.last_steps_softness), 1
        first, last = (draw(span, rng) * scales.time * trips for span in spans)
        search.first_softness, search.last_softness = last if annealing.start == GUIDED else first, last
        search.unguided_share = draw(params.unguided_share, rng)
        if annealing.objective.address:
            # A function may tell apart any two vehicles, and have reasons of its own for a step's place.
            search.has_mixed_fleet, search.keeps_steps = len(search.graph.vehicles) > 1, rng.random()

    def _draw_production(self, genes: Genes, annealing: Annealing, rng: Random) -> int:
        (_, problem, scales), (small, large) = annealing.guide, self.params.trip_sizes
        if (
            problem.has_steps
            or problem.has_shelf_lives
            or problem.change_cost
            or problem.machines["free_from"].any()
        ):
            return SEQUENCES
        if annealing.objective is not None and annealing.objective.address:
            return SEQUENCES
        if not scales.work:
            return RELEASES
        size = len(problem.orders) / trips_in(annealing.guide, genes)
        has_large_trips = size > large or (size >= small and rng.random() < 0.5)
        return (
            LOAD_TABLE
            if has_large_trips and problem.has_time_costs and not (scales.is_sequenced or problem.has_plants)
            else SEQUENCES
        )


def traits_of(search: Search, scales: Scales, trips: int) -> Traits:
    graph = search.graph
    has_sequences = bool(graph.production == SEQUENCES)
    return Traits(
        has_table=bool(graph.production == LOAD_TABLE),
        has_sequences=has_sequences,
        has_steps=has_sequences and bool(graph.has_steps),
        has_batches=bool(graph.has_batches),
        has_machines=len(graph.machines) > 1,
        has_trips=len(graph.trips) > 1,
        has_reloads=bool(graph.has_reloads),
        has_mixed_fleet=bool(search.has_mixed_fleet),
        is_production_bound=scales.is_production_bound,
        prices_makespan=bool(graph.weights.makespan),
        has_function=bool(search.has_objective and search.objective.address),
        trip_size=0 if scales.has_single_trips and has_sequences else len(graph.orders) / trips,
    )
