import random
from collections import Counter

import pytest
from deap import tools
from hypothesis import given
from hypothesis import strategies as st
from support import seeds

import scheddeliv_deap as sd
from scheddeliv_deap.operators import Roulette


def with_costs(individuals, *costs):
    for individual, cost in zip(individuals, costs, strict=True):
        individual.fitness.values = (cost,)
    return individuals


def costs(individuals):
    return Counter(individual.fitness.values[0] for individual in individuals)


def test_the_roulette_draws_in_proportion_to_one_over_cost(toolbox):
    random.seed(1)
    drawn = costs(Roulette()(with_costs(toolbox.population(n=4), 1, 2, 4, float("inf")), 14000))
    assert drawn == pytest.approx({1: 8000, 2: 4000, 4: 2000}, rel=0.05)


def test_a_cost_of_zero_takes_the_whole_wheel(toolbox):
    assert costs(Roulette()(with_costs(toolbox.population(n=3), 3, 0, 1), 50)) == {0: 50}


@pytest.mark.parametrize(
    ("values", "shares"),
    [((-4, -2, -1), (4, 2, 1)), ((-3, 0, 3), (8, 5, 2)), ((-2, 0, float("inf")), (4, 1, 0))],
)
def test_negative_values_share_the_wheel_and_the_least_gets_most(toolbox, values, shares):
    random.seed(1)
    drawn = costs(Roulette()(with_costs(toolbox.population(n=3), *values), 15000))
    assert [drawn[value] / 15000 for value in values] == pytest.approx(
        [share / sum(shares) for share in shares], abs=0.015
    )


def test_a_draw_of_emigrants_leaves_the_elite_alone(toolbox):
    random.seed(1)
    select = Roulette()
    pool = select(with_costs(toolbox.population(n=5), 10, 11, 12, 13, 14), 5)
    assert len(select(pool, 2)) == 2
    assert spun_often(select, pool, []) == {10, 11, 12, 13, 14}


def spun_often(select, pool, offspring):
    seen = set()
    for _ in range(100):
        pool = select(pool + offspring, len(pool))
        seen |= set(costs(pool))
    return seen


def test_the_elite_outlives_the_mating_pool(toolbox):
    random.seed(1)
    select = Roulette("elite")
    pool = select(with_costs(toolbox.population(n=5), 10, 11, 12, 13, 14), 3)
    assert spun_often(select, pool, with_costs(toolbox.population(n=1), 11.5)) == {10, 11, 11.5}


def test_another_run_does_not_inherit_the_elite(toolbox):
    select = Roulette("elite")
    select(with_costs(toolbox.population(n=2), 1, 2), 2)
    assert set(costs(select(with_costs(toolbox.population(n=2), 8, 9), 2))) <= {8, 9}


def test_equal_individuals_from_another_run_do_not_pass_for_the_last_pool(toolbox):
    select = Roulette("elite")
    pool = select(with_costs(toolbox.population(n=2), 1, 2), 2)
    assert set(costs(select(with_costs([toolbox.clone(one) for one in pool], 8, 8), 2))) == {8}


def test_full_replacement_keeps_offspring_only(toolbox):
    random.seed(1)
    parents, offspring = with_costs(toolbox.population(n=2), 1, 2), with_costs(toolbox.population(n=2), 8, 9)
    assert spun_often(Roulette("full"), parents, offspring) == {8, 9}


def test_in_parent_replacement_a_child_competes_with_its_own_parent_only(toolbox):
    random.seed(1)
    good, bad = parents = with_costs(toolbox.population(n=2), 10, 20)
    offspring = with_costs([toolbox.clone(one) for one in (good, good, bad)], 8, 9, 21)
    assert spun_often(Roulette("parent"), parents, offspring) == {8, 20}


@given(st.integers(1, 12), seeds)
def test_our_hall_of_fame_holds_the_best_distinct_individuals_like_deaps(size, seed):
    random.seed(seed)
    toolbox = sd.make_toolbox(sd.generate(2, 2, 3), "paper")
    ours, theirs = sd.EliteHallOfFame(size), tools.HallOfFame(size)
    for _ in range(4):
        population = toolbox.population(n=15)
        with_costs(population, *(toolbox.evaluate(individual)[0] for individual in population))
        ours.update(population)
        theirs.update(population)
    assert [member.fitness for member in ours] == [member.fitness for member in theirs]
    assert ours.keys == theirs.keys
    assert len({str(member) for member in ours}) == len(ours)
    assert not {id(member) for member in ours} & {id(individual) for individual in population}
