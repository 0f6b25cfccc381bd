"""Small random working days, with steps, fleet rules and terms."""

import math
import random
from dataclasses import replace

import numpy as np
from support import is_refused, mixed_instance, seeds

import scheddeliv_deap as sd
from scheddeliv_deap.model.features import is_day
from scheddeliv_deap.model.terms import TERMS

ORDER_FIELDS = {
    "shelf_life": lambda rng: rng.choice([math.inf, rng.randint(20, 70), rng.randint(30, 120)]),
    "skip_cost": lambda rng: rng.choice([None, rng.randint(0, 900)]),
    "skills": lambda rng: rng.choice([[], [], ["fridge"], ["lift"]]),
}
VEHICLE_FIELDS = {
    "max_trips": lambda rng: rng.choice([1, 2, 2, None]),
    "loading": lambda rng: rng.randint(0, 15),
    "shift_start": lambda rng: rng.choice([0, rng.randint(0, 80)]),
    "shift_end": lambda rng: rng.choice([math.inf, rng.randint(150, 450)]),
}
STEP_FIELDS = {
    "min_wait": lambda rng: rng.choice([0, rng.randint(0, 15)]),
    "max_wait": lambda rng: rng.choice([math.inf, 0, rng.randint(0, 30)]),
    "family": lambda rng: rng.choice([None, "a", "a", "b"]),
    "release": lambda rng: rng.choice([None, rng.randint(0, 60)]),
    "load": lambda rng: rng.choice([None, 0, 1, 2]),
    "shelf_life": lambda rng: rng.choice([None, None, rng.randint(50, 150)]),
}
# Format 3's fields for delivery. All times are whole, so a break's best start is too.
DELIVERY_FIELDS = {
    "parking": lambda rng: rng.choice([0, rng.randint(1, 12)]),
    "pickup": lambda rng: rng.choice([0, rng.randint(0, 6)]),
}
FLEET_FIELDS = {
    "max_duration": lambda rng: rng.choice([math.inf, rng.randint(40, 120), rng.randint(100, 300)]),
    "max_orders": lambda rng: rng.choice([math.inf, rng.randint(1, 4)]),
    "travel_factor": lambda rng: rng.choice([1, 1, 2]),
    "profile": lambda rng: rng.choice([None, "bicycle"]),
}
FLEET_RULES = (*DELIVERY_FIELDS, *FLEET_FIELDS, "breaks", "windows", "units", "plants", "addresses")


def day_instance(seed, orders=4, machines=2, vehicles=2):
    """`mixed_instance`, with a random mix of a working day's fields. It may have no plan."""
    instance, rng = mixed_instance(seed, orders, machines, vehicles), random.Random(f"day {seed}")
    share = rng.choice([0.25, 0.6, 0.9])
    chosen = {name for name in (*ORDER_FIELDS, *VEHICLE_FIELDS, "downtime", "roads") if rng.random() < share}

    def drawn(fields):
        return {name: draw(rng) for name, draw in fields.items() if name in chosen}

    def downtime():
        times = sorted(rng.sample(range(0, 150, 5), 2 * rng.randint(0, 2)))
        return [sd.Downtime(a, b, rng.random() < 0.5) for a, b in zip(times[::2], times[1::2], strict=True)]

    weight = {"weight": 0} if rng.random() < 0.25 else {}
    skills = [["fridge"], ["lift"], ["fridge", "lift"], ["fridge", "lift"]]
    fleet = [replace(each, skills=rng.choice(skills), **drawn(VEHICLE_FIELDS)) for each in instance.vehicles]
    instance = replace(
        instance,
        orders=[replace(order, **weight, **drawn(ORDER_FIELDS)) for order in instance.orders],
        vehicles=fleet,
        downtime={machine: downtime() for machine in instance.machines if "downtime" in chosen},
        travel=[
            [None if "roads" in chosen and rng.random() < 0.15 else t for t in row] for row in instance.travel
        ],
    )
    return (
        instance if is_day(instance) else replace(instance, vehicles=[replace(v, max_trips=2) for v in fleet])
    )


def day_instances(**sizes):
    return seeds.map(lambda seed: day_instance(seed, **sizes)).filter(lambda one: not is_refused(one))


def with_steps(instance, most=3):
    """Some orders are made in up to so many steps, with a random mix of their fields and of batches."""
    rng = random.Random(f"steps {instance.orders}")
    share = rng.choice([0.3, 0.6, 0.9])
    chosen = {name for name in (*STEP_FIELDS, "after", "batches", "used_at") if rng.random() < share}

    def step(number):
        times = [rng.choice([None, rng.randint(0, 20), rng.randint(0, 20)]) for _ in instance.machines]
        times[rng.randrange(len(times))] = rng.randint(0, 20)
        fields = {name: draw(rng) for name, draw in STEP_FIELDS.items() if name in chosen}
        if "after" in chosen:
            fields["after"] = [earlier for earlier in range(1, number) if rng.random() < 0.5]
        if number == 1 or fields.get("after") == []:
            fields |= {"min_wait": 0, "max_wait": math.inf}
        fields["max_wait"] = fields.get("min_wait", 0) + fields.get("max_wait", math.inf)
        return sd.Step(processing=times, **fields)

    def stepped(order):
        count, used_at = rng.randint(1, most), rng.choice([0, rng.randint(0, 200)]) * ("used_at" in chosen)
        if count == 1:
            return replace(order, used_at=used_at, load=rng.randint(1, 2))
        return replace(order, processing=(), steps=[step(n) for n in range(1, count + 1)], used_at=used_at)

    orders = list(map(stepped, instance.orders))
    ovens = [m for m in instance.machines if "batches" in chosen and rng.random() < 0.7]
    if not ovens and not any(order.steps for order in orders):
        ovens = instance.machines[:1]
    return replace(instance, orders=orders, batch_capacity={name: rng.randint(2, 5) for name in ovens})


