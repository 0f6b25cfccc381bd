import pickle
import random
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import pytest
from deap import algorithms, base, tools

import scheddeliv_deap as sd

SMALL = {"seed": 1, "generations": 5, "population": 30, "mutation_rate": 0.3}


@pytest.mark.parametrize(
    ("orders", "size"), [(7, 1000), (10, 1000), (20, 2000), (40, 3000), (80, 4000), (120, 5000)]
)
def test_the_defaults_are_those_of_the_thesis(orders, size):
    toolbox = sd.make_toolbox(sd.generate(orders, 2), "paper")
    assert isinstance(toolbox, base.Toolbox)
    assert toolbox.defaults == {"mu": size, "lambda_": size, "cxpb": 0.95, "mutpb": 0.005, "ngen": size}
    assert len(toolbox.population()) == toolbox.halloffame().maxsize == size


def test_by_hand_any_hall_of_fame_or_none_gives_the_same_run_as_solve(toolbox, cell):
    expected = sd.solve(cell, toolbox=toolbox, seed=3, generations=150, population=200)
    assert expected.cost < 0.9 * expected.logbook[0]["best"]
    stats = tools.Statistics(lambda individual: individual.fitness.values[0])
    stats.register("min", min)
    for hall in (None, tools.HallOfFame(3), toolbox.halloffame(200)):
        random.seed(3)
        population, log = algorithms.eaMuPlusLambda(
            toolbox.population(n=200), toolbox, 200, 200, 0.95, 0.005, 150, stats, hall, verbose=False
        )
        best = tools.selBest(population, 1)[0] if hall is None else hall[0]
        assert best.fitness.values[0] == log[-1]["min"] == pytest.approx(expected.cost)


@pytest.mark.parametrize("role", ["mate", "mutate", "select", "evaluate", "map"])
def test_a_swapped_operator_is_the_one_that_runs(toolbox, cell, role):
    calls, usual = [], map if role == "map" else getattr(toolbox, role)
    toolbox.register(role, lambda *arguments: calls.append(role) or usual(*arguments))
    sd.solve(cell, toolbox=toolbox, **SMALL)
    assert len(calls) >= 5


def test_a_swapped_evaluate_steers_the_search_and_the_result_keeps_the_true_cost(toolbox, cell):
    toolbox.register("evaluate", lambda individual: (1 + len(individual.vehicles.groups()[0]),))
    result = sd.solve(cell, toolbox=toolbox, **SMALL)
    assert result.logbook[-1]["best"] == 1
    assert "V1" not in [route.vehicle for route in result.plan.routes]
    assert result.cost == sd.check(cell, result.plan).cost


def test_a_decorated_evaluate_runs(toolbox, cell):
    toolbox.decorate("evaluate", tools.DeltaPenalty(lambda _: False, 7.0))
    assert sd.solve(cell, toolbox=toolbox, **SMALL).logbook[-1]["best"] == 7


def test_a_process_pool_as_map_gives_the_same_plan(toolbox, cell):
    expected = sd.solve(cell, toolbox=toolbox, **SMALL).plan
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        toolbox.register("map", pool.map)
        assert sd.solve(cell, toolbox=toolbox, **SMALL).plan == expected


@pytest.mark.parametrize("method", ["memetic", "paper"])
def test_a_pickled_toolbox_gives_the_same_plan(cell, method):
    toolbox = sd.make_toolbox(cell, method)
    toolbox.register("mate", tools.cxOrdered)
    both = (toolbox, pickle.loads(pickle.dumps(toolbox)))
    first, second = (sd.solve(cell, toolbox=each, seed=1, generations=1, population=4) for each in both)
    assert first.plan == second.plan


def test_deaps_history_can_decorate_an_operator(toolbox, cell):
    history = tools.History()
    toolbox.decorate("mate", history.decorator)
    sd.solve(cell, toolbox=toolbox, **SMALL)
    assert any(history.genealogy_tree.values())


def test_a_selector_that_cannot_minimise_draws_a_warning(toolbox, caplog):
    toolbox.register("select", tools.selRoulette)
    assert "selRoulette cannot minimise" in caplog.text


def duplicates_a_gene(*individuals):
    individuals[0].machines[0] = individuals[0].machines[1]
    return individuals


def drops_a_gene(*individuals):
    individuals[0].vehicles.pop()
    return individuals


def returns_nothing(*_):
    pass


def returns_one(individuals, _k):
    return individuals[:1]


def raises(*_):
    raise KeyError("oops")


def returns_nan(_):
    return (float("nan"),)


@pytest.mark.parametrize(
    ("role", "operator", "fault"),
    [
        ("mate", duplicates_a_gene, "broken chromosome: the machine layer must hold each of 0 to 22 once"),
        ("mutate", drops_a_gene, "broken chromosome: the vehicle layer has 21 genes, and needs 22"),
        ("mate", tools.cxTwoPoint, "broken chromosome"),
        ("mate", returns_nothing, "must return both individuals"),
        ("select", returns_nothing, "must return a list of individuals"),
        ("map", returns_nothing, "must return a result for each item"),
        ("select", returns_one, "must return k individuals"),
        ("evaluate", returns_nan, r"must return \(cost,\)"),
        ("evaluate", raises, "raised KeyError"),
    ],
)
def test_a_faulty_operator_is_named(toolbox, cell, role, operator, fault):
    toolbox.register(role, operator)
    with pytest.raises(sd.OperatorError, match=f"the {role} operator .*{operator.__name__} .*{fault}"):
        sd.solve(cell, toolbox=toolbox, **SMALL)
