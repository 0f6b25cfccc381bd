import random

import pytest
from deap import algorithms, tools
from hypothesis import given
from support import base_instances, seeds

import scheddeliv_deap as sd
from scheddeliv_deap import operators as ops


@pytest.mark.parametrize(("name", "optimum"), [("worked-example", 16210.83), ("long-n10-m2", 131038.00)])
def test_the_default_method_finds_known_optima(name, optimum):
    result = sd.solve(sd.load(name), seed=1, generations=3)
    assert (result.method, result.cost) == ("memetic", optimum)


def test_with_no_limits_a_run_sets_its_own_time_limit():
    result = sd.solve(sd.generate(4, 2), bound_share=0)
    assert (result.stopped, result.settings["time_limit"]) == ("time", 1)


@given(base_instances(orders=10), seeds)
def test_improve_writes_back_a_sound_plan_that_is_no_worse(instance, seed):
    random.seed(seed)
    toolbox, individual = sd.make_toolbox(instance), sd.make_toolbox(instance, "paper").individual()
    before = individual.fitness.values = toolbox.evaluate(individual)
    assert toolbox.improve(individual)[0] is individual
    assert not individual.fitness.valid
    assert sd.check(instance, toolbox.decode(individual)).cost <= before[0] + 1e-9


def test_by_hand_each_fitness_belongs_to_the_improved_genes(cell):
    random.seed(1)
    toolbox, hall = sd.make_toolbox(cell), tools.HallOfFame(4)
    algorithms.eaMuPlusLambda(
        toolbox.population(n=6), toolbox, 6, 6, 0.5, 0.5, 3, halloffame=hall, verbose=False
    )
    costs = [sd.check(cell, toolbox.decode(member)).cost for member in hall]
    assert [member.fitness.values[0] for member in hall] == pytest.approx(costs)
    assert costs[0] < 1.005 * 131342.11


def test_a_swapped_improve_runs_and_its_result_is_kept(cell):
    toolbox, plan = sd.make_toolbox(cell), sd.solve(cell, method="wspt").plan
    toolbox.register("improve", lambda _: (toolbox.encode(plan),))
    assert sd.solve(cell, toolbox=toolbox, seed=1, generations=1).plan == plan


@pytest.mark.parametrize("method", ["memetic", "paper"])
def test_a_start_is_never_made_worse(cell, method):
    good = sd.solve(cell, seed=1, generations=3)
    brief = {"method": method, "seed": 1, "generations": 0, "population": 2}
    assert sd.solve(cell, start=good.plan, **brief).cost <= good.cost < sd.solve(cell, **brief).cost


def test_the_start_flag_reads_a_plan_and_names_one_that_does_not_fit(command):
    command("worked-example", "--seed", 1, "--generations", 2, "--out", "first")
    flags = ("--start", "first/plan.json", "--method", "paper", "--generations", 0, "--population", 2)
    assert "Cost: 16210.83" in command("worked-example", *flags)[1]
    status, _, err = command("kitchen", *flags)
    assert status == 2
    assert (
        "first/plan.json: the plan does not fit the instance:\n  machine 'M1' is not in the instance" in err
    )


@given(base_instances(orders=12, vehicles=14), seeds)
def test_the_route_crossover_hands_on_a_whole_route_with_its_machines(instance, seed):
    def trips(individual):
        machine = {order: k for k, queue in enumerate(individual.machines.groups()) for order in queue}
        return {
            tuple((order, machine[order]) for order in route)
            for route in individual.vehicles.groups()
            if route
        }

    random.seed(seed)
    toolbox = sd.make_toolbox(instance, "paper")
    a, b = toolbox.population(n=2)
    for child, donor in zip(ops.cx_routes(toolbox.clone(a), toolbox.clone(b)), (b, a), strict=True):
        assert not sd.check(instance, toolbox.decode(child)).violations
        assert trips(child) & trips(donor)


@pytest.mark.parametrize(("progress", "survivors"), [(0, {10, 30}), (1, {10, 11})])
def test_a_near_copy_of_the_best_survives_only_late_in_a_run(toolbox, progress, survivors):
    random.seed(1)
    best, stranger = toolbox.population(n=2)
    near = toolbox.clone(best)
    near.vehicles[:2] = near.vehicles[1::-1]
    for individual, cost in ((best, 10), (near, 11), (stranger, 30)):
        individual.fitness.values = (cost,)
    pools = (ops.SpacedRoulette(progress)([best, near, stranger], 2) for _ in range(60))
    assert {member.fitness.values[0] for pool in pools for member in pool} == survivors


def test_a_fault_in_the_calling_thread_tells_the_other_workers_to_stop(cell):
    paces = []

    def fails_once_the_batches_are_out(_job, batches):
        paces.extend(pace for _, pace in batches)
        assert not paces[0].watch(1.0)
        raise KeyError

    toolbox = sd.make_toolbox(cell)
    toolbox.register("map", fails_once_the_batches_are_out)
    with pytest.raises(KeyError):
        toolbox.map(toolbox.evaluate, toolbox.population(n=2))
    assert all(pace.watch(1.0) for pace in paces)
