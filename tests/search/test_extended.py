import math
import random

import numpy as np
import pytest
from exhaustive import least_cost
from hypothesis import given, settings
from support import brute_force, mixed_instances, seeds

import scheddeliv_deap as sd
from scheddeliv_deap.genetic.individual import Individual
from scheddeliv_deap.model.features import is_extended, is_sequenced
from scheddeliv_deap.search import annealing as base
from scheddeliv_deap.search.climate import Climate
from scheddeliv_deap.search.extended import annealing, searcher, transcription
from scheddeliv_deap.search.extended.landscape import ExtendedLandscape
from scheddeliv_deap.search.extended.rules import as_rules
from scheddeliv_deap.search.problem import GENE, as_problem

KINDS = vars(base) | vars(annealing)
EITHER_WAY = ["RESEQUENCE", "CROSS", "SWAP_ENDS", "SWAP_DEPARTURES", "TRADE", "SWAP_VEHICLES"]
ON_QUEUES = ["REQUEUE", "REORDER", "REBATCH"]
MOVES = [("CHAIN", False), *((name, queued) for name in EITHER_WAY + ON_QUEUES for queued in (False, True))]
RATES = 7.0, 3.0


class Bench:
    """A random plan in the search's state, to move and to price plainly."""

    def __init__(self, instance, seed, queued):
        random.seed(seed)
        self.instance, self.queued, self.toolbox = instance, queued, sd.make_toolbox(instance, "paper")
        self.start = self.toolbox.encode(self.toolbox.decode(self.toolbox.individual()))
        self.arrays = as_problem(instance), as_rules(instance)
        self.landscape = ExtendedLandscape(*self.arrays)
        genes, trips = np.frombuffer(self.start._genes, GENE).copy(), self.landscape.base.trips
        self.state, self.ledger = transcription.read(*self.arrays, genes, trips, np.array(RATES), queued)

    def anneal(self, move, seed, temperature=200.0):
        climate, policy = (
            Climate(temperature, 0.0, not self.queued, self.queued),
            annealing.Policy(0.0, 0.0, True),
        )
        plan = self.landscape.guide, self.state, self.ledger
        return annealing.anneal(*self.arrays, *plan, np.array([KINDS[move]]), climate, policy, 3, seed)

    def cost(self):
        """With its penalties. In the load table, no trip leaves before an earlier one."""
        instance, queued = self.instance, self.queued or is_sequenced(self.instance)
        genes = transcription.current(self.arrays[0], self.state, self.ledger, queued)
        pricing = sd.check(instance, self.toolbox.decode(Individual(self.start._shape, genes.tobytes())))
        orders = {order.id: order for order in instance.orders}
        cost, leaves = pricing.parts.fixed + pricing.parts.driving, 0
        for vehicle in (instance.vehicles[index] for index in self.ledger.fleet):
            rows = [row for row in pricing.entries if row.vehicle == vehicle.id]
            cost += RATES[0] * max(0, sum(orders[row.order].size for row in rows) - vehicle.capacity)
            if rows:
                leaves = rows[0].departure if self.queued else max(leaves, rows[0].departure)
                delay = leaves - rows[0].departure
            for row in rows:
                order = orders[row.order]
                delivery = max(row.arrival + delay, order.earliest)
                delay = delivery - row.delivery
                cost += order.weight * delivery + order.late_cost * max(0, delivery - order.due)
                cost += RATES[1] * max(0, delivery - order.latest)
        return cost


def with_two_trips(instance):
    return is_extended(instance) and len(instance.orders) > 1 and len(instance.vehicles) > 1


@pytest.mark.parametrize(("move", "queued"), MOVES)
@given(instance=mixed_instances(orders=12, machines=3, vehicles=6).filter(with_two_trips), seed=seeds)
def test_each_move_is_priced_as_the_plain_pricing_does(move, queued, instance, seed):
    # Without set-ups or releases, the load table keeps no queues to move in.
    queued = queued or (move in ON_QUEUES and not is_sequenced(instance))
    bench = Bench(instance, seed, queued)
    assert bench.anneal(move, seed) == pytest.approx(bench.cost(), abs=1e-3)


@pytest.mark.parametrize(("move", "queued"), [pair for pair in MOVES if pair != ("SWAP_DEPARTURES", True)])
def test_each_move_finds_savings_in_a_random_plan(move, queued):
    def saving(seed):
        bench = Bench(sd.generate(20, 3, 4, fields="all"), seed, queued)
        return bench.cost() - bench.anneal(move, seed, temperature=0.0)

    assert max(saving(seed) for seed in range(8)) > 100


@settings(max_examples=40)
@given(mixed_instances(orders=3))
def test_the_quick_brute_force_equals_the_plain_one(instance):
    assert least_cost(instance) == pytest.approx(brute_force(instance))


def cost_found(instance, **options):
    try:
        return sd.solve(instance, seed=1, workers=1, **options).cost
    except sd.InfeasibleError:
        return math.inf


@settings(max_examples=80)
@given(mixed_instances())
def test_the_memetic_method_equals_brute_force(instance):
    assert cost_found(instance, generations=3, population=6) == pytest.approx(least_cost(instance))


@settings(max_examples=30)
@given(mixed_instances(orders=3))
def test_the_thesis_ga_equals_brute_force(instance):
    found = cost_found(instance, method="paper", generations=20, population=200)
    assert found == pytest.approx(least_cost(instance))


@given(mixed_instances(orders=12, machines=3, vehicles=5), seeds)
def test_improve_never_makes_a_plan_less_fit(instance, seed):
    random.seed(seed)
    toolbox, individual = sd.make_toolbox(instance), sd.make_toolbox(instance, "paper").individual()
    before = toolbox.evaluate(individual)
    assert toolbox.evaluate(*toolbox.improve(individual)) <= before


def test_a_blurred_annealing_ends_on_the_true_late_costs(monkeypatch):
    instance, seen = sd.generate(12, 2, fields="all"), []
    true = [order.late_cost for order in instance.orders]

    def watched(problem, rules, *rest):
        seen.append(rules.orders["late_cost"].tolist())
        return annealing.anneal(problem, rules, *rest)

    monkeypatch.setattr(searcher, "BLURRED", math.inf)
    monkeypatch.setattr(searcher, "anneal", watched)
    toolbox = sd.make_toolbox(instance)
    toolbox.improve(toolbox.individual())
    assert seen[0] != true
    assert seen[-2] == seen[-1] == true == as_rules(instance).orders["late_cost"].tolist()
