"""Random optional fields. Limits are drawn around a witness, a plan that is then known to be feasible."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
from numpy.random import RandomState

from scheddeliv_deap.errors import InputError, suggestion
from scheddeliv_deap.generators import day_fields, fleet_fields, step_fields
from scheddeliv_deap.model import travel
from scheddeliv_deap.model.best_case import first_steps
from scheddeliv_deap.model.carrying import machines_at_plants
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import Plan, plan_from_trips
from scheddeliv_deap.model.pricing import TimetableEntry, check
from scheddeliv_deap.model.records import Location, Order

Place = TypeVar("Place", bound=Location)
# The plant stands on the equator, and a unit of distance is 50 m.
KM_PER_UNIT = 0.05
FAMILIES = "ABCDE"


def with_fields(instance: Instance, fields: Iterable[str], seed: int) -> tuple[Instance, Plan]:
    """A generated base instance with these fields, or those of GROUPS, and its witness."""
    wanted: set[str] = set()
    for name in [fields] if isinstance(fields, str) else fields:
        if name not in (known := (*GROUPS, *GROUPS["whole"])):
            hint = suggestion(str(name), known)
            raise InputError(f"a field must be one of {', '.join(known)}, not {name!r}{hint}")
        wanted.update(GROUPS.get(name, [name]))
    wanted |= {needed for name, needed in (step_fields.NEEDS | fleet_fields.NEEDS).items() if name in wanted}
    # Each field has a stream of its own, so that its draws do not depend on the others.
    streams = {name: RandomState([seed, i]) for i, name in enumerate(GROUPS["whole"]) if name in wanted}
    vehicles = len(instance.vehicles)
    routes = _sectors(instance, day_fields.TRIPS if "trips" in wanted else 1)
    for name, add in (_FREE | day_fields.FREE | step_fields.FREE | fleet_fields.FREE).items():
        if name in streams:
            instance = add(instance, streams[name])
    trips = [(number % vehicles, route) for number, route in enumerate(routes)]
    if "plants" in streams:
        instance = fleet_fields.with_plants(instance, trips)
    witness = plan_from_trips(instance, _queues(instance, trips), trips)
    if "breaks" in streams:
        instance, witness = fleet_fields.with_breaks(instance, streams["breaks"], witness)
    pricing = check(instance, witness)
    timetable = {entry.order: entry for entry in pricing.entries}
    for name, limit in (_LIMITING | day_fields.LIMITING).items():
        if name in streams:
            instance = limit(instance, streams[name], [timetable[order.id] for order in instance.orders])
    for name, limit_steps in step_fields.LIMITING.items():
        if name in streams:
            instance = limit_steps(instance, streams[name], pricing._making)
    for name, limit_fleet in fleet_fields.LIMITING.items():
        if name in streams:
            instance = limit_fleet(instance, streams[name], fleet_fields.duties_of(pricing._trips))
    label = next((group for group, names in GROUPS.items() if set(names) == wanted), "-".join(streams))
    return replace(instance, name=f"{instance.name}-{label}"), witness


def _sectors(instance: Instance, rounds: int) -> list[list[int]]:
    """Each trip serves a sector of the map, and always drives on to the nearest stop."""
    angles = [math.atan2(order.y or 0, order.x or 0) for order in instance.orders]
    routes = []
    for waiting in np.array_split(np.argsort(angles, kind="stable"), rounds * len(instance.vehicles)):
        route, here = [], 0
        while len(waiting):
            nearest = travel.between(instance, here, waiting + 1).argmin()
            route.append(int(waiting[nearest]))
            waiting, here = np.delete(waiting, nearest), route[-1] + 1
        routes.append(route)
    return routes


def _queues(instance: Instance, trips: list[tuple[int, list[int]]]) -> list[list[int]]:
    """Trip by trip and family by family, each step goes to the machine that gets it done first."""
    queues: list[list[int]] = [[] for _ in instance.machines]
    busy, firsts = np.zeros(len(queues)), first_steps(instance)
    elsewhere = np.where(machines_at_plants(instance), 0, np.inf)
    for vehicle, route in trips:
        unusable = elsewhere[instance._plant_indices[instance.vehicles[vehicle].plant]]
        for order in sorted(route, key=lambda i: instance.orders[i].family or ""):
            for step in range(firsts[order], firsts[order] + (len(instance.orders[order].steps) or 1)):
                ends = busy + instance._processing[step] + unusable
                machine = int(ends.argmin())
                busy[machine] = ends[machine]
                queues[machine].append(step)
    return queues


def _orders_with(instance: Instance, **columns: Any) -> Instance:
    lists = {name: np.asarray(values).tolist() for name, values in columns.items()}
    orders = (
        replace(order, **{name: values[i] for name, values in lists.items()})
        for i, order in enumerate(instance.orders)
    )
    return replace(instance, orders=tuple(orders))


def _eligibility(instance: Instance, rng: RandomState) -> Instance:
    def thinned(order: Order) -> Order:
        draws = rng.rand(len(order.processing))
        able = (draws > 0.3) | (draws == draws.max())
        return replace(
            order, processing=tuple(t if a else None for t, a in zip(order.processing, able, strict=True))
        )

    return replace(instance, orders=tuple(map(thinned, instance.orders)))


def _setups(instance: Instance, rng: RandomState) -> Instance:
    work = np.nanmean(np.array([order.processing for order in instance.orders], float))
    setups = {
        machine: {
            before: {after: round(work * rng.uniform(0.1, 0.6)) for after in FAMILIES if after != before}
            for before in ("start", *FAMILIES)
        }
        for machine in instance.machines
    }
    families = [FAMILIES[int(draw * len(FAMILIES))] for draw in rng.rand(len(instance.orders))]
    return replace(_orders_with(instance, family=families), setups=setups)


def _unload(instance: Instance, rng: RandomState) -> Instance:
    return _orders_with(instance, unload=rng.uniform(5, 30, len(instance.orders)).round())


def _vehicle_costs(instance: Instance, rng: RandomState) -> Instance:
    fleet = (
        replace(vehicle, fixed_cost=round(rng.uniform(5, 30)) * 100, travel_cost=round(rng.uniform(1, 5)))
        for vehicle in instance.vehicles
    )
    return replace(instance, vehicles=tuple(fleet))


def _return(instance: Instance, _rng: RandomState) -> Instance:
    return replace(instance, return_to_depot=True)


def _great_circle(instance: Instance, _rng: RandomState) -> Instance:
    degrees = math.degrees(KM_PER_UNIT / travel.EARTH_RADIUS_KM)

    def moved(place: Place) -> Place:
        lat, lon = (round((units or 0) * degrees, 6) for units in (place.y, place.x))
        return replace(place, x=None, y=None, lat=lat, lon=lon)

    orders, depot = tuple(map(moved, instance.orders)), moved(instance.depot)
    return replace(instance, travel="great-circle", speed=KM_PER_UNIT, depot=depot, orders=orders)


def _release(instance: Instance, rng: RandomState, witness: list[TimetableEntry]) -> Instance:
    shares = np.maximum(0, rng.uniform(-1, 1, len(witness)))
    return _orders_with(instance, release=np.floor(shares * [entry.start for entry in witness]))


def _capacity(instance: Instance, rng: RandomState, witness: list[TimetableEntry]) -> Instance:
    sizes = np.ceil(rng.uniform(0, 10, len(witness)))
    loads = {vehicle.id: [0.0] * day_fields.TRIPS for vehicle in instance.vehicles}
    for entry, size in zip(witness, sizes, strict=True):
        loads[entry.vehicle][entry.trip - 1] += size
    fleet = (
        replace(vehicle, capacity=math.ceil(max(5, *loads[vehicle.id]) * rng.uniform(1, 1.3)))
        for vehicle in instance.vehicles
    )
    return replace(_orders_with(instance, size=sizes), vehicles=tuple(fleet))


def _windows(instance: Instance, rng: RandomState, witness: list[TimetableEntry]) -> Instance:
    delivery = np.array([entry.delivery for entry in witness])
    before, after = rng.uniform(0.05, 0.8, (2, len(witness))) * delivery.mean()
    windowed = rng.rand(len(witness)) < 0.6
    earliest, latest = np.floor(np.maximum(0, delivery - before)), np.ceil(delivery + after)
    return _orders_with(instance, earliest=earliest * windowed, latest=np.where(windowed, latest, np.inf))


def _due(instance: Instance, rng: RandomState, witness: list[TimetableEntry]) -> Instance:
    due = np.round(rng.uniform(0.5, 1.1, len(witness)) * [entry.delivery for entry in witness])
    return _orders_with(instance, due=due, late_cost=rng.uniform(1, 10, len(witness)).round())


_FREE: dict[str, Callable[[Instance, RandomState], Instance]] = {
    "eligibility": _eligibility,
    "setups": _setups,
    "unload": _unload,
    "vehicle-costs": _vehicle_costs,
    "return": _return,
    "great-circle": _great_circle,
}
_LIMITING: dict[str, Callable[[Instance, RandomState, list[TimetableEntry]], Instance]] = {
    "release": _release,
    "capacity": _capacity,
    "windows": _windows,
    "due": _due,
}
FIELDS = (*_FREE, *_LIMITING)
# "all" keeps the meaning that it has in format 1, so that it keeps giving the same instances.
GROUPS = {"all": FIELDS, "day": (*FIELDS, *day_fields.FREE, *day_fields.LIMITING)}
GROUPS["shop"] = (*GROUPS["day"], *step_fields.FREE, *step_fields.LIMITING)
GROUPS["fleet"] = (*GROUPS["day"], *fleet_fields.FIELDS)
GROUPS["whole"] = (*GROUPS["shop"], *fleet_fields.FIELDS)
