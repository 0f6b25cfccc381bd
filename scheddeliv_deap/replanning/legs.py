"""Legs of trips that have left keep the times that they took. Where those differ, travel becomes a matrix."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import pairwise
from math import inf, isclose, isqrt

from scheddeliv_deap.errors import InputError
from scheddeliv_deap.limits import MAX_VALUES
from scheddeliv_deap.model import travel
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import Plan
from scheddeliv_deap.model.records import Vehicle
from scheddeliv_deap.replanning.record import Leg, Replanning


def trip_legs(vehicle: str, orders: Iterable[str]) -> list[Leg]:
    """With the drive back."""
    return [Leg(vehicle, *ends) for ends in pairwise([None, *orders, None])]


def leg_times(instance: Instance, legs: Iterable[Leg]) -> dict[Leg, float]:
    return {leg: float(travel.legs_of(instance, *located)) for leg, located in _located(instance, legs)}


def with_leg_times(instance: Instance, times: Mapping[Leg, float]) -> Instance:
    changed = _differing(times, leg_times(instance, times))
    if not changed:
        return instance
    if len(instance._plants) + len(instance.orders) > isqrt(MAX_VALUES):
        raise InputError(
            f"the legs of a trip that has left can change only with up to {isqrt(MAX_VALUES):,} places"
        )
    matrices = {}
    for leg, (vehicle, origin, destination) in _located(instance, changed):
        profile = vehicle.profile if vehicle.profile in instance.profiles else None
        if profile not in matrices:
            matrices[profile] = travel.times_of(instance, vehicle).copy()
        matrices[profile][origin, destination] = times[leg] / vehicle.travel_factor
    profiles = {name: matrices.get(name, own) for name, own in instance.profiles.items()}
    return replace(instance, travel=matrices.get(None, instance.travel), profiles=profiles)


def with_driven_legs(
    instance: Instance, old: Instance, past: Plan, record: Replanning
) -> tuple[Instance, Replanning]:
    """The legs of `past` get the times that they have in `old`. The record keeps what those replace."""
    past_legs = (leg for route in past.routes for leg in trip_legs(route.vehicle, route.orders))
    driven = leg_times(old, with_same_ends(old, instance, past_legs))
    stated, fitted = leg_times(instance, driven), with_leg_times(instance, driven)
    rule = (
        instance.travel if isinstance(instance.travel, str) and not isinstance(fitted.travel, str) else None
    )
    changed = _differing(driven, stated) if rule is None or instance.profiles else []
    legs = tuple((leg, None if stated[leg] == inf else stated[leg]) for leg in changed)
    return fitted, replace(record, true_travel=rule, true_legs=legs)


def with_stated_travel(updated: Instance, old: Instance, earlier: Replanning) -> Instance:
    """Undo `with_driven_legs`, if `updated` has taken the travel times of `old` over."""
    if not (earlier.true_travel or earlier.true_legs) or not travel.has_same_times(updated, old):
        return updated
    stated = {leg: inf if time is None else time for leg, time in earlier.true_legs}
    own = with_leg_times(old, {leg: stated[leg] for leg in with_same_ends(old, old, stated)})
    return replace(updated, travel=earlier.true_travel or own.travel, profiles=own.profiles)


def _differing(times: Mapping[Leg, float], others: Mapping[Leg, float]) -> list[Leg]:
    return [leg for leg, time in times.items() if not isclose(time, others[leg], rel_tol=1e-12)]


def with_same_ends(old: Instance, new: Instance, legs: Iterable[Leg]) -> list[Leg]:
    """The legs whose vehicle and orders both instances have, with the same coordinates."""
    ends = {None, *new._orders_by_id}
    known = [leg for leg in legs if leg.vehicle in new._vehicles_by_id and ends.issuperset(leg[1:])]
    before, after = (_coordinates(each, known) for each in (old, new))
    return [leg for leg in known if before[leg] == after[leg]]


def _coordinates(instance: Instance, legs: list[Leg]) -> dict[Leg, list[tuple[float | None, ...]]]:
    points = [(place.x, place.y, place.lat, place.lon) for place in (*instance._plants, *instance.orders)]
    return {leg: [points[end] for end in ends] for leg, (_, *ends) in _located(instance, legs)}


def _located(instance: Instance, legs: Iterable[Leg]) -> Iterator[tuple[Leg, tuple[Vehicle, int, int]]]:
    """Each with its vehicle, and the places of its ends in a matrix."""
    for leg in legs:
        vehicle = instance._vehicles_by_id[leg.vehicle]
        plant = instance._plant_indices[vehicle.plant]
        origin, destination = (plant if end is None else instance._places[end] for end in leg[1:])
        yield leg, (vehicle, origin, destination)
