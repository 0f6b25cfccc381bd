"""Small random working days, and a brute force for them that knows only the plain pricing."""

import itertools
import math
import random
from dataclasses import replace

from proofs import refined
from support import arrangements, is_refused, mixed_instance, seeds

import scheddeliv_deap as sd
from scheddeliv_deap.model.downtime import earliest_work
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
# No small day's plan needs a later time.
HORIZON = 2500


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


def with_terms(instance, terms=TERMS):
    """Some of these terms, each with a weight that may or may not outweigh the usual cost."""
    rng = random.Random(repr(instance.orders))
    orders = [replace(order, due=rng.choice([order.due, rng.randint(0, 150)])) for order in instance.orders]
    chosen = rng.sample(sorted(terms), rng.randint(1, min(3, len(terms))))
    return replace(instance, orders=orders, objective={term: rng.choice([2, 30, 500]) for term in chosen})


def faults(seed, orders):
    return faults_on(day_instance(seed, orders))


def faults_on(instance):
    """Where the proofs, the search or the bound disagree with brute force."""
    least = least_cost(instance)
    try:
        cost = sd.solve(instance, seed=1, generations=4, population=8, workers=1).cost
    except (sd.InputError, sd.InfeasibleError):
        cost = math.inf
    if not math.isclose(cost, least, abs_tol=1e-2):
        yield f"the search gives {cost}, and brute force {least}"
    if least < math.inf and (bound := refined(instance, least)) > least + 1e-6:
        yield f"the bound is {bound}, and brute force gives {least}"


def least_cost(instance):
    """The least cost over every feasible plan, with any idle time; or infinity if there is none."""
    best = math.inf
    for plan in all_plans(instance):
        best = min(best, cost_with_idle_time(instance, plan, best))
    return best


def cost_with_idle_time(instance, plan, ceiling=math.inf):
    """Begin stale orders later until none is stale. That never lowers the cost, nor repairs another rule."""
    orders = {order.id: order for order in instance.orders}
    while True:
        pricing = sd.check(instance, plan)
        if pricing.cost is None or pricing.cost >= ceiling:
            return math.inf
        if not pricing.violations:
            return pricing.cost
        if any("shelf life" not in fault for fault in pricing.violations):
            return math.inf
        starts = dict(plan.starts)
        for entry in pricing.entries:
            order = orders[entry.order]
            if entry.finish > HORIZON:
                return math.inf
            if entry.delivery - entry.finish > order.shelf_life + 1e-6:
                starts[order.id] = _least_start(instance, order, entry)
        plan = replace(plan, starts=starts)


def _least_start(instance, order, entry):
    """By bisection, from which the order is fresh at its present delivery."""
    downtime = instance.downtime.get(entry.machine, ())
    needed, wanted = (
        order.processing[instance.machines.index(entry.machine)],
        entry.delivery - order.shelf_life,
    )
    early, late = entry.start, wanted
    if earliest_work(downtime, wanted - needed, needed)[1] == wanted:
        return wanted - needed
    while late - early > 1e-7:
        middle = (early + late) / 2
        early, late = (
            (early, middle) if earliest_work(downtime, middle, needed)[1] >= wanted else (middle, late)
        )
    return late


def all_plans(instance):
    optional = [order.id for order in instance.orders if order.skip_cost is not None]
    for count in range(len(optional) + 1):
        for unserved in itertools.combinations(optional, count):
            ids = [order.id for order in instance.orders if order.id not in unserved]
            schedules = [
                {name: [ids[i] for i in queue] for name, queue in zip(instance.machines, queues, strict=True)}
                for queues in arrangements(len(ids), len(instance.machines))
            ]
            for days in arrangements(len(ids), len(instance.vehicles)):
                cuts = (
                    _trips(v, [ids[i] for i in day]) for v, day in zip(instance.vehicles, days, strict=True)
                )
                for routes in itertools.product(*cuts):
                    for machines in schedules:
                        yield sd.Plan(machines, [*itertools.chain(*routes)], unserved=unserved)


def _trips(vehicle, day):
    """Every way to cut a vehicle's orders into trips that it may make."""
    for count in range(min(vehicle.max_trips or len(day), len(day))):
        for cuts in itertools.combinations(range(1, len(day)), count):
            yield [sd.Route(vehicle.id, day[a:b]) for a, b in itertools.pairwise((0, *cuts, len(day)))]
    if not day:
        yield []
