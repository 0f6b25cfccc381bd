"""One annealing of one plan, from the choice of its schedule and its moves to its best plan."""

import random
from collections.abc import Callable

import numpy as np

from scheddeliv_deap.array_types import Indices
from scheddeliv_deap.model import features
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.search.annealing import BURST, Annealing, Best, anneal
from scheddeliv_deap.search.cooling import HARD, Phase, as_schedule, draw, draw_phases
from scheddeliv_deap.search.data import ProblemData, data_of, rules_of
from scheddeliv_deap.search.effort import Effort, Stage, stages
from scheddeliv_deap.search.loading import load, update_timings
from scheddeliv_deap.search.moves.dispatch import MOVES
from scheddeliv_deap.search.neighbourhood import neighbourhood_of
from scheddeliv_deap.search.params import SearchParams
from scheddeliv_deap.search.penalties import PenaltyControl
from scheddeliv_deap.search.proposal import new_workspace
from scheddeliv_deap.search.randomness import SEED_BITS
from scheddeliv_deap.search.scales import Scales
from scheddeliv_deap.search.solution import Assignment, Solution, new_solution

DESCENT = as_schedule([Phase(1, HARD, HARD)], 0, 0)
# A closing descent tries so many moves for each order, if the stages before it were as long.
DESCENT_MOVES = 50


