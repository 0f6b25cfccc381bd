"""Objectives of one's own: against a plain annealer, a front against a sweep, and the cost of an operator."""

import argparse
from collections.abc import Callable
from dataclasses import replace
from statistics import mean, median
from typing import Any

import moocore
import numba
import numpy as np
from common import gap, warm_up
from plain_annealer import PlainAnnealer
from targets import Targets

import scheddeliv_deap as sd
from scheddeliv_deap.parallel.workers import core_count

Function = Callable[[Any], Any]
INSTANCES = ["short-n40-m4", "60x5x4", "similar-n80-m8", "long-n120-m4"]
FIVE_OBJECTIVES = ["last_delivery", "max_lateness", "energy", "pairs_apart", "with_driving"]
# The peer's first and last temperatures. Of five that were tried, each of these was the best somewhere.
COOLINGS = ((0.3, 0.001), (0.05, 0.002))
SWEEPS = (8, 24)


def objectives_for(instance: sd.Instance) -> dict[str, Function]:
    """Their data are drawn for the instance, always alike."""
    rng, orders = np.random.default_rng(0), len(instance.orders)
    simple = sd.solve(instance, method="wspt-nearest")
    due = rng.uniform(0.1, 0.5, orders) * simple.timetable["delivery"].max()
    power = rng.uniform(1, 5, len(instance.machines)) * mean(order.weight for order in instance.orders)
    # Each pair is two orders that lie close together, and so would share a vehicle.
    ones = rng.choice(orders, 10, replace=False)
    others = np.argsort(instance.travel_times[1:, 1:][ones] + 1e9 * np.isin(range(orders), ones))[:, 0].copy()
    penalty, price = simple.cost / 10, simple.cost / simple.timetable["delivery"].max() / 10

    def last_delivery(figures: Any) -> float:
        return figures.deliveries.max()

    def max_lateness(figures: Any) -> float:
        return (figures.deliveries - due).max()

    def energy(figures: Any) -> float:
        return figures.cost + 10 * (power[figures.machines] * (figures.finishes - figures.starts)).sum()

    def pairs_apart(figures: Any) -> float:
        return figures.cost + penalty * (figures.vehicles[ones] == figures.vehicles[others]).sum()

    def with_driving(figures: Any) -> float:
        return figures.cost + price * figures.driving

    def makespan(figures: Any) -> float:
        return figures.makespan

    def tardiness(figures: Any) -> float:
        return np.maximum(figures.deliveries - due, 0).sum()

    def late_count(figures: Any) -> float:
        return (figures.deliveries > due).sum()

    def squares(figures: Any) -> float:
        return (figures.deliveries**2).sum()

    def waiting(figures: Any) -> float:
        return (figures.deliveries - figures.finishes).max()

    functions = (last_delivery, max_lateness, energy, pairs_apart, with_driving)
    return {each.__name__: each for each in (*functions, makespan, tardiness, late_count, squares, waiting)}


def annealer(arguments: argparse.Namespace, targets: Targets) -> None:
    """The peer gets the best of its coolings for each case, which favours it."""
    print("Means over the seeds: ours, the plain annealer, and per cent above that")
    for instance in map(instance_named, arguments.instances):
        for name, function in objectives_for(instance).items():
            if name not in arguments.objectives:
                continue
            toolbox, peer = sd.make_toolbox(instance, objective=function), PlainAnnealer(instance, function)
            ours = mean(
                sd.solve(instance, toolbox=toolbox, seed=seed, time_limit=arguments.seconds).fitness[0]
                for seed in arguments.seeds
            )
            theirs = min(
                mean(
                    function(
                        toolbox.measure(
                            toolbox.encode(peer.solve(arguments.seconds, core_count(), seed, *cooling))
                        )
                    )
                    for seed in arguments.seeds
                )
                for cooling in COOLINGS
            )
            targets.at_most(f"{instance.name} {name} {ours:.7g} {theirs:.7g}", gap(ours, theirs), 0)


def delivery_and_driving(figures: sd.PlanFigures) -> tuple[float, float]:
    return figures.parts.delivery, figures.driving


