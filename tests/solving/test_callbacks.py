"""What `solve` takes from DEAP's habits: statistics, a hall of fame, callbacks, rates and checkpoints."""

import random
import signal

import numpy as np
import pytest
from deap import tools

import scheddeliv_deap as sd
from scheddeliv_deap.genetic.fitness import fitness_class

PAPER = {"method": "paper", "seed": 1, "population": 30, "bound_share": 0}
each_engine = pytest.mark.parametrize("engine", ["deap", "compiled"])


def statistics():
    stats = tools.Statistics(lambda one: one.fitness.values)
    stats.register("min", np.min, axis=0)
    stats.register("avg", np.mean)
    return stats


@each_engine
def test_stats_and_the_hall_of_fame_follow_a_run_without_changing_it(cell, engine):
    hall = tools.HallOfFame(3)
    result = sd.solve(cell, engine=engine, generations=8, stats=statistics(), halloffame=hall, **PAPER)
    assert result.plan == sd.solve(cell, engine=engine, generations=8, **PAPER).plan
    assert result.logbook.select("avg") == pytest.approx(result.logbook.select("mean"))
    assert result.logbook.header[-2:] == ["min", "avg"]
    assert hall[0].fitness.values == result.fitness == tuple(result.logbook[-1]["min"])
    assert (len(hall), len(result.population)) == (3, 30)
    assert tools.selBest(result.population, 1)[0].fitness.values == result.fitness


def test_several_statistics_become_chapters(cell):
    stats = tools.MultiStatistics(trips=tools.Statistics(lambda one: len(one.vehicles.groups())))
    stats.register("mean", np.mean)
    logbook = sd.solve(cell, generations=2, stats=stats, **PAPER).logbook
    assert logbook.chapters["trips"].select("mean") == [3, 3, 3]
    assert "trips" in str(logbook)


@each_engine
def test_a_callback_sees_each_generation_and_can_stop_the_run(cell, engine):
    seen = []

    def callback(state):
        seen.append((state.generation, len(state.population), state.best.fitness.values[0]))
        return state.generation == 4

    result = sd.solve(cell, engine=engine, generations=50, callback=callback, **PAPER)
    assert (result.stopped, result.generations) == ("callback", 4)
    assert seen == [(row["gen"], 30, row["best"]) for row in result.logbook]
    assert "callback stopped it" in result.summary()


@each_engine
def test_rates_may_be_functions_of_the_generation(cell, engine):
    rates = {"crossover_rate": 0, "mutation_rate": lambda generation: generation % 2}
    result = sd.solve(cell, engine=engine, generations=4, **rates, **PAPER)
    assert result.logbook.select("nevals") == [30, 30, 0, 30, 0]
    assert result.settings["mutation_rate"].endswith("<lambda>")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"mutation_rate": lambda generation: generation / 2}, "generation 3: the mutation rate must lie"),
        ({"crossover_rate": lambda _: None}, "returned None"),
        ({"stats": [np.mean]}, "stats must be DEAP's Statistics"),
        ({"halloffame": 5}, "halloffame must be a hall of fame"),
        ({"method": "wspt", "callback": print}, "takes no callback"),
        ({"method": "exact", "checkpoint": "kept"}, "takes no checkpoint"),
    ],
)
def test_slips_are_refused(example, options, message):
    with pytest.raises(sd.InputError, match=message):
        sd.solve(example, **(PAPER | {"generations": 5} | options))


def noisy_toolbox(instance):
    """Two objectives, and operators that draw from NumPy's generator."""
    toolbox = sd.make_toolbox(instance, "paper", fitness=fitness_class("min,max"))

    def mutate(individual):
        np.random.shuffle(genes := individual.vehicles.copy())
        individual.vehicles = genes
        return (individual,)

    toolbox.register("mutate", mutate)
    toolbox.register("evaluate", lambda one: (toolbox.measure(one).cost, np.random.rand()))
    return toolbox


def test_the_seed_also_seeds_numpy_and_leaves_the_callers_generator_alone(cell):
    runs = []
    for own_seed in (1, 2):
        np.random.seed(own_seed)
        runs.append(sd.solve(cell, toolbox=noisy_toolbox(cell), generations=3, mutation_rate=0.5, **PAPER))
        assert np.random.rand() == np.random.RandomState(own_seed).rand()
    assert (runs[0].population, runs[0].fitness) == (runs[1].population, runs[1].fitness)


@pytest.mark.parametrize("kind", ["deap", "compiled", "own"])
def test_a_checkpoint_goes_on_to_the_unbroken_runs_end(cell, kind):
    def solved(generations, **options):
        how = {"toolbox": noisy_toolbox(cell)} if kind == "own" else {"engine": kind}
        hall, stats, rate = tools.HallOfFame(4), statistics(), lambda generation: 1 / (1 + generation)
        options |= {"generations": generations, "halloffame": hall, "stats": stats, "mutation_rate": rate}
        result = sd.solve(cell, **how, **options, **PAPER)
        return result.plan, result.fitness, result.population, result.logbook.select("avg"), list(hall)

    assert solved(5, checkpoint="kept") == solved(5, checkpoint="kept")
    unbroken = solved(12)
    assert solved(12, checkpoint="kept") == unbroken
    assert sd.load_plan("kept/plan.json") == unbroken[0]


def test_a_checkpoint_of_another_run_is_refused(cell, example, command):
    sd.solve(cell, generations=2, checkpoint="kept", **PAPER)
    for instance, options, message in (
        (example, {}, "another instance"),
        (cell, {"seed": 2}, "began with seed=1"),
        (cell, {"toolbox": noisy_toolbox(cell)}, "began with the operators"),
    ):
        with pytest.raises(sd.InputError, match=message):
            sd.solve(instance, generations=4, checkpoint="kept", **(PAPER | options))
    assert command("--resume", "kept", "--generations", 4)[0] == 0
    assert sd.load_run("kept").plan == sd.solve(cell, generations=4, **PAPER).plan


def test_ctrl_c_can_be_let_through_a_loop_of_solves(cell):
    def interrupt(state):
        if state.generation == 2:
            signal.raise_signal(signal.SIGINT)

    state = random.getstate()
    with pytest.raises(KeyboardInterrupt) as caught:
        sd.solve(cell, generations=50, callback=interrupt, raise_on_interrupt=True, **PAPER)
    (result,) = caught.value.args
    assert (result.stopped, result.generations, random.getstate()) == ("interrupted", 2, state)


def test_plots_take_a_plan_and_convergence_goes_by_generation(cell):
    result = sd.solve(cell, generations=3, **PAPER)
    for plot in (sd.plot_gantt, sd.plot_routes):
        lines = [plot(*shown, instance=cell).lines for shown in ([result], [result.plan])]
        assert [line.get_xydata().tolist() for line in lines[0]] == [
            line.get_xydata().tolist() for line in lines[1]
        ]
        with pytest.raises(sd.InputError, match="add instance="):
            plot(result.plan)
    assert list(sd.plot_convergence(result, by="generation").lines[0].get_xdata()) == [0, 1, 2, 3]
