import random
import signal
from functools import cache

import numpy as np
import pytest
from deap import tools
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from support import base_instances, read_json, seeds

import scheddeliv_deap as sd
from scheddeliv_deap import operators
from scheddeliv_deap.genetic.compiled_engine import population as compiled
from scheddeliv_deap.genetic.compiled_engine.loop import breed
from scheddeliv_deap.genetic.compiled_engine.population import NOBODY, Operators, new_population
from scheddeliv_deap.genetic.compiled_engine.selection import select
from scheddeliv_deap.genetic.encoding import shape_of
from scheddeliv_deap.genetic.individual import as_rows, identities, packed
from scheddeliv_deap.solving.engines import compiled_engine

COMPILED = {"method": "paper", "engine": "compiled"}
ELITE = {"mate": operators.cx_pmx, "mutate": operators.mut_2mu2, "replacement": "elite"}
PARENT = {"mate": operators.cx_uniform, "mutate": operators.mut_shift, "replacement": "parent"}
FULL = {"mate": operators.cx_one_point, "mutate": operators.mut_per_gene, "replacement": "full"}
# In per cent. Full replacement keeps no elite, so its runs scatter more and its interval is wider.
MARGINS = {"elite": 2, "parent": 2, "full": 3}
SEEDS = 200


@given(base_instances(orders=4), st.integers(2, 30), st.integers(0, 3), st.integers(0, 3), seeds)
def test_the_elite_is_the_hall_of_fames(instance, size, crossover, mutation, seed):
    random.seed(seed)
    toolbox, shape, hall = sd.make_toolbox(instance, "paper"), shape_of(instance), sd.EliteHallOfFame(size)

    def priced(rows):
        individuals = [sd.Individual(shape, row.tobytes()) for row in rows]
        for individual in individuals:
            assert sorted(individual.machines) + sorted(individual.vehicles) == [
                gene for length in shape.lengths for gene in range(length)
            ]
            individual.fitness.values = (sd.check(instance, toolbox.decode(individual)).cost,)
        hall.update(individuals)
        return np.array([individual.fitness.values[0] for individual in individuals])

    first = as_rows(packed(toolbox.population(n=size), shape), shape)
    population = new_population(shape, first, priced(first), size)
    recipe = Operators(crossover, mutation, compiled.ELITE, 0.6, 0.3, 0.2)
    for generation in range(1, 5):
        breed(population, recipe, np.empty((2, first.shape[1]), first.dtype), seed, generation)
        population.costs[population.offspring] = priced(population.genes[population.offspring])
        select(population, recipe, np.inf, seed, generation)
        members = population.members[population.members != NOBODY]
        assert identities([sd.Individual(shape, row.tobytes()) for row in population.genes[members]]) == (
            identities(hall.items)
        )
        assert (
            population.costs[members[population.pool]][0] == population.costs[-1] == hall[0].fitness.values[0]
        )


@pytest.mark.parametrize(("costs", "shares"), [((1, 2, 4), (4, 2, 1)), ((0, 0, 3), (1, 1, 0))])
def test_the_roulette_draws_in_proportion_to_one_over_cost(example, costs, shares):
    shape, costs = shape_of(example), np.tile(np.array(costs, float), 2000)
    population = new_population(shape, np.zeros((6000, sum(shape.lengths))), costs, 6000)
    population.costs[population.offspring] = costs
    select(population, Operators(0, 0, compiled.FULL, 0.0, 0.0, 0.0), np.inf, 1, 1)
    assert np.bincount(population.pool % 3, minlength=3) / 6000 == pytest.approx(
        np.array(shares) / sum(shares), abs=0.02
    )


@cache
def outcomes(engine, mate, mutate, replacement, crossover_rate=0.5, mutation_rate=0.4):
    """A row for each seed: the best cost, the mating pool's mean cost over the run, and the evaluations.

    The mutation rate is far above the thesis's, at which a wrong mutation would not show.
    """
    toolbox = sd.make_toolbox(sd.load("similar-n20-m4"), "paper")
    toolbox.register("mate", mate)
    toolbox.register("mutate", mutate)
    toolbox.register("select", operators.Roulette(replacement))
    settings = {"toolbox": toolbox, "engine": engine, "population": 40, "generations": 25, "workers": 1}
    settings |= {"crossover_rate": crossover_rate, "mutation_rate": mutation_rate, "bound_share": 0}
    logs = (sd.solve(toolbox.instance, seed=seed, **settings).logbook for seed in range(SEEDS))
    return [(log[-1]["best"], np.mean(log.select("mean")), sum(log.select("nevals"))) for log in logs]


def per_cent_above(ours, theirs):
    """The ends of Welch's 90% interval for the ratio of geometric means, for each column.

    It lies inside a margin exactly if two one-sided tests at 5% both reject a difference that large.
    """
    interval = stats.ttest_ind(np.log(ours), np.log(theirs), equal_var=False).confidence_interval(0.9)
    return 100 * np.expm1(interval)


