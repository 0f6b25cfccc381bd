"""The thesis's GA from DEAP's stock parts: what a researcher would write without this package."""

import random
from collections.abc import Callable
from typing import Any

from deap import base, creator, tools

import scheddeliv_deap as sd

# `selRoulette` can only maximise, so fitness is 1 / cost, as in the thesis.
creator.create("InverseCost", base.Fitness, weights=(1.0,))
creator.create("TwoLayers", list, fitness=creator.InverseCost)


def stock_toolbox(instance: sd.Instance, select: Callable[..., Any]) -> base.Toolbox:
    """Lists for layers, `deepcopy` for clones, `cxPartialyMatched`, and a pricing in plain Python."""
    count = len(instance.orders)
    lengths = (count + len(instance.machines) - 1, count + len(instance.vehicles) - 1)
    processing = [order.processing for order in instance.orders]
    weight = [order.weight for order in instance.orders]
    travel = instance.travel_times.tolist()

    def individual() -> Any:
        return creator.TwoLayers(random.sample(range(length), length) for length in lengths)

    def evaluate(layers: Any) -> tuple[float]:
        finish, machine, clock = [0.0] * count, 0, 0.0
        for gene in layers[0]:
            if gene >= count:
                machine, clock = machine + 1, 0.0
            else:
                finish[gene] = clock = clock + processing[gene][machine]
        cost = departure = load = driven = 0.0
        here = 0
        for gene in [*layers[1], count]:
            if gene >= count:
                cost += load * departure
                departure = load = driven = here = 0
            else:
                driven += travel[here][gene + 1]
                cost += weight[gene] * driven
                departure, load, here = max(departure, finish[gene]), load + weight[gene], gene + 1
        return (1 / cost,)

    def mate(a: Any, b: Any) -> tuple[Any, Any]:
        for mine, theirs in zip(a, b, strict=True):
            tools.cxPartialyMatched(mine, theirs)
        return a, b

    def mutate(layers: Any) -> tuple[Any]:
        for layer in layers:
            i, j = random.sample(range(len(layer)), 2)
            layer[i], layer[j] = layer[j], layer[i]
        return (layers,)

    toolbox = base.Toolbox()
    toolbox.register("population", tools.initRepeat, list, individual)
    toolbox.register("evaluate", evaluate)
    toolbox.register("mate", mate)
    toolbox.register("mutate", mutate)
    toolbox.register("select", select)
    return toolbox