def front(arguments: argparse.Namespace, targets: Targets) -> None:
    """The sweep is the best of those with so many prices, each of which gets the whole time."""
    for instance in map(instance_named, arguments.instances):
        toolbox, ratios = sd.make_toolbox(instance, objective=delivery_and_driving), []
        for seed in arguments.seeds:
            result = sd.solve(instance, toolbox=toolbox, seed=seed, time_limit=arguments.seconds)
            fronts = [[point.values for point in result.front]]
            fronts += [sweep(toolbox, count, arguments.seconds, seed) for count in SWEEPS]
            ours, *swept = hypervolumes(fronts)
            ratios.append(ours / max(swept))
            print(f"  {len(result.front)} points: {ours:.4f}; sweeps:", *(f"{each:.4f}" for each in swept))
        targets.at_least(f"{instance.name}, hypervolume against the sweep's", mean(ratios), 1)


def sweep(toolbox: sd.Toolbox, count: int, seconds: float, seed: int) -> list[tuple[float, float]]:
    instance, points = toolbox.instance, []
    delivery, driving = delivery_and_driving(toolbox.measure(toolbox.population(n=1)[0]))
    for price in (0, *np.geomspace(0.01, 10, count - 1) * delivery / driving):
        priced = replace(instance, vehicles=[replace(each, travel_cost=price) for each in instance.vehicles])
        plan = sd.solve(priced, seed=seed, time_limit=seconds / count, bound_share=0).plan
        points.append(delivery_and_driving(toolbox.measure(toolbox.encode(plan))))
    return points


def hypervolumes(fronts: list[list[Any]]) -> list[float]:
    """Up to a point a tenth beyond the ends of their joint front."""
    joint = moocore.filter_dominated(np.concatenate(fronts))
    best, span = joint.min(axis=0), 1.1 * np.ptp(joint, axis=0)
    return [moocore.hypervolume((np.array(each) - best) / span, ref=[1, 1]) for each in fronts]


@numba.njit
def own_pmx(a: np.ndarray, b: np.ndarray) -> None:
    first, last = np.random.randint(len(a)), np.random.randint(len(a))
    for child, donor in ((a, b.copy()), (b, a.copy())):
        place = np.empty_like(child)
        for at in range(len(child)):
            place[child[at]] = at
        for at in range(min(first, last), max(first, last) + 1):
            other, outgoing = place[donor[at]], child[at]
            child[other], child[at], place[outgoing] = outgoing, donor[at], other


def own_pmx_by_hand(a: sd.Individual, b: sd.Individual) -> tuple[sd.Individual, sd.Individual]:
    layers = [np.array(layer) for layer in (a.machines, b.machines, a.vehicles, b.vehicles)]
    own_pmx(layers[0], layers[1])
    own_pmx(layers[2], layers[3])
    a.machines, b.machines, a.vehicles, b.vehicles = layers
    return a, b


def crossover(_: argparse.Namespace, targets: Targets) -> None:
    """Whole generations of the method paper, on one core, by turns."""
    instance, seconds = sd.load("short-n120-m8"), dict[str, list[float]]()
    mates = {
        "built-in": sd.operators.cx_pmx,
        "layerwise": sd.operators.layerwise(own_pmx, arrays=True),
        "by hand": own_pmx_by_hand,
    }
    for seed in range(6):
        for name, mate in mates.items():
            toolbox = sd.make_toolbox(instance, "paper")
            toolbox.register("mate", mate)
            result = sd.solve(
                instance,
                toolbox=toolbox,
                seed=seed,
                generations=10,
                population=2000,
                workers=1,
                bound_share=0,
            )
            times = result.logbook.select("seconds")
            seconds.setdefault(name, []).append((times[-1] - times[1]) / (9 * 2000))
    each = {name: median(times) for name, times in seconds.items()}
    print(
        "Microseconds for each offspring:",
        ", ".join(f"{name} {1e6 * time:.1f}" for name, time in each.items()),
    )
    targets.at_most("An own crossover against the built-in one", each["layerwise"] / each["built-in"], 2)


def instance_named(name: str) -> sd.Instance:
    """A thesis cell, or like 60x5x4 for a generated instance of so many orders, machines and vehicles."""
    return sd.generate(*map(int, name.split("x")), seed=7) if name[0].isdigit() else sd.load(name)


def main() -> int:
    parts = {part.__name__: part for part in (annealer, front, crossover)}
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("parts", nargs="+", choices=parts)
    add("--instances", nargs="+", default=INSTANCES, help=instance_named.__doc__)
    add("--objectives", nargs="+", default=FIVE_OBJECTIVES)
    add("--seconds", type=float, default=5)
    add("--seeds", type=int, nargs="+", default=[1])
    arguments, targets = parser.parse_args(), Targets()
    warm_up()
    for name in arguments.parts:
        parts[name](arguments, targets)
    return targets.exit_status()


if __name__ == "__main__":
    raise SystemExit(main())
