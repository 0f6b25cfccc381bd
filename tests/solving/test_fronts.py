"""A function with several values: the run finds their front."""

import pickle

import numpy as np
import pytest
from brute_force import all_plans
from own_objectives import BRIEF, both, measures

import scheddeliv_deap as sd
from scheddeliv_deap.genetic.fitness import fitness_class
from scheddeliv_deap.genetic.front import MOST_POINTS, front_of


@pytest.mark.parametrize("method", ["memetic", "paper"])
def test_one_seed_gives_one_front_on_any_workers_after_pickling_and_through_a_checkpoint(cell, method):
    toolbox = sd.make_toolbox(cell, method, objective=both)
    whole = sd.solve(cell, toolbox=toolbox, workers=1, **BRIEF)
    sd.solve(cell, toolbox=toolbox, checkpoint="kept", **BRIEF | {"generations": 1})
    assert sd.solve(cell, toolbox=toolbox, checkpoint="kept", **BRIEF).front == whole.front
    assert (
        sd.solve(cell, toolbox=pickle.loads(pickle.dumps(toolbox)), workers=3, **BRIEF).front == whole.front
    )
    assert whole.front[0] == (whole.fitness, whole.plan)


def test_the_front_holds_the_convex_hull_of_brute_force_and_nothing_dominated():
    instance = sd.generate(4, 1, 3, seed=5)
    points = np.array([both(figures) for figures in measures(instance, all_plans(instance))])
    result = sd.solve(instance, toolbox=sd.make_toolbox(instance, objective=both), seed=1, generations=6)
    found = np.array([point.values for point in result.front])
    assert len(found) > 2
    for price in np.geomspace(0.01, 1000, 30):
        assert (found @ [1, price]).min() == pytest.approx((points @ [1, price]).min())
    assert (np.diff(found, axis=0) * [1, -1] > 0).all()
    assert found == pytest.approx(
        np.array([both(each) for each in measures(instance, [p.plan for p in result.front])])
    )


def test_a_crowded_front_is_thinned_and_keeps_its_ends(cell):
    individuals = sd.make_toolbox(cell, "paper", fitness=fitness_class("min,max")).population(n=300)
    for number, individual in enumerate(individuals):
        individual.fitness.values = number, number
    front = front_of(front_of([], individuals[::2]), individuals)
    assert (len(front), front[0].fitness.values, front[-1].fitness.values) == (
        MOST_POINTS,
        (0, 0),
        (299, 299),
    )


def test_a_run_with_one_objective_has_no_front_to_plot(example):
    with pytest.raises(sd.InputError, match="has no front"):
        sd.plot_front(sd.solve(example, **BRIEF))
