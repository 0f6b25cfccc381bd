"""Random news for a day, and what every replanning must keep."""

import math
import random
from dataclasses import replace
from itertools import pairwise

import scheddeliv_deap as sd
from scheddeliv_deap.model.day_options import without_orders
from scheddeliv_deap.model.plan import batches_of

BRIEF = {"seed": 1, "generations": 1, "population": 2, "workers": 1}
FLAGS = ("--seed", 1, "--generations", 1, "--population", 2, "--workers", 1, "--quiet")
MAKING, DELIVERY = ("machine", "start", "finish"), ("vehicle", "trip", "stop", "departure", "delivery")


def rows(result):
    return {entry.order: entry for entry in sd.check(result.instance, result.plan).entries}


def making(result):
    return sd.check(result.instance, result.plan)._making


def with_orders(instance, names):
    return without_orders(instance, {order.id for order in instance.orders if order.id not in names})


def all_optional(instance):
    return replace(instance, orders=[replace(o, skip_cost=o.skip_cost or 1e6) for o in instance.orders])


def some_time(result, rng):
    """After the last replanning, and often just when something begins or ends."""
    times = [time for row in rows(result).values() for time in (row.start, row.finish, row.departure)]
    times += [step.start for key, step in making(result).items() if key.step > 1]
    times = [time for time in times if time >= (result.now or 0)] or [result.now or 0]
    return rng.choice(times) if rng.random() < 0.4 else rng.uniform(min(times), (min(times) + max(times)) / 2)


def faults(before, after, now, delays=False):
    """What `after` changes of the past, or begins before now. Making that it gave up is no fault."""
    if violations := sd.check(after.instance, after.plan).violations:
        yield violations[0]
    old, new, record = rows(before), rows(after), after._replanning
    old_steps, new_steps = making(before), making(after)
    earlier = before._replanning.scrapped if before._replanning else ()
    given_up, late = {(each.order, each.step) for each in record.scrapped[len(earlier) :]}, record.late_steps
    for name in {name for name, _ in given_up}:
        if "again" not in after.changes.orders[name] and "had begun" not in after.changes.orders[name]:
            yield f"the changes do not say that making of {name} was given up"
    past = [(name, row, new.get(name), DELIVERY) for name, row in old.items() if row.departure < now]
    past += [
        (k, s, new_steps.get(k), MAKING) for k, s in old_steps.items() if s.start < now and k not in given_up
    ]
    for name, was, row, kept in past if not delays else ():
        if row is None or any(getattr(row, field) != getattr(was, field) for field in kept):
            yield f"the past of {name} has changed, from {was} to {row}"
    for vehicle, starts in before.plan.breaks.items():
        for was, start in zip(starts, after.plan.breaks.get(vehicle, ()), strict=False):
            if min(was, start) < now and start != was:
                yield f"a break of {vehicle} has moved from {was} to {start}, before {now}"
    late = {mate.key for key in late for mate in new_steps[key].batch.steps}
    for key, step in new_steps.items():
        if (
            step.start < now
            and key not in late
            and not (key in old_steps and old_steps[key].start < now and key not in given_up)
        ):
            yield f"{key} is begun at {step.start}, before {now}"
    for name, row in new.items():
        if row.departure < now and not (name in old and old[name].departure < now):
            yield f"{name} leaves at {row.departure}, before {now}"
    uses = [
        (record.down, step.machine, step.start, key) for key, step in new_steps.items() if key not in late
    ]
    uses += [(record.off, row.vehicle, row.departure, name) for name, row in new.items()]
    for outages, used, time, user in uses:
        for outage in (outage for outage in outages if outage.name == used):
            if max(outage.start, now) <= time < (math.inf if outage.end is None else outage.end):
                yield f"{user} uses {outage.name}, which is out"


def quiet_day_faults(instance, seed):
    """Three replannings without news."""
    rng, result = random.Random(seed), first_plan(instance)
    for _ in range(3 if result else 0):
        now, before = some_time(result, rng), result
        result = sd.replan(before, now=now, **BRIEF)
        yield from faults(before, result, now)
        if result.cost > before.cost + 1e-3 or result.instance != instance:
            yield f"without news, the cost went from {before.cost} to {result.cost}, or the instance changed"
        if any("again" in text or "had begun" in text for text in result.changes.orders.values()):
            yield "making was given up without news"


