"""The searches, the bound and the generator, with format 3's rules for delivery."""

import math
import random
from dataclasses import replace

import pytest
from brute_force import cost_with_breaks, faults_on
from days import FLEET_RULES, fleet_instance, fleet_instances, step_instance, with_fleet_rules, with_terms
from hypothesis import given, settings
from support import is_refused, seeds

import scheddeliv_deap as sd
from scheddeliv_deap.baselines.dispatch import dispatch
from scheddeliv_deap.generators import fleet_fields
from scheddeliv_deap.generators.optional_fields import with_fields
from scheddeliv_deap.model.day_options import allowing_unserved
from scheddeliv_deap.model.plan import Plan
from scheddeliv_deap.model.postponing import postponed, timed


@pytest.mark.parametrize("rule", FLEET_RULES)
def test_each_rule_alone_equals_brute_force(rule):
    assert [fault for seed in range(3) for fault in faults_on(fleet_instance(seed, rules=[rule]))] == []


@pytest.mark.parametrize("seed", range(100, 124))
def test_any_mix_of_rules_equals_brute_force(seed):
    assert list(faults_on(fleet_instance(seed))) == []


@pytest.mark.parametrize("seed", range(1001, 1013))
def test_a_mix_with_steps_or_terms_equals_brute_force(seed):
    instance = (
        with_fleet_rules(step_instance(seed, 2, steps=2)) if seed % 2 else with_terms(fleet_instance(seed))
    )
    assert list(faults_on(instance)) == []


def one_vehicle(seed):
    return fleet_instance(
        seed, 5, 1, 1, rules=["breaks", "max_duration", "windows", "parking"][: 1 + seed % 4]
    )


def random_plan(instance, seed):
    random.seed(seed)
    toolbox = sd.make_toolbox(instance, "paper")
    individual = toolbox.individual()
    (fitness,), plan = toolbox.evaluate(individual), toolbox.decode(individual)
    sequences = Plan(
        plan.machines, [sd.Route(r.vehicle, r.orders) for r in plan.routes], unserved=plan.unserved
    )
    return fitness if fitness < toolbox.evaluate.func.ceiling else math.inf, plan, sequences


@settings(max_examples=150)
@given(seeds)
def test_a_chromosome_gets_the_best_of_all_whole_starts_for_its_breaks(seed):
    instance = one_vehicle(seed)
    instance = replace(
        instance, vehicles=[replace(each, breaks=each.breaks[:1]) for each in instance.vehicles]
    )
    if not is_refused(instance):
        fitness, _, sequences = random_plan(instance, seed)
        assert fitness == pytest.approx(cost_with_breaks(instance, sequences), abs=1e-2)


@settings(max_examples=150)
@given(fleet_instances(orders=8, machines=3, vehicles=3), seeds)
def test_a_chromosome_costs_what_its_plan_does(instance, seed):
    fitness, plan, _ = random_plan(instance, seed)
    assert fitness == pytest.approx(sd.check(instance, plan)._feasible_cost, abs=1e-2)


@pytest.mark.parametrize("seed", range(6))
def test_a_plan_without_its_times_gets_its_breaks_and_its_start_again(seed):
    instance = sd.generate(
        25, 3, 3, fields=["unload", "windows", "breaks", "max-duration", "trips", "loading"], seed=seed
    )
    result = sd.solve(instance, seed=1, generations=1, population=2, workers=1)
    sequences = Plan(result.plan.machines, [sd.Route(r.vehicle, r.orders) for r in result.plan.routes])
    assert sd.check(instance, timed(instance, sequences))._feasible_cost == pytest.approx(result.cost)


def lunch(**fields):
    """The drive takes 30, and so does the break."""
    vehicle = sd.Vehicle(id="V", breaks=[sd.Break(10, 20, 30)], **fields.pop("vehicle", {}))
    order = sd.Order(id="a", x=30, y=0, processing=[5], **fields)
    return sd.Instance(machines=["M"], vehicles=[vehicle], orders=[order], depot=sd.Location(x=0, y=0))


