"""Programs in the manner of DEAP's tutorials. The script runs them all, with `futures.map` under SCOOP."""

import json
import os
import pickle
import random
from pathlib import Path

import scoop
from deap import algorithms, base, creator, tools
from scoop import futures

import scheddeliv_deap as sd

creator.create("FitnessMax", base.Fitness, weights=(1.0,))
creator.create("FitnessMulti", base.Fitness, weights=(-1.0, -1.0))
INSTANCE = sd.load("similar-n20-m4")


def one_over_cost(individual, measure):
    Path(f"{os.getpid()}.pid").touch()
    return (1 / measure(individual).cost,)


def delivery_and_driving(individual, measure):
    figures = measure(individual)
    return figures.parts.delivery, figures.driving


def maximising_toolbox():
    toolbox = sd.make_toolbox(INSTANCE, "paper", fitness=creator.FitnessMax)
    toolbox.register("evaluate", one_over_cost, measure=toolbox.measure)
    return toolbox


def with_map(toolbox, spread):
    """Python's `map` stands for ours, which the toolbox has already."""
    if spread is not map:
        toolbox.register("map", spread)
    return toolbox


def solved(spread, method):
    toolbox = with_map(sd.make_toolbox(INSTANCE, method), spread)
    return repr(sd.solve(INSTANCE, toolbox=toolbox, seed=1, generations=2, population=6).plan)


def maximised(spread):
    toolbox = with_map(maximising_toolbox(), spread)
    result = sd.solve(INSTANCE, toolbox=toolbox, seed=1, generations=50, population=100)
    kind = type(result.population[0].fitness).__name__
    return {
        "first": result.logbook[0]["best"],
        "cost": result.cost,
        "fitness": result.fitness[0],
        "class": kind,
    }


def nsga2(spread):
    toolbox = with_map(sd.make_toolbox(INSTANCE, "paper", fitness=creator.FitnessMulti), spread)
    toolbox.register("evaluate", delivery_and_driving, measure=toolbox.measure)
    toolbox.register("select", tools.selNSGA2)
    front = tools.ParetoFront()
    sd.solve(
        INSTANCE, toolbox=toolbox, halloffame=front, seed=1, generations=40, population=40, mutation_rate=0.4
    )
    assert all(one.fitness.values == toolbox.evaluate(one) for one in front)
    return [one.fitness.values for one in front]


def checkpointed(spread, resume):
    """With `resume`, it goes on from the pickle that the call without it wrote half way."""
    toolbox = with_map(sd.make_toolbox(INSTANCE, "paper"), spread)
    random.seed(1)
    state = {"population": toolbox.population(n=40), "next": 0, "hall": tools.HallOfFame(1)}
    if resume:
        state = pickle.loads(Path("state.pickle").read_bytes())
        random.setstate(state["random"])
    population, hall = state["population"], state["hall"]
    for generation in range(state["next"], 12):
        population = algorithms.varAnd(population, toolbox, 0.6, 0.3)
        new = [one for one in population if not one.fitness.valid]
        for one, values in zip(new, toolbox.map(toolbox.evaluate, new), strict=True):
            one.fitness.values = values
        hall.update(population)
        population = toolbox.select(population, k=len(population))
        if generation == 5:
            state = {"population": population, "next": 6, "hall": hall, "random": random.getstate()}
            Path("state.pickle").write_bytes(pickle.dumps(state))
    return repr([hall[0], *population])


def islands(spread):
    """Each island is a task, which takes the toolbox with it."""
    toolbox = with_map(sd.make_toolbox(INSTANCE, "paper"), spread)
    populations = [toolbox.population(n=100) for _ in range(4)]
    first = min(toolbox.evaluate(one)[0] for population in populations for one in population)
    rates = {"mu": 100, "lambda_": 100, "cxpb": 0.7, "mutpb": 0.3}
    toolbox.register("algorithm", algorithms.eaMuPlusLambda, toolbox=toolbox, ngen=15, verbose=False, **rates)
    for _ in range(5):
        populations = [population for population, _ in toolbox.map(toolbox.algorithm, populations)]
        tools.migRing(populations, 5, tools.selBest)
    return {"first": first, "last": min(one.fitness.values[0] for each in populations for one in each)}


if __name__ == "__main__":
    spread = futures.map if scoop.IS_RUNNING else map
    results = {
        "plans": [solved(spread, method) for method in ("paper", "memetic")],
        # A map that we cannot recognise.
        "wrapped": solved(lambda *arguments: spread(*arguments), "memetic"),
        "maximised": maximised(spread),
        "front": nsga2(spread),
        "checkpoint": [checkpointed(spread, resume) for resume in (False, True)],
    }
    if scoop.IS_RUNNING:
        results["islands"] = islands(spread)
    print(json.dumps(results))
