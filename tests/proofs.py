"""Holding the exact solver and each bound to brute force."""

import math
import random

import numpy as np
from exhaustive import least_cost

import scheddeliv_deap as sd
from scheddeliv_deap.bounds.base_model import base_model_of
from scheddeliv_deap.bounds.departures import departure_bounds
from scheddeliv_deap.bounds.driving import driving_bounds
from scheddeliv_deap.bounds.exact import Proof
from scheddeliv_deap.bounds.lower_bound import LowerBound


def small_instance(seed):
    """Up to six orders. Times are whole or not, often zero or alike, and travel is mostly not metric."""
    rng, choose = np.random.RandomState(seed), random.Random(seed).choice
    n = choose([1, 2, 3, 4, 4, 5, 5, 5, 6])
    m, r = choose([1, 2, 2, 3] if n < 6 else [1, 2]), choose([1, 2, 2, 3, 3, 5] if n < 5 else [1, 2, 3])

    def drawn(*shape):
        values = rng.uniform(0, choose([3, 50, 1000]), shape) * (
            rng.rand(*shape) >= choose([0, 0, 0, 0.3, 0.7])
        )
        return values.round() if choose([True, False]) else values

    processing = drawn(n, m)[:, choose([list(range(m)), list(range(m)), [0] * m])]
    places = choose([{"travel": drawn(n + 1, n + 1)}] * 3 + [{"coordinates": drawn(n + 1, 2)}])
    if "coordinates" in places:
        places["travel"] = choose(["euclidean", "euclidean-rounded"])
    return sd.from_arrays(
        processing, r, weight=drawn(n), unload=choose([0, 0, drawn(n)]), name=f"seed {seed}", **places
    )


def refined(instance, ceiling):
    bound = LowerBound(instance)
    while bound.refine(math.inf, ceiling):
        pass
    return bound.beside(ceiling)


def faults(instance):
    optimum, (weight, processing, travel) = least_cost(instance), base_model_of(instance)
    vehicles, slack = len(instance.vehicles), 1e-11 * optimum + 1e-9
    proof = Proof(instance, math.inf)
    proven = list(proof.bounds())
    for cost in (proven[-1], sd.check(instance, proof.plan()).cost):
        if abs(cost - optimum) > 1e-10 * optimum + 1e-9:
            yield f"{instance.name}: exact gives {cost}, and brute force {optimum}"
    departure = max(departure_bounds(weight, processing, processing.min(axis=1), vehicles))
    driving = max(driving_bounds(weight, travel, vehicles), default=0)
    bounds = {
        "cheap": LowerBound(instance).beside(math.inf),
        "split": departure + driving,
        "subsets": max(proven),
    }
    yield from (
        f"{instance.name}: {name} {b} passes {optimum}" for name, b in bounds.items() if b > optimum + slack
    )
