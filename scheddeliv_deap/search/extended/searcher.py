"""One annealing of one chromosome on the extended model."""

import random
from collections.abc import Callable

import numpy as np

from scheddeliv_deap.search.annealing import BURST
from scheddeliv_deap.search.climate import Climate
from scheddeliv_deap.search.effort import Effort, stages
from scheddeliv_deap.search.extended import transcription
from scheddeliv_deap.search.extended.annealing import Policy, anneal
from scheddeliv_deap.search.extended.costs import Judge, mended
from scheddeliv_deap.search.extended.landscape import ExtendedLandscape
from scheddeliv_deap.search.extended.rules import Rules
from scheddeliv_deap.search.landscape import share_of_queues
from scheddeliv_deap.search.problem import Genes, Problem
from scheddeliv_deap.search.randomness import SEED_BITS
from scheddeliv_deap.search.schedule import between, conditions, draw_schedule

# Ranges to draw from, evenly in the logarithm: a factor on the heat, and one on each first penalty.
HEAT = (0.8, 2.5)
PENALTY = (0.3, 5.0)
# How far the logarithm of a penalty can move in one annealing.
ADAPTATION = 20.0
# The share of trips that may break a rule at first, and the share of the effort after which none may.
TOLERATED, STRICT_FROM = 0.15, 0.7
# The share of annealings that use soft departures. They mislead where one release or window decides.
SOFTENED = 0.75
# An annealing that ends infeasible is repaired by descents, each with penalties so many times higher.
REPAIRS = (10, 100, 1000)
# Annealings tend to agree on which orders are late, and no single move changes that. So up to this share of
# them is blurred: each late cost is multiplied by a factor of its own, until a share of the effort is spent.
BLURRED = 0.5
BLUR, BLURRED_UNTIL = (0.5, 2.0), (0.35, 0.75)


class ExtendedSearcher:
    """The search for one instance. It holds no plan, so threads can share it."""

    def __init__(self, problem: Problem, rules: Rules) -> None:
        self.problem, self.rules = problem, rules
        self.judge = Judge(problem, rules)
        self.landscape = ExtendedLandscape(problem, rules)

    def improved(
        self, chromosome: Genes, seed: int, effort: Effort, fresh: bool, watch: Callable[[float], bool]
    ) -> Genes:
        """A chromosome that is no less fit. `watch` is as in `Searcher.improved`."""
        problem, rules, landscape, rng = self.problem, self.rules, self.landscape, random.Random(seed)
        best = mended(problem, rules, chromosome[None])[0]
        least, used = self._fitness(best), transcription.trips_used(problem, best)
        queued = rng.random() < share_of_queues(len(rules.orders) / used) * landscape.produces
        tabled = landscape.produces and not queued
        schedule = draw_schedule(rng, fresh, tabled and landscape.softness > 0 and rng.random() < SOFTENED)
        menu, heat = landscape.menu(queued, used), landscape.heat(used) * between(HEAT, rng.random())
        rates = heat / landscape.violation_units * [between(PENALTY, rng.random()) for _ in range(2)]
        state, ledger = transcription.read(problem, rules, best, landscape.room_for(used), rates, queued)

        def run(temperature: float, softness: float, bursts: int, pace: float, tolerated: float) -> bool:
            """True if the plan ends feasible."""
            nonlocal best, least
            climate = Climate(temperature * heat, softness * landscape.softness, tabled, queued)
            policy, kept = Policy(pace / bursts, tolerated, landscape.mixed_fleet), ledger.best.cost[0]
            seed = rng.getrandbits(SEED_BITS)
            anneal(problem, rules, landscape.guide, state, ledger, menu, climate, policy, bursts, seed)
            found = [transcription.best_met(problem, ledger)] if ledger.best.cost[0] < kept else []
            if softness or not temperature or least >= self.judge.ceiling:
                found.append(transcription.current(problem, state, ledger, rules.sequenced or queued))
            for plan in found:
                if (fitness := self._fitness(plan)) < least:
                    best, least = plan, fitness
            return not ledger.bills["violation"].any()

        def sharpen() -> None:
            nonlocal rules
            if rules is not self.rules:
                rules, ledger.best.cost[0] = self.rules, np.inf

        bursts, before, sharp_from = 1, 0.0, 0.0
        if landscape.lateness and rng.random() < BLURRED * landscape.lateness:
            rules, sharp_from = _blurred(rules, rng), between(BLURRED_UNTIL, rng.random())
        for spent, bursts in stages(effort, lambda: least == 0 or watch(least)):
            if spent >= sharp_from:
                sharpen()
            tolerated = TOLERATED * used * max(0, 1 - spent / STRICT_FROM)
            run(*conditions(schedule, spent), bursts, ADAPTATION * (spent - before), tolerated)
            before = spent
        sharpen()
        for factor in (1, *REPAIRS):
            ledger.rates[:] *= factor
            if run(0.0, 0.0, min(bursts, 1 + 50 * len(state.stops) // BURST), 0.0, 0.0):
                break
        return best

    def _fitness(self, chromosome: Genes) -> float:
        return float(self.judge(np.atleast_2d(chromosome))[0])


def _blurred(rules: Rules, rng: random.Random) -> Rules:
    orders = rules.orders.copy()
    orders["late_cost"] *= [between(BLUR, rng.random()) for _ in range(len(orders))]
    return rules._replace(orders=orders)
