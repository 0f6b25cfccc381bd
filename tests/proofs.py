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


def routing_instance(seed, orders=6, working_day=False):
    """Only the vehicles cost anything, so no other part of the cost can hide a bound that is too high."""
    rng = random.Random(seed)
    count, size = rng.randint(1, orders), rng.choice([lambda: rng.randint(0, 5), lambda: rng.uniform(0, 5)])
    fixed, rates = rng.choice([[0], [60], [0, 30, 200]]), rng.choice([[0], [2], [0, 1], [1, 2.5, 4]])
    skip_costs, trips = ([None, None, 40, 150], [1, 2, None]) if working_day else ([None], [1])
    fleet = [
        sd.Vehicle(
            id=f"V{number}",
            capacity=rng.choice([5, 7.5, 10, math.inf]),
            fixed_cost=rng.choice(fixed),
            travel_cost=rng.choice(rates),
            max_trips=rng.choice(trips),
        )
        for number in range(rng.randint(1, 2 if working_day else 3))
    ]
    places = [{"x": rng.uniform(0, 40), "y": rng.uniform(0, 40)} for _ in range(count + 1)]
    legs = [None, *range(0, 50, 4)] if working_day else range(50)
    return sd.Instance(
        machines=["M"],
        vehicles=fleet,
        orders=[
            sd.Order(
                id=str(number),
                processing=[0],
                weight=0,
                size=size(),
                unload=rng.randint(0, 30),
                skip_cost=rng.choice(skip_costs),
                **place,
            )
            for number, place in enumerate(places[1:])
        ],
        depot=sd.Location(**places[0]),
        travel=rng.choice(
            ["euclidean", "euclidean-rounded", [[rng.choice(legs) for _ in places] for _ in places]]
        ),
        return_to_depot=rng.random() < 0.5,
    )


def shop_instance(seed, orders=4, steps=2):
    """Nothing is driven and each order has a vehicle, so only the machines decide the cost."""
    rng = random.Random(seed)
    machines, has_families = ["M1", "M2"][: rng.randint(1, 2)], rng.random() < 0.3

    def step(number):
        times = [rng.choice([None, rng.randint(0, 20), rng.uniform(1, 20)]) for _ in machines]
        times[rng.randrange(len(times))] = rng.randint(1, 20)
        wait, family = rng.choice([0, 0, 4]) * (number > 0), rng.choice("ab") if has_families else None
        return sd.Step(processing=times, load=rng.randint(1, 2), min_wait=wait, family=family)

    def order(name):
        return sd.Order(
            id=name,
            steps=[step(number) for number in range(rng.randint(1, steps))],
            weight=rng.choice([0, 0, 1, 2.5]),
            release=rng.choice([0, 0, rng.randint(0, 20)]),
            due=rng.randint(0, 12 * orders),
            late_cost=rng.randint(1, 5),
            latest=rng.choice([math.inf, math.inf, rng.randint(40, 40 + 20 * orders)]),
            skip_cost=rng.choice([None] * 7 + [60]),
        )

    downtime = sd.Downtime(rng.randint(0, 20), rng.randint(21, 35), rng.random() < 0.5)
    return sd.Instance(
        machines=machines,
        vehicles=[sd.Vehicle(id=f"V{number}", capacity=1) for number in range(orders)],
        orders=[order(str(number)) for number in range(orders)],
        travel=np.zeros((orders + 1, orders + 1)),
        batch_capacity={name: rng.randint(2, 4) for name in machines if rng.random() < 0.3},
        downtime={name: [downtime] for name in machines if rng.random() < 0.3},
        setups={"M1": {"a": {"b": 3}, "b": {"a": 1}}} if has_families else {},
    )


def refined(instance, ceiling):
    bound = LowerBound(instance)
    while bound.refine(math.inf, ceiling):
        pass
    return bound.stated_for(ceiling)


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
        "cheap": LowerBound(instance).stated_for(math.inf),
        "split": departure + driving,
        "subsets": max(proven),
    }
    yield from (
        f"{instance.name}: {name} {b} passes {optimum}" for name, b in bounds.items() if b > optimum + slack
    )