@pytest.mark.parametrize("fields", [{"shelf_life": 31}, {"vehicle": {"max_duration": 31}}])
@pytest.mark.parametrize("method", ["memetic", "paper", "dispatch"])
def test_a_trip_waits_for_a_break_that_would_make_it_too_long(fields, method):
    limit = {} if method == "dispatch" else {"generations": 1}
    result = sd.solve(lunch(**fields), method=method, seed=1, workers=1, **limit)
    assert (result.cost, result.plan.breaks) == (pytest.approx(70), {"V": (10,)})


@pytest.mark.parametrize("fields", [*fleet_fields.FIELDS, "fleet", "whole"])
def test_a_generated_instance_has_the_field_and_a_feasible_plan(fields):
    for seed, sizes in enumerate([(1, 1, 1), (3, 2, 5), (30, 4, 3), (70, 5, 6)]):
        instance, witness = with_fields(sd.generate(*sizes, seed=seed), fields, seed)
        assert sd.check(instance, witness).violations == ()
    sd.save(instance, "day.json")
    with open("day.json") as file:
        assert '"format": 3' in file.read(20)


@pytest.mark.parametrize("fields", ["fleet", "whole"])
def test_a_day_with_every_field_is_planned_and_bounded(fields):
    instance, witness = with_fields(sd.generate(24, 4, 4, seed=3), fields, 3)
    result = sd.solve(instance, seed=1, generations=1, population=2, workers=1)
    assert 0 < result.lower_bound <= result.cost < sd.check(instance, witness).cost


def test_the_compiled_engine_prices_them_as_deap_does():
    instance = sd.generate(8, 2, 2, fields=["breaks", "plants", "parking", "travel-factors"])
    result = sd.solve(instance, method="paper", engine="compiled", seed=1, generations=30, workers=1)
    assert result.fitness == (pytest.approx(sd.check(instance, result.plan).cost),)


def test_the_dispatching_rule_leaves_out_optional_orders_to_serve_the_others():
    """The optional orders are the most urgent, and the instance is too large for the usual retries."""
    orders = [
        sd.Order(id=str(n), x=1, y=0, processing=[0], **{"due": 1, "skip_cost": 1e6} if n < 600 else {})
        for n in range(1200)
    ]
    fleet = [sd.Vehicle(id=f"V{n}", max_orders=30) for n in range(20)]
    instance = sd.Instance(machines=["M"], vehicles=fleet, orders=orders, depot=sd.Location(x=0, y=0))
    assert set(sd.solve(instance, method="dispatch").plan.unserved) == set(map(str, range(600)))


@pytest.mark.parametrize("allows_unserved", [False, True])
@pytest.mark.parametrize(("fields", "orders"), [("fleet", 600), ("whole", 300)])
def test_the_dispatching_rule_serves_a_tight_day_in_full(fields, orders, allows_unserved):
    """Placed for early deliveries, a fifth of these orders find no room."""
    instance = sd.generate(orders, 12, fields=fields, seed=11)
    required = {order.id for order in instance.orders if order.skip_cost is None}
    plan = dispatch(allowing_unserved(instance) if allows_unserved else instance)
    assert not required & set(plan.unserved)
    assert not sd.check(instance, plan).violations


def test_a_plan_whose_waits_cannot_be_kept_is_not_postponed():
    steps = [sd.Step(processing=[5]), sd.Step(processing=[5], max_wait=0)]
    orders = [sd.Order(id=name, x=1, y=0, steps=steps, shelf_life=900, earliest=99) for name in "ab"]
    instance = sd.Instance(machines=["M"], vehicles=1, orders=orders, depot=sd.Location(x=0, y=0))
    queue = [sd.OrderStep(name, step) for step in (1, 2) for name in "ab"]
    assert postponed(instance, Plan({"M": queue}, [sd.Route("V1", ["a", "b"])])).starts == {}
