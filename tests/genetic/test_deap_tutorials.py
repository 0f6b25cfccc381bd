"""What DEAP's tutorials teach, done on our toolbox: in this process, and under real SCOOP workers."""

import json
import pickle
import random
import sys
from pathlib import Path

import pytest
import tutorials
from deap import algorithms, base, creator, tools
from support import ROOT, spawn

import scheddeliv_deap as sd
from scheddeliv_deap import operators


def test_the_thesis_own_fitness_is_maximised(cell):
    result = tutorials.maximised(map)
    assert result["class"] == "FitnessMax"
    assert result["cost"] < 0.9 / result["first"]
    assert result["fitness"] == pytest.approx(1 / result["cost"])


def test_nsga2_trades_delivery_time_against_driving():
    front = tutorials.nsga2(map)
    assert len({tuple(point) for point in front}) > 3
    assert [driving for _, driving in front] == sorted((driving for _, driving in front), reverse=True)


@pytest.mark.parametrize("loop", ["eaSimple", "eaMuPlusLambda", "eaMuCommaLambda"])
def test_each_of_deaps_loops_keeps_the_fitness_class_and_improves(loop):
    random.seed(1)
    toolbox, hall = tutorials.maximising_toolbox(), tools.HallOfFame(1)
    toolbox.register("select", tools.selTournament, tournsize=3)
    population = toolbox.population(n=100)
    first = max(map(toolbox.evaluate, population))
    sizes = () if loop == "eaSimple" else (100, 200)
    getattr(algorithms, loop)(population, toolbox, *sizes, 0.6, 0.3, 30, halloffame=hall, verbose=False)
    assert {type(one.fitness) for one in [*population, *hall]} == {creator.FitnessMax}
    assert hall[0].fitness.values[0] > 1.1 * first[0]


def test_a_fitness_that_is_set_by_hand_survives_cloning(toolbox):
    class Constrained(base.ConstrainedFitness):
        weights = (-1.0, 2.0)

    individual = toolbox.individual()
    individual.fitness = Constrained((3.0, 4.0))
    twin = toolbox.clone(individual)
    assert (type(twin.fitness), twin.fitness.values) == (Constrained, (3.0, 4.0))
    assert twin.fitness is not individual.fitness


def test_our_hall_of_fame_ranks_several_objectives_as_deaps_does(cell):
    random.seed(1)
    toolbox = sd.make_toolbox(cell, "paper", fitness=creator.FitnessMulti)
    ours, theirs = sd.EliteHallOfFame(8), tools.HallOfFame(8)
    for _ in range(5):
        population = toolbox.population(n=10)
        for one in population:
            one.fitness.values = random.randrange(3), random.randrange(50)
        ours.update(population)
        theirs.update(population)
    assert [one.fitness.values for one in ours] == [one.fitness.values for one in theirs]


def generations(toolbox, population, count):
    size = len(population)
    return algorithms.eaMuPlusLambda(population, toolbox, size, size, 0.7, 0.2, count, verbose=False)[0]


@pytest.mark.parametrize(
    "select", [*map(operators.Roulette, ("elite", "parent", "full")), operators.SpacedRoulette()]
)
def test_a_pickled_population_goes_on_as_the_unbroken_one_does(cell, select):
    random.seed(1)
    toolbox, other = sd.make_toolbox(cell, "paper"), sd.make_toolbox(cell, "paper")
    toolbox.register("select", select)
    other.register("select", pickle.loads(pickle.dumps(select)))
    population = generations(toolbox, toolbox.population(n=30), 10)
    stored = pickle.dumps((population, random.getstate()))
    unbroken = generations(toolbox, population, 10)
    population, state = pickle.loads(stored)
    random.setstate(state)
    assert generations(other, population, 10) == unbroken


def test_islands_that_share_a_toolbox_evolve_as_if_each_had_its_own(cell):
    def evolved(toolboxes):
        random.seed(1)
        islands = [toolbox.population(n=40) for toolbox in toolboxes]
        for _ in range(6):
            islands = [generations(*pair, 3) for pair in zip(toolboxes, islands, strict=True)]
            tools.migRing(islands, 3, tools.selBest)
        return islands

    shared = sd.make_toolbox(cell, "paper")
    assert evolved([shared] * 3) == evolved([sd.make_toolbox(cell, "paper") for _ in range(3)])


def test_the_checkpoint_tutorial_ends_alike_with_and_without_a_break():
    assert tutorials.checkpointed(map, resume=False) == tutorials.checkpointed(map, resume=True)


@pytest.mark.slow
def test_under_scoop_futures_map_gives_what_our_map_gives(isolated):
    script = ROOT / "tests/tutorials.py"
    done = isolated(sys.executable, "-m", "scoop", "-q", "-n", 3, script)
    assert done.returncode == 0, done.stderr
    assert "No answer" not in done.stderr
    found = json.loads(done.stdout)
    assert len(list(Path().glob("*.pid"))) > 1
    islands = found.pop("islands")
    assert islands["last"] < 0.9 * islands["first"]
    assert found == json.loads(spawn(sys.executable, script).stdout)