def busy_day_faults(whole, seed):
    """Three replannings with orders that come and go, outages and delays. Any order may be left out."""
    rng = random.Random(seed)
    whole = all_optional(whole)
    waiting = [order.id for order in whole.orders]
    rng.shuffle(waiting)
    known = {waiting.pop() for _ in range(len(waiting) // 2 + 1)}
    result = first_plan(with_orders(whole, known))
    for _ in range(3):
        now, before, news = some_time(result, rng), result, {}
        if len(known) > 1 and rng.random() < 0.6:
            known.remove(rng.choice(sorted(known)))
        known |= {waiting.pop() for _ in range(min(len(waiting), rng.randint(0, 3)))}
        for flag, names in (("down", whole.machines), ("off", [vehicle.id for vehicle in whole.vehicles])):
            if rng.random() < 0.35:
                news[flag] = {rng.choice(names): rng.choice([None, now + rng.uniform(1, 60)])}
        begun = [row for row in rows(before).values() if row.start < now]
        if begun and rng.random() < 0.3:
            row = rng.choice(begun)
            news |= rng.choice(
                [{"finished": {row.order: row.finish + 7}}, {"left": {row.order: row.departure + 9}}]
            )
        try:
            result = sd.replan(before, with_orders(whole, known), now=now, **news, **BRIEF)
        except sd.InputError as error:
            if "cannot be held back" not in str(error):
                raise
            return
        yield from faults(before, result, now, delays="finished" in news or "left" in news)


def half_known(whole):
    """The day with all orders optional, their ids, how many are known at first, and a plan for those."""
    whole = all_optional(whole)
    names = [order.id for order in whole.orders]
    known = len(names) // 2 + 1
    return whole, names, known, first_plan(with_orders(whole, names[:known]))


def delayed_day_faults(whole, seed):
    """A chain of five replannings with new orders, late jobs, and vehicles that are to leave late."""
    rng = random.Random(seed)
    whole, names, known, result = half_known(whole)
    for _ in range(5):
        before, old, known = result, rows(result), known + rng.randint(0, 1)
        now = some_time(before, rng) + rng.choice([0, 0, 100])
        vehicle, leaves = rng.choice(whole.vehicles).id, now + rng.uniform(0, 40)
        running = [row for row in old.values() if row.start < now and row.departure >= now]
        job = rng.choice(running) if running and rng.random() < 0.4 else None
        finished = {job.order: job.finish + rng.uniform(1, 40)} if job else {}
        updated = with_orders(whole, names[:known])
        result = sd.replan(before, updated, now=now, left={vehicle: leaves}, finished=finished, **BRIEF)
        new = rows(result)
        yield from faults(before, result, now, delays=True)
        for name, row in old.items():
            is_past = row.departure < (before.now or 0) or (row.departure < now and row.delivery <= now)
            # A late job delays all that follows it on its machine, even what was to have left.
            is_past = is_past and (job is None or row.departure < job.start)
            if is_past and any(getattr(new[name], part) != getattr(row, part) for part in MAKING + DELIVERY):
                yield f"the past of {name} has changed, from {row} to {new.get(name)}"
        for row in new.values():
            if row.vehicle == vehicle and now <= row.departure < leaves - 1e-6:
                yield f"{row.order} leaves at {row.departure}, and its vehicle is held until {leaves}"
        for row in (row for name, row in new.items() if name not in result._replanning.late):
            stops = (stop for stop in whole.downtime.get(row.machine, ()) if not stop.pause)
            if any(max(stop.start, row.start) + 1e-5 < min(stop.end, row.finish) for stop in stops):
                yield f"{row.order} is made during downtime"
        if job and "its times do not allow" in result.summary():
            yield f"the finish of {job.order} was not accepted"
        windows = {order.id: min(order._closes, order.due) for order in whole.orders}
        late = sum(row.delivery > windows[name] + 1e-6 for name, row in new.items())
        if new and f" {late} late" not in result.summary():
            yield f"{late} orders are late, and the summary differs"


def road_day_faults(whole, seed):
    """Four replannings with new orders, news from the road, other speeds and locks."""
    rng = random.Random(seed)
    whole, names, known, result = half_known(whole)
    for _ in range(4):
        before, old, known = result, rows(result), known + rng.randint(0, 1)
        now = some_time(before, rng) + rng.choice([0, 1, 10])
        ahead = [row for row in old.values() if row.departure < now < row.delivery]
        kind = rng.choice(["delivered", "absent", "broken", "speed"] if ahead else ["none"])
        stop, news = ahead and rng.choice(ahead), {}
        if kind == "speed":
            factor = rng.choice([0.5, 2])
            fleet = [replace(each, travel_factor=each.travel_factor * factor) for each in whole.vehicles]
            whole = replace(whole, vehicles=fleet)
        elif kind == "delivered":
            news[kind] = {stop.order: stop.delivery + rng.uniform(1, 40)}
        elif kind != "none":
            news[kind] = [stop.order] if kind == "absent" else {stop.vehicle: rng.choice([None, now + 20])}
        lock, until = rng.choice(whole.vehicles).id, now + rng.uniform(0, 60)
        locks = rng.choice(
            [{}, {"lock": [lock]}, {"lock_until": until}, {"lock": [lock], "lock_until": until}]
        )
        try:
            result = sd.replan(before, with_orders(whole, names[:known]), now=now, **news, **locks, **BRIEF)
        except sd.InputError as error:
            if "no road leads back" not in str(error):
                raise
            return
        new, new_steps = rows(result), making(result)
        yield from faults(before, result, now, delays=kind != "none")
        for name, row in old.items():
            is_locked = row.vehicle in locks.get("lock", ()) or row.departure < locks.get("lock_until", 0)
            is_fixed = (row.departure < now and row.delivery <= now) or (is_locked and kind == "none")
            is_fixed = is_fixed and (row.departure < now or "not allow the lock" not in result.summary())
            times = [[getattr(each, part, 0) for part in DELIVERY[3:]] for each in (row, new.get(name))]
            if is_fixed and not (all(map(math.isclose, *times)) and new[name].vehicle == row.vehicle):
                yield f"{name} has changed, from {row} to {new.get(name)}"
        if kind == "none" and "not allow the lock" in result.summary():
            yield "a lock gave way without news"
        old_starts = {key: step.start for key, step in making(before).items()}
        for key, step in new_steps.items():
            if now <= step.start < locks.get("lock_until", 0) and step.start != old_starts.get(key):
                yield f"{key} begins at {step.start}, within the lock"
        if (
            kind == "delivered"
            and new[stop.order].delivery <= stop.delivery
            and "does not allow" not in result.summary()
        ):
            yield f"{stop.order} is not late"
        if kind in ("absent", "broken") and stop.order in new and new[stop.order].departure < now:
            yield f"{stop.order} is still delivered on its old trip"


def first_plan(instance):
    try:
        return sd.solve(instance, **BRIEF)
    except (sd.InputError, sd.InfeasibleError):
        return None


def count_changes(former, plan):
    """As the documentation defines them."""
    changes = sum(name in route.orders for name in plan.unserved for route in former.routes)
    queues = batches_of(former).items()
    slots = {key: (machine, n) for machine, queue in queues for n, batch in enumerate(queue) for key in batch}
    for machine, queue in batches_of(plan).items():
        known = [slots[key] for batch in queue for key in batch if key in slots]
        stayed = [slot for own, slot in known if own == machine]
        changes += len(known) - len(stayed) + sum(a > b for a, b in pairwise(stayed))
    stops = {name: (r.vehicle, t, n) for t, r in enumerate(former.routes) for n, name in enumerate(r.orders)}
    for vehicle in {route.vehicle for route in plan.routes}:
        routes = [route for route in plan.routes if route.vehicle == vehicle]
        known = [
            (position, *stops[name])
            for position, route in enumerate(routes)
            for name in route.orders
            if name in stops
        ]
        stayed = [(position, trip, stop) for position, own, trip, stop in known if own == vehicle]
        changes += len(known) - len(stayed)
        for a, b in pairwise(stayed):
            changes += (a[1] != b[1] or a[2] > b[2]) if a[0] == b[0] else a[1] >= b[1]
    return changes
