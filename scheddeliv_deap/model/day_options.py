"""`--trips`, `--allow-unserved` and cancellations, as changes to an instance. A run stores the result."""

import math
from collections.abc import Container
from dataclasses import replace

import numpy as np

from scheddeliv_deap.errors import InputError
from scheddeliv_deap.limits import MAX_TRIPS
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.terms import MAXIMA
from scheddeliv_deap.model.validation import LARGEST

ANY = "any"


def trips_in(value: object) -> int | None:
    """A vehicle's `max_trips`, from a whole number or "any"."""
    text = str(value).strip().casefold().removesuffix(".0")
    if text in (ANY, "unlimited", "inf"):
        return None
    if not (text.isascii() and text.isdigit() and len(text) < 10 and 1 <= int(text) <= MAX_TRIPS):
        raise InputError(f"must be a whole number from 1 to {MAX_TRIPS:,}, or {ANY}, not {value!r:.40}")
    return int(text)


def with_trips(instance: Instance, max_trips: int | None) -> Instance:
    return replace(instance, vehicles=tuple(replace(each, max_trips=max_trips) for each in instance.vehicles))


def without_orders(instance: Instance, names: Container[str]) -> Instance:
    orders = tuple(order for order in instance.orders if order.id not in names)
    places = [*range(len(instance._plants)), *(instance._places[order.id] for order in orders)]
    part = np.ix_(places, places)
    travel = instance.travel if isinstance(instance.travel, str) else instance.travel[part]
    profiles = {name: times[part] for name, times in instance.profiles.items()}
    return replace(instance, orders=orders, travel=travel, profiles=profiles)


def allowing_unserved(instance: Instance) -> Instance:
    """Each order without a skip cost gets one that is higher than all else that a plan can cost.

    So the cheapest plan leaves out as few of them as possible.
    """
    skip_cost = prohibitive_cost(instance)
    orders = (replace(o, skip_cost=skip_cost) if o.skip_cost is None else o for o in instance.orders)
    return replace(instance, orders=tuple(orders))


def prohibitive_cost(instance: Instance) -> float:
    """More than any feasible plan costs."""
    return power_of_ten(most_cost(instance) + 2)


def power_of_ten(least: float) -> float:
    """A cost that is meant to outweigh others is a power of ten, to be easy to tell."""
    return float(min(10 ** math.ceil(math.log10(least)), LARGEST))


def horizon_of(instance: Instance) -> tuple[float, float]:
    """No plan ends later, if all happens as early as it can; and none drives longer."""
    orders, fleet, plants = instance.orders, instance.vehicles, len(instance._plants)
    matrices = instance.travel_times, *instance.profiles.values()
    legs = np.max([times.max(axis=0, where=times < math.inf, initial=0) for times in matrices], axis=0)
    slowest = max(vehicle.travel_factor for vehicle in fleet)
    driving = float(legs[plants:].sum() + len(orders) * legs[:plants].max()) * slowest
    work = float(instance._processing.max(axis=1, where=instance._processing < math.inf, initial=0).sum())
    setups = [time for table in instance.setups.values() for row in table.values() for time in row.values()]
    steps = instance._steps.values()
    work += sum(step.min_wait for step in steps) + max(setups, default=0) * len(steps)
    waits = [max(order.used_at, order._windows[-1][0]) for order in orders]
    waits += [vehicle.shift_start for vehicle in fleet]
    waits += [step.release for step in steps]
    waits += [rest.latest + rest.duration for vehicle in fleet for rest in vehicle.breaks]
    waits += [*instance._free_from, *(stops[-1].end for stops in instance.downtime.values())]
    loading = max(vehicle.loading for vehicle in fleet)
    handling = sum(order.unload + order.parking + loading for order in orders)
    return max(waits) + work + driving + handling, driving


def most_cost(instance: Instance, with_skip_costs: bool = True) -> float:
    """No feasible plan costs more, if all happens as early as it can."""
    orders, fleet, (horizon, driving) = instance.orders, instance.vehicles, horizon_of(instance)
    latest = np.minimum([order._closes for order in orders], min(horizon, max(v.shift_end for v in fleet)))
    cost = sum(
        max((order.skip_cost or 0) if with_skip_costs else 0, order._cost_at(time))
        for order, time in zip(orders, latest.tolist(), strict=True)
    )
    cost += sum(w * (horizon if term in MAXIMA else len(orders)) for term, w in instance.objective.items())
    return float(cost + sum(v.fixed_cost for v in fleet) + max(v.travel_cost for v in fleet) * driving)
