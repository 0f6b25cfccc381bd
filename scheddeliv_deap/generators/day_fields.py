"""The random fields of a working day. See `optional_fields` for the witness that limits are drawn around."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.random import RandomState

from scheddeliv_deap.model import timetable, travel
from scheddeliv_deap.model.downtime import Downtime
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.timetable import TimetableEntry

# The witness gives each vehicle so many trips.
TRIPS = 3
SKILLS = ("fridge", "tail lift")
STREETS = ("Mill Lane", "Station Road", "High Street", "Canal Walk")


def _trips(instance: Instance, rng: RandomState) -> Instance:
    allowed = [TRIPS, TRIPS + 1, None]
    fleet = (replace(each, max_trips=allowed[int(rng.rand() * len(allowed))]) for each in instance.vehicles)
    return replace(instance, vehicles=tuple(fleet))


def _loading(instance: Instance, rng: RandomState) -> Instance:
    fleet = (replace(vehicle, loading=round(rng.uniform(10, 60))) for vehicle in instance.vehicles)
    return replace(instance, vehicles=tuple(fleet))


def _downtime(instance: Instance, rng: RandomState) -> Instance:
    """A break for all machines, during which work pauses; and later a service for some."""
    work = instance._processing.min(axis=1)
    day, length = float(work.sum()) / len(instance.machines), math.ceil(work.mean())
    downtime = {}
    for machine in instance.machines:
        pause = Downtime(round(0.4 * day), round(0.4 * day) + length, pause=True)
        start = pause.end + round(rng.uniform(0.1, 0.5) * day)
        downtime[machine] = [pause, Downtime(start, start + 2 * length)] if rng.rand() < 0.5 else [pause]
    return replace(instance, downtime=downtime)


def _notes(instance: Instance, rng: RandomState) -> Instance:
    def address() -> str:
        return f"{1 + int(rng.rand() * 200)} {STREETS[int(rng.rand() * len(STREETS))]}"

    return replace(instance, orders=tuple(replace(o, notes={"address": address()}) for o in instance.orders))


def _shifts(instance: Instance, rng: RandomState, witness: list[TimetableEntry]) -> Instance:
    fleet = []
    for vehicle in instance.vehicles:
        before, after = rng.rand(), rng.uniform(1, 1.3)
        if entries := [entry for entry in witness if entry.vehicle == vehicle.id]:
            start = min(entry.departure for entry in entries) - vehicle.loading
            last = max(entries, key=lambda entry: (entry.trip, entry.stop))
            order, plant = instance.orders[witness.index(last)], instance._plant_indices[vehicle.plant]
            back = float(travel.legs_of(instance, vehicle, instance._places[order.id], plant))
            end = last.delivery + order.unload + back + sum(rest.duration for rest in vehicle.breaks)
            vehicle = replace(
                vehicle, shift_start=max(0, math.floor(before * start)), shift_end=math.ceil(after * end)
            )
        fleet.append(vehicle)
    return replace(instance, vehicles=tuple(fleet))


def _shelf_life(instance: Instance, rng: RandomState, witness: list[TimetableEntry]) -> Instance:
    orders = (
        replace(order, shelf_life=math.ceil((entry.delivery - entry.finish) * rng.uniform(1, 2)))
        if rng.rand() < 0.4
        else order
        for order, entry in zip(instance.orders, witness, strict=True)
    )
    return replace(instance, orders=tuple(orders))


def _skills(instance: Instance, rng: RandomState, witness: list[TimetableEntry]) -> Instance:
    has = {vehicle.id: tuple(skill for skill in SKILLS if rng.rand() < 0.6) for vehicle in instance.vehicles}
    orders = (
        replace(order, skills=tuple(skill for skill in has[entry.vehicle] if rng.rand() < 0.25))
        for order, entry in zip(instance.orders, witness, strict=True)
    )
    fleet = (replace(vehicle, skills=has[vehicle.id]) for vehicle in instance.vehicles)
    return replace(instance, orders=tuple(orders), vehicles=tuple(fleet))


def _skip(instance: Instance, rng: RandomState, witness: list[TimetableEntry]) -> Instance:
    usual = float(np.mean([entry.cost for entry in witness]))
    orders = (
        replace(order, skip_cost=round(usual * rng.uniform(0.5, 4))) if rng.rand() < 0.2 else order
        for order in instance.orders
    )
    return replace(instance, orders=tuple(orders))


def _roads(instance: Instance, rng: RandomState, witness: list[TimetableEntry]) -> Instance:
    """A matrix, in which some legs between customers have no road."""
    times = instance.travel_times
    is_closed = rng.rand(*times.shape) < 0.05
    is_closed[: len(instance._plants)] = is_closed[:, : len(instance._plants)] = False
    np.fill_diagonal(is_closed, False)
    for trip in timetable.trips(sorted(witness, key=lambda entry: (entry.vehicle, entry.trip, entry.stop))):
        stops = [instance._places[entry.order] for entry in trip]
        is_closed[stops[:-1], stops[1:]] = False
    return replace(instance, travel=np.where(is_closed, np.inf, times), speed=1)


FREE: dict[str, Callable[[Instance, RandomState], Instance]] = {
    "trips": _trips,
    "loading": _loading,
    "downtime": _downtime,
    "notes": _notes,
}
LIMITING: dict[str, Callable[[Instance, RandomState, list[TimetableEntry]], Instance]] = {
    "shifts": _shifts,
    "shelf-life": _shelf_life,
    "skills": _skills,
    "skip": _skip,
    "roads": _roads,
}