class Annealer:
    """The search for one instance. It holds no plan, so threads can share it."""

    def __init__(self, instance: Instance, params: SearchParams) -> None:
        self.data, self.rules, self.params = data_of(instance), rules_of(instance), params
        self.near = neighbourhood_of(self.data, self.rules, params)
        self.scales = Scales(self.data, self.rules, self.near.neighbours, params)
        self.vehicles, self.is_sequenced = len(instance.vehicles), features.is_sequenced(instance)
        self._has_single_trips = features.has_single_trips(instance)

    def improved(
        self, plan: Assignment, seed: int, effort: Effort, fresh: bool, watch: Callable[[float], bool]
    ) -> Assignment:
        """The best feasible plan met, or without one the last. It may be worse than `plan`.

        `watch` is told the best cost between stages, and ends the search by returning True.
        """
        params, rng = self.params, random.Random(seed)
        if self._has_single_trips:
            plan = plan._replace(vehicle=np.arange(len(plan.made), dtype=np.int64))
        used = int(np.count_nonzero(np.bincount(plan.vehicle)))
        # Vehicle costs can leave most of a fleet idle. In the base model, a good plan uses all of it.
        trips = min(self.vehicles, len(plan.made)) if self.rules is None else used
        has_table, has_sequences = self._draw_production(rng, trips)
        data, perturbed_until = self.data, 0.0
        if self.scales.lateness and rng.random() < params.perturbed_share * self.scales.lateness:
            data, perturbed_until = self._with_perturbed_late_costs(rng), draw(params.perturbed_until, rng)
        solution = self.loaded(data, plan, has_sequences, used)
        temperature = self.scales.temperature(trips, float(solution.trips["delay_slope"].clip(0).sum()))
        if self.rules is not None:
            temperature *= draw(params.temperature_factor, rng)
        annealing = self._draw_annealing(rng, has_table, has_sequences, trips, temperature, fresh)
        solution.penalties[:] = [
            temperature / unit * draw(params.first_penalty, rng) for unit in self.scales.violations
        ]
        work, best = new_workspace(solution), Best(np.full(1, np.inf), Assignment(*map(np.copy, plan)))

        def run(annealing: Annealing, stage: Stage) -> None:
            nonlocal data
            if data is not self.data and stage.first >= perturbed_until:
                data, best.cost[0] = self.data, np.inf
                update_timings(data, self.rules, solution)
            anneal(
                data,
                self.rules,
                self.near,
                solution,
                work,
                annealing,
                best,
                stage,
                rng.getrandbits(SEED_BITS),
            )

        def is_cancelled() -> bool:
            cost = float(best.cost[0]) if data is self.data else np.inf
            return cost == 0 or watch(cost)

        bursts = 1
        for stage in stages(effort, is_cancelled):
            run(annealing, stage)
            bursts = max(bursts, stage.bursts)
        descent = Stage(1.0, 1.0, min(bursts // 4 + 1, 1 + DESCENT_MOVES * len(plan.made) // BURST))
        for factor in (1, *params.repair_factors):
            solution.penalties[:] *= factor
            run(annealing._replace(schedule=DESCENT), descent)
            if not solution.trips["violations"].any():
                break
        return best.plan

    def loaded(self, data: ProblemData, plan: Assignment, has_sequences: bool, used: int) -> Solution:
        """With room for a few more trips than the plan has `used`. Each empty one slows the search."""
        trips = min(self.vehicles, len(plan.made))
        solution = new_solution(
            data, trips if self.rules is None else min(trips, used + 2 + used // 4), self.vehicles
        )
        if self.is_sequenced and not self.scales.work:
            # Where making takes no time, no order need wait for another's release.
            plan = plan._replace(made=data.orders["release"].argsort(kind="stable").astype(np.int64))
        load(data, self.rules, solution, plan, is_summed=not has_sequences)
        return solution

    def moves(self, has_table: bool, has_sequences: bool, trips: int) -> Indices:
        """The kinds of move that can help, each as often as it should be drawn."""
        params, orders = self.params, len(self.data.orders)
        has_machines, has_trips = self.scales.machines > 1, min(self.vehicles, orders) > 1
        routes = 1.0
        blocks = (has_sequences and self.scales.work > 0) * (params.blocks_beside_table if has_table else 1.0)
        if blocks and not has_table and orders / trips < params.trip_sizes[0]:
            routes = 0.0 if self._has_single_trips else params.routes_of_small_trips
        ruin = params.ruin_beside_table if has_table or blocks else 1.0
        # Its time grows with the length of a route, and that of the other moves does not.
        ruin *= min(1.0, params.long_route / (orders / trips))
        shares = {
            "resequence": routes,
            "cross_exchange": routes * has_trips,
            "two_opt_star": routes * has_trips,
            "swap_star": routes * has_trips,
            "swap_departures": has_table * has_trips,
            "swap_vehicles": self.near.has_mixed_fleet,
            "ejection_chain": has_table * has_machines,
            "ruin_and_recreate": ruin * routes,
            "shift_block": blocks,
            "swap_blocks": blocks,
            "reassign_block": blocks * has_machines,
        }
        weights = [round(getattr(params, name) * shares[name]) for name in MOVES]
        return np.repeat(np.arange(len(MOVES), dtype=np.int64), weights)

    def _draw_production(self, rng: random.Random, trips: int) -> tuple[bool, bool]:
        """Whether to keep a load table, and whether to keep sequences."""
        (small, large), size = self.params.trip_sizes, len(self.data.orders) / trips
        has_work = self.scales.work > 0
        has_table = has_work and (size > large or (size >= small and rng.random() < 0.5))
        return has_table, self.is_sequenced or (has_work and not has_table)

    def _draw_annealing(
        self,
        rng: random.Random,
        has_table: bool,
        has_sequences: bool,
        trips: int,
        temperature: float,
        fresh: bool,
    ) -> Annealing:
        params, scales, orders = self.params, self.scales, len(self.data.orders)
        can_soften = has_table and scales.softness > 0 and params.soft_departures
        if self.rules is not None:
            can_soften = can_soften and rng.random() < params.softened_share
        return Annealing(
            moves=self.moves(has_table, has_sequences, trips),
            schedule=as_schedule(draw_phases(params, rng, fresh, can_soften), temperature, scales.softness),
            has_table=bool(has_table),
            has_sequences=bool(has_sequences),
            allowance=float(params.allowance * scales.work),
            penalties=PenaltyControl(
                tolerated=params.tolerated_violation * scales.violations * orders,
                floors=params.least_penalty * temperature / scales.violations,
                strict_from=float(params.strict_from),
                rise=float(params.penalty_rise),
                fall=float(params.penalty_fall),
            ),
        )

    def _with_perturbed_late_costs(self, rng: random.Random) -> ProblemData:
        orders = self.data.orders.copy()
        orders["late_cost"] *= [draw(self.params.late_cost_factor, rng) for _ in range(len(orders))]
        return self.data._replace(orders=orders)
