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
from scheddeliv_deap.model.plan import starts_of, with_starts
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
    """Delay steps until none is stale or waits too long. That lowers no cost, and mends nothing else."""
    while True:
        pricing = sd.check(instance, plan)
        if pricing.cost is None or pricing.cost >= ceiling:
            return math.inf
        if not pricing.violations:
            return pricing.cost
        if any(
            "shelf life" not in fault and "over its max_wait" not in fault for fault in pricing.violations
        ):
            return math.inf
        used_at, starts = {order.id: order.used_at for order in instance.orders}, starts_of(plan)
        for entry in pricing.entries:
            if entry.finish > HORIZON:
                return math.inf
            for step in instance._steps_of[entry.order]:
                limits = [
                    pricing._making[key].start - instance._steps[key].max_wait for key in step.successors
                ]
                wanted = max([max(entry.delivery, used_at[entry.order]) - step.shelf_life, *limits])
                if wanted > pricing._making[step.key].finish + 1e-6:
                    starts[step.key] = _least_start(instance, pricing._making[step.key], wanted)
        plan = with_starts(instance, plan, starts)


def _least_start(instance, making, wanted):
    """By bisection, from which the step ends no earlier than is wanted."""
    downtime, needed = instance.downtime.get(making.machine, ()), making.batch.duration
    early, late = making.start, wanted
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
            schedules = list(_schedules(instance, [key for key in instance._steps if key.order in ids]))
            for days in arrangements(len(ids), len(instance.vehicles)):
                cuts = (
                    _trips(v, [ids[i] for i in day]) for v, day in zip(instance.vehicles, days, strict=True)
                )
                for routes in itertools.product(*cuts):
                    for machines in schedules:
                        yield sd.Plan(machines, [*itertools.chain(*routes)], unserved=unserved)


def _schedules(instance, keys):
    """Every way to put these steps on machines that can do them, and to cut those sequences into batches."""
    for queues in arrangements(len(keys), len(instance.machines)):
        queues = [[keys[i] for i in queue] for queue in queues]
        if all(
            instance._steps[key].processing[k] is not None for k, queue in enumerate(queues) for key in queue
        ):
            cuts = (
                _cuts(queue, len(queue)) if machine in instance.batch_capacity else [queue]
                for machine, queue in zip(instance.machines, queues, strict=True)
            )
            for batches in itertools.product(*cuts):
                yield dict(zip(instance.machines, batches, strict=True))


def _cuts(items, most):
    """Every way to cut them into so many parts at most."""
    for count in range(min(most, len(items))):
        for cuts in itertools.combinations(range(1, len(items)), count):
            yield [items[a:b] for a, b in itertools.pairwise((0, *cuts, len(items)))]
    if not items:
        yield []


def _trips(vehicle, day):
    return (
        [sd.Route(vehicle.id, trip) for trip in trips] for trips in _cuts(day, vehicle.max_trips or len(day))
    )