def step_instance(seed, orders=4, machines=2, vehicles=2, steps=3):
    return with_steps((day_instance if seed % 3 else mixed_instance)(seed, orders, machines, vehicles), steps)


def step_instances(**sizes):
    return seeds.map(lambda seed: step_instance(seed, **sizes)).filter(lambda one: not is_refused(one))


def with_fleet_rules(instance, rules=None):
    """These of FLEET_RULES, or a random mix."""
    rng = random.Random(f"fleet {instance.orders}")
    share = rng.choice([0.2, 0.4, 0.8])
    chosen = set(rules or [name for name in FLEET_RULES if rng.random() < share] or ["breaks"])
    plants, count = 1 + ("plants" in chosen), len(instance.orders)

    def drawn(fields):
        return {name: draw(rng) for name, draw in fields.items() if name in chosen}

    def in_units(amount, most):
        return (
            {"kg": amount, "crates": rng.randint(most // 2, most)} if "units" in chosen and amount else amount
        )

    def order_with(order):
        fields = drawn(DELIVERY_FIELDS)
        fields |= {"size": in_units(order.size, 3), "pickup": in_units(fields.get("pickup", 0), 3)}
        if "windows" in chosen and rng.random() < 0.7:
            times = sorted(rng.sample(range(260), 2 * rng.randint(2, 3) - 1))
            times.append(times[-1] + rng.choice([20, 400]))
            fields |= {
                "windows": list(zip(times[::2], times[1::2], strict=True)),
                "earliest": 0,
                "latest": math.inf,
            }
        return replace(order, **fields)

    def vehicle_with(vehicle):
        breaks, time = [], 0
        for _ in range(rng.choice([0, 1, 1, 1, 2]) if "breaks" in chosen else 0):
            earliest, leeway = (
                time + rng.randint(0, 110),
                rng.choice([0, rng.randint(5, 25 if breaks else 50)]),
            )
            breaks.append(sd.Break(earliest, earliest + leeway, rng.randint(5, 30)))
            time = earliest + leeway + breaks[-1].duration
        rng.shuffle(breaks)
        plant, capacity = rng.choice("AB") if plants > 1 else None, in_units(vehicle.capacity, 2 * count + 2)
        return replace(vehicle, **drawn(FLEET_FIELDS), breaks=breaks, plant=plant, capacity=capacity)

    def matrix(times):
        places = [0] * plants + [
            rng.choice([k, 1]) if "addresses" in chosen else k for k in range(1, count + 1)
        ]
        times = times[np.ix_(places, places)]
        if plants > 1:
            times[1], times[:, 1] = ([rng.randint(0, 40) for _ in places] for _ in range(2))
        return times

    machines = [instance.machines[k::2] + instance.machines[:1] * (rng.random() < 0.3) for k in (0, 1)]
    other = np.array([[rng.randint(0, 40) for _ in range(count + 1)] for _ in range(count + 1)], float)
    return replace(
        instance,
        orders=list(map(order_with, instance.orders)),
        vehicles=list(map(vehicle_with, instance.vehicles)),
        plants=[sd.Plant(id=name, machines=own) for name, own in zip("AB", machines, strict=True)]
        * (plants > 1),
        travel=matrix(np.where(np.eye(count + 1), 0, instance.travel_times)),
        profiles={"bicycle": matrix(other)} if "profile" in chosen else {},
    )


def fleet_instance(seed, orders=3, machines=2, vehicles=2, rules=None):
    return with_fleet_rules(
        (day_instance if seed % 3 else mixed_instance)(seed, orders, machines, vehicles), rules
    )


def fleet_instances(**sizes):
    return seeds.map(lambda seed: fleet_instance(seed, **sizes)).filter(lambda one: not is_refused(one))


def with_terms(instance, terms=TERMS):
    """Some of these terms, each with a weight that may or may not outweigh the usual cost."""
    rng = random.Random(repr(instance.orders))
    orders = [replace(order, due=rng.choice([order.due, rng.randint(0, 150)])) for order in instance.orders]
    chosen = rng.sample(sorted(terms), rng.randint(1, min(3, len(terms))))
    return replace(instance, orders=orders, objective={term: rng.choice([2, 30, 500]) for term in chosen})