@pytest.mark.slow
@pytest.mark.parametrize("recipe", [ELITE, PARENT, FULL], ids=lambda recipe: recipe["replacement"])
def test_the_engines_are_equivalent(recipe):
    interval = per_cent_above(outcomes("compiled", **recipe), outcomes("deap", **recipe))
    assert np.abs(interval).max() < MARGINS[recipe["replacement"]]


@pytest.mark.slow
@pytest.mark.parametrize(
    "fault",
    [{"crossover_rate": 0.25}, {"mutation_rate": 0.005}, {"replacement": "parent"}],
    ids=lambda fault: next(iter(fault)),
)
def test_an_engine_with_another_setting_is_not_equivalent(fault):
    """The whole interval for the best cost lies beyond the margin, so it is not noise that fails the test."""
    low, _ = per_cent_above(outcomes("compiled", **ELITE | fault), outcomes("deap", **ELITE))[:, 0]
    assert low > MARGINS["elite"]


def test_it_finds_the_optimum_of_the_worked_example(example):
    assert sd.solve(example, seed=1, **COMPILED).cost == 16210.83


@given(base_instances(), seeds)
def test_the_logged_best_is_the_plain_cost(instance, seed):
    result = sd.solve(instance, seed=seed, generations=3, population=5, **COMPILED)
    assert result.logbook.select("gen") == [0, 1, 2, 3] or result.stopped == "optimal"
    assert result.logbook[-1]["best"] == pytest.approx(result.cost)


@pytest.mark.parametrize("name", ["similar-n20-m4", "kitchen"])
def test_a_seed_gives_one_plan_however_the_run_is_cut(monkeypatch, name):
    whole = sd.solve(sd.load(name), seed=3, stall=20, population=200, **COMPILED)
    monkeypatch.setattr(compiled_engine, "GENERATIONS_PER_CALL", 1)
    cut = sd.solve(sd.load(name), seed=3, stall=20, population=200, **COMPILED)
    best = whole.logbook.select("best")
    assert (whole.plan, whole.stopped, best) == (cut.plan, "stall", cut.logbook.select("best"))
    assert best[-22] > best[-21] == best[-1] == pytest.approx(whole.cost)


def test_it_stops_on_time_and_on_an_interrupt_and_keeps_a_start(cell):
    start = sd.solve(cell, seed=1, generations=0, population=2).plan
    assert sd.solve(cell, time_limit=0.2, **COMPILED).stopped == "time"
    result = sd.solve(cell, start=start, progress=lambda _: signal.raise_signal(signal.SIGINT), **COMPILED)
    assert (result.stopped, result.cost) == ("interrupted", start.cost)


@pytest.mark.parametrize(
    ("role", "operator"),
    [
        ("mate", operators.cx_routes),
        ("mate", tools.cxOrdered),
        ("mutate", tools.mutInversion),
        ("select", tools.selBest),
        ("select", operators.SpacedRoulette()),
        ("evaluate", len),
        ("improve", operators.mut_shift),
        ("map", map),
    ],
)
def test_it_refuses_an_operator_that_it_cannot_run(toolbox, role, operator):
    toolbox.register(role, operator)
    with pytest.raises(sd.InputError, match=f"cannot run the {role} operator"):
        sd.solve(toolbox.instance, toolbox=toolbox, engine="compiled")


def test_full_replacement_needs_a_whole_new_population(toolbox):
    toolbox.register("select", operators.Roulette("full"))
    toolbox.defaults |= {"mu": 10, "lambda_": 20}
    with pytest.raises(sd.InputError, match="as many offspring as parents"):
        sd.solve(toolbox.instance, toolbox=toolbox, engine="compiled")


def test_the_flag(command):
    assert command("--method", "paper", "--engine", "compiled", "--generations", 2, "--out", "out")[0] == 0
    assert read_json("out/run.json")["settings"]["engine"] == "compiled"
    status, _, err = command("--engine", "compiled")
    assert (status, "only the method paper" in err) == (2, True)


@pytest.mark.parametrize("fields", [(), "day", "shop"])
def test_two_chromosomes_share_a_hash_just_if_they_print_alike(fields):
    random.seed(1)
    instance = sd.generate(3, 3, 3, fields=fields)
    toolbox, shape = sd.make_toolbox(instance, "paper"), shape_of(instance)
    first = toolbox.individual()
    individuals = [toolbox.mutate(toolbox.clone(first))[0] for _ in range(400)]
    rows = as_rows(packed(individuals, shape), shape)
    hashes, keys = new_population(shape, rows, np.zeros(400), 0).hashes.tolist(), identities(individuals)
    assert len(set(hashes)) == len(set(keys)) == len(set(zip(hashes, keys, strict=True)))
