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
from scheddeliv_deap.search.cooling import DESCENT, FRESH, OFFSPRING, SCHEDULED, draw, draw_cooling
from scheddeliv_deap.search.effort import Effort, Stage, stages
from scheddeliv_deap.search.loading import loaded, prepare, trips_in
from scheddeliv_deap.search.moves.registry import MOVES, entries_of
from scheddeliv_deap.search.neighbourhood import find_neighbours, neighbours_of
from scheddeliv_deap.search.params import SearchParams
from scheddeliv_deap.search.penalties import VIOLATIONS
from scheddeliv_deap.search.perturbation import Perturbation
from scheddeliv_deap.search.region import region_of
from scheddeliv_deap.search.scales import scales_of
from scheddeliv_deap.search.state import BURST, Search, Traits
from scheddeliv_deap.timing.graph import LOAD_TABLE, RELEASES, SEQUENCES
from scheddeliv_deap.timing.layers import load_layers, retime
from scheddeliv_deap.timing.problem import NEVER, problem_of

ROUTINES = find_neighbours, load_layers, prepare, anneal, *(move.propose for move in MOVES.values())
# Moves per order in the final descent, which is never longer than the annealing before it.
DESCENT_MOVES = 50
# Moves disturb the orders around them, so they begin in only this share of a region at first.
INNER_REGION = 0.5
# Routes that were annealed alone stay as they are while steps are overdue, for up to this share of the rest.
SCHEDULING_EFFORT = 0.7
Watch = Callable[[float], bool]


class Annealing(NamedTuple):
    production: int
    # One of the starts in `cooling`.
    start: int
    region: Genes
    effort: Effort
    watch: Watch


class Annealer:
    """The search for one instance. It holds no plan, so threads can share it."""

    def __init__(self, instance: Instance, params: SearchParams) -> None:
        load_routines(*ROUTINES)
        self.instance, self.params = instance, params
        self.problem, self.scales = problem_of(instance), scales_of(instance)

    def improved(
        self, genes: Genes, parent: Genes | None, seed: int, effort: Effort, fresh: bool, watch: Watch
    ) -> Genes:
        """The best feasible chromosome met, or without one the last. It may be worse than `genes`.

        With a `parent`, only the region where the two differ is annealed. `watch` is told the best cost
        between stages, and ends the search by returning True.
        """
        params, rng, problem = self.params, Random(seed), self.problem
        split, region = (
            len(problem.steps) + len(problem.machines) - 1,
            np.arange(len(problem.orders), dtype=GENE),
        )
        if parent is not None:
            size = round(draw(params.region_size, rng))
            region = region_of(genes, parent, split, neighbours_of(self.instance), size, rng)
        annealing = Annealing(
            self._draw_production(genes, rng), FRESH if fresh else OFFSPRING, region, effort, watch
        )
        may_relax = annealing.production == SEQUENCES and not (
            self.scales.is_production_bound or problem.change_cost
        )
        if may_relax and rng.random() < params.relaxed_share:
            # Where the machines have time to spare, routes are found sooner without them.
            relaxed, rest = effort.split(params.relaxed_effort)
            routed = self._annealed(
                genes, Annealing(RELEASES, annealing.start, region, relaxed, lambda _: watch(math.inf)), rng
            )
            genes, annealing = (
                np.concatenate([genes[:split], routed[split:]]),
                annealing._replace(start=SCHEDULED, effort=rest),
            )
        return self._annealed(genes, annealing, rng)

    def _annealed(self, genes: Genes, annealing: Annealing, rng: Random) -> Genes:
        params, trips = self.params, trips_in(self.instance, genes)
        search = loaded(self.instance, genes, annealing.production, params, rng.getrandbits(SEED_BITS))
        graph, traits, region = search.graph, self.traits(search, trips), annealing.region
        moves = entries_of(
            {
                name: round(move.weight(traits) * params.move_factors.get(name, 1))
                for name, move in MOVES.items()
            }
        )
        if not len(moves):
            raise InputError("move_factors: no move is left for this instance")
        draw_cooling(search, self.scales, params, annealing.start, trips, len(region), rng)
        costs = Perturbation(graph, params, self.scales.lateness, annealing.start == FRESH, rng)
        is_scheduling = annealing.start == SCHEDULED

        def run(stage: Stage) -> None:
            nonlocal is_scheduling
            if costs.advance(stage.first):
                # The best plan's cost no longer holds. It stays until any feasible plan replaces it.
                search.best_cost = NEVER if search.best_cost == NEVER else NEVER / 2
            retime(graph)
            is_scheduling = (
                is_scheduling
                and stage.first < SCHEDULING_EFFORT
                and graph.actual.overdue > graph.relaxed.overdue
            )
            search.moves = entries_of({"reinsert_steps": 1}) if is_scheduling else moves
            share = 1 if len(region) == len(graph.orders) else INNER_REGION + stage.first
            search.focus = region[: math.ceil(len(region) * share)]
            anneal(search, *stage, rng.getrandbits(SEED_BITS))

        def is_cancelled() -> bool:
            cost = math.inf if costs.is_active or search.best_cost >= NEVER / 2 else float(search.best_cost)
            return cost == 0 or annealing.watch(cost)

        bursts = 1
        for stage in stages(annealing.effort, is_cancelled):
            run(stage)
            bursts = max(bursts, stage.bursts)
        search.schedule = DESCENT
        for factor in (1, *params.repair_factors):
            for kind in VIOLATIONS:
                setattr(graph.penalties, kind, factor * getattr(graph.penalties, kind))
            run(Stage(1.0, 1.0, min(bursts // 4 + 1, 1 + DESCENT_MOVES * len(region) // BURST)))
            if not graph.actual.faults:
                break
        return search.best.genes[0, :]

    def traits(self, search: Search, trips: int) -> Traits:
        graph, scales = search.graph, self.scales
        has_sequences = bool(graph.production == SEQUENCES)
        return Traits(
            has_table=bool(graph.production == LOAD_TABLE),
            has_sequences=has_sequences,
            has_machines=len(graph.machines) > 1,
            has_trips=len(graph.trips) > 1,
            has_reloads=bool(graph.has_reloads),
            has_mixed_fleet=bool(search.has_mixed_fleet),
            is_production_bound=scales.is_production_bound,
            trip_size=0 if scales.has_single_trips and has_sequences else len(graph.orders) / trips,
        )

    def _draw_production(self, genes: Genes, rng: Random) -> int:
        problem, (small, large) = self.problem, self.params.trip_sizes
        if problem.has_shelf_lives or problem.change_cost or problem.machines["free_from"].any():
            return SEQUENCES
        if not self.scales.work:
            return RELEASES
        size = len(problem.orders) / trips_in(self.instance, genes)
        has_large_trips = size > large or (size >= small and rng.random() < 0.5)
        return (
            LOAD_TABLE
            if has_large_trips and problem.has_time_costs and not self.scales.is_sequenced
            else SEQUENCES
        )
