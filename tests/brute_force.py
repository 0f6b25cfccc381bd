"""Brute force for small working days, which knows only the plain pricing."""

import itertools
import math
import re
from dataclasses import replace

from days import day_instance
from proofs import refined
from support import arrangements

import scheddeliv_deap as sd
from scheddeliv_deap.model.downtime import earliest_work
from scheddeliv_deap.model.plan import starts_of, with_starts

# No small day's plan needs a later time.
HORIZON = 2500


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
    unhindered, best = _unhindered(instance), math.inf
    queue = [order.id for order in sorted(unhindered.orders, key=lambda order: order.release)]

    def bound(routes, unserved):
        machines = {instance.machines[0]: [name for name in queue if name not in unserved]}
        return cost_with_idle_time(unhindered, sd.Plan(machines, routes, unserved=unserved))

    choices = [
        (bound(routes, unserved), routes, unserved, own) for routes, unserved, own in _choices(instance)
    ]
    for least, routes, unserved, schedules in sorted(choices, key=lambda choice: choice[0]):
        if least < best:
            best = _least_among(
                instance, [sd.Plan(each, routes, unserved=unserved) for each in schedules], best
            )
    return best


def _unhindered(instance):
    """No order waits for a machine or spoils, and no driver rests. No routes cost more here."""

    def made_at_once(order):
        work = min((time for time in order.processing if time is not None), default=0)
        ready = 0 if order.steps else order.release + work
        return replace(
            order, processing=[0] * len(instance.machines), steps=(), release=ready, shelf_life=math.inf
        )

    return replace(
        _restless(instance),
        orders=list(map(made_at_once, instance.orders)),
        plants=[replace(plant, machines=instance.machines) for plant in instance.plants],
        setups={},
        downtime={},
        batch_capacity={},
    )


def _restless(instance):
    return replace(instance, vehicles=[replace(vehicle, breaks=()) for vehicle in instance.vehicles])


def _least_among(instance, plans, best):
    if not any(vehicle.breaks for vehicle in instance.vehicles):
        for plan in plans:
            best = min(best, cost_with_idle_time(instance, plan, best))
        return best
    # No plan costs less with its breaks than without.
    restless = _restless(instance)
    bounds = [(sd.check(restless, plan).cost, plan) for plan in plans]
    for bound, plan in sorted((pair for pair in bounds if pair[0] is not None), key=lambda pair: pair[0]):
        if bound < best and cost_with_idle_time(restless, plan, best) < best:
            best = min(best, cost_with_breaks(instance, plan, best))
    return best


def cost_with_breaks(instance, plan, ceiling=math.inf):
    """The least over all whole starts."""
    used = [each for each in instance.vehicles if any(route.vehicle == each.id for route in plan.routes)]
    starts = [
        list(itertools.product(*(range(b.earliest, b.latest + 1) for b in each.breaks))) for each in used
    ]
    best = ceiling
    for chosen in itertools.product(*map(_worth_trying(instance, plan), used, starts)):
        breaks = {each.id: own for each, own in zip(used, chosen, strict=True)}
        best = min(best, cost_with_idle_time(instance, replace(plan, breaks=breaks), best))
    return best if best < ceiling else math.inf


def _worth_trying(instance, plan):
    """Without shelf lives or terms, no vehicle affects another, so each needs only its own best starts."""

    def starts_for(vehicle, starts):
        if instance.objective or any(step.shelf_life < math.inf for step in instance._steps.values()):
            return starts
        fleet = [each if each is vehicle else replace(each, breaks=()) for each in instance.vehicles]
        alone = replace(instance, vehicles=fleet)
        return [
            min(starts, key=lambda own: cost_with_idle_time(alone, replace(plan, breaks={vehicle.id: own})))
        ]

    return starts_for


def cost_with_idle_time(instance, plan, ceiling=math.inf):
    """Delay steps and first trips until no limit on a wait or a day is passed. That lowers no cost."""
    rounds = 0
    while True:
        pricing = sd.check(instance, plan)
        if pricing.cost is None or pricing.cost >= ceiling:
            return math.inf
        if not pricing.violations:
            return pricing.cost
        if not all(
            re.search("shelf life|over its max_(wait|duration)", fault) for fault in pricing.violations
        ):
            return math.inf
        for breach in (breach for breach in pricing._breaches if breach.field == "max_duration"):
            trips = [trip for trip in pricing._trips if trip.vehicle.id == breach.owner]
            vehicle, departure = trips[0].vehicle, trips[0].stops[0].departure
            # After all of these, the vehicle has no reason to wait.
            times = [rest.end for rest in trips[0].breaks] + [entry.finish for entry in pricing.entries]
            if trips[0].loading_from > max([*times, *(order._windows[-1][0] for order in instance.orders)]):
                return math.inf
            first = next(route for route in plan.routes if route.vehicle == vehicle.id)
            later = replace(first, departure=departure + breach.needed - vehicle.max_duration)
            plan = replace(plan, routes=[later if route is first else route for route in plan.routes])
        used_at, starts = {order.id: order.used_at for order in instance.orders}, starts_of(plan)
        delayed = []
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
                    delayed.append(pricing._making[step.key].start)
        # As in Bellman and Ford's method, delays that outlast a round for each of their causes are a circle.
        rounds = rounds + 1 if delayed and min(delayed) > _last_gap(instance) else 0
        if rounds > len(instance._steps) + len(instance.vehicles):
            return math.inf
        plan = with_starts(instance, plan, starts)


def _last_gap(instance):
    """After this, no downtime, break or closed window makes a time jump."""
    ends = [each.end for own in instance.downtime.values() for each in own]
    ends += [each.latest + each.duration for vehicle in instance.vehicles for each in vehicle.breaks]
    return max([*ends, *(order._windows[-1][0] for order in instance.orders)])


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
    for routes, unserved, schedules in _choices(instance):
        for machines in schedules:
            yield sd.Plan(machines, routes, unserved=unserved)


def _choices(instance):
    """Every choice of routes and of unserved orders, with every schedule of the orders that it serves."""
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
                    yield [*itertools.chain(*routes)], unserved, schedules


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
