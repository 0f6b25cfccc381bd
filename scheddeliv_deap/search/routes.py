"""Pricing and making changes to routes. Any change is priced in constant time, from running sums."""

from typing import NamedTuple

import numpy as np

from scheddeliv_deap.array_types import Floats, Indices
from scheddeliv_deap.search.compiling import helper, step
from scheddeliv_deap.search.state import NONE, Guide, Records, State

# `cheapest_place` looks this far to each side.
REACH = 32


class Splice(NamedTuple):
    """Cut the places from `first` up to `end` out of a route, and put something in before the place `at`.

    `at` counts places as they are before the cut. What is cut out goes in elsewhere, turned round if `flip`.
    """

    trip: int
    first: int
    end: int
    at: int
    flip: bool


class Stretch(NamedTuple):
    """Stops that are driven one after another, timed from the first. Stop 0 is the depot."""

    first: int
    last: int
    duration: float
    weight: float
    latency: float


@step
def stretch(state: State, trip: int, first: int, end: int, flip: bool) -> Stretch:
    """The places from `first` up to `end` of a route. With no places, its `first` stop is NONE."""
    if first >= end:
        return Stretch(NONE, NONE, 0.0, 0.0, 0.0)
    head, tail = state.routes[trip, first], state.routes[trip, end - 1]
    a, z = state.stops[head], state.stops[tail]
    rest = z.weight_sum - a.weight_sum
    if flip:
        latency = rest * z.back_time - (z.back_latency_sum - a.back_latency_sum)
        duration = z.back_time - a.back_time
        return Stretch(tail + 1, head + 1, duration, rest + a.weight, latency + a.weight * duration)
    latency = z.latency_sum - a.latency_sum - rest * a.time
    return Stretch(head + 1, tail + 1, z.time - a.time, rest + a.weight, latency)


@step
def cut_out(state: State, splice: Splice) -> Stretch:
    return stretch(state, splice.trip, splice.first, splice.end, splice.flip)


@step
def start_of(state: State, trip: int, end: int) -> Stretch:
    """From the depot through the places before `end`."""
    if end == 0:
        return Stretch(0, 0, 0.0, 0.0, 0.0)
    order = state.routes[trip, end - 1]
    stop = state.stops[order]
    return Stretch(0, order + 1, stop.time, stop.weight_sum, stop.latency_sum)


@step
def then(travel: Floats, a: Stretch, b: Stretch) -> Stretch:
    if b.first == NONE:
        return a
    reached = a.duration + travel[a.last, b.first]
    latency = a.latency + b.latency + b.weight * reached
    return Stretch(a.first, b.last, reached + b.duration, a.weight + b.weight, latency)


@step
def spliced(travel: Floats, state: State, splice: Splice, incoming: Stretch) -> Stretch:
    """A whole route, from the depot, as a splice would leave it."""
    trip, first, end, at = splice.trip, splice.first, splice.end, splice.at
    if at <= first:
        route = then(travel, start_of(state, trip, at), incoming)
        route = then(travel, route, stretch(state, trip, at, first, False))
    else:
        route = then(travel, start_of(state, trip, first), stretch(state, trip, end, at, False))
        route = then(travel, route, incoming)
    return then(travel, route, stretch(state, trip, max(at, end), state.trips[trip].length, False))


@step
def latency_change(travel: Floats, state: State, splice: Splice, incoming: Stretch) -> float:
    """What a splice adds to its route's Σ weight × driving time."""
    return spliced(travel, state, splice, incoming).latency - state.trips[splice.trip].latency


@step
def cheapest_place(
    guide: Guide, travel: Floats, state: State, splice: Splice, order: int, drive: float
) -> tuple[int, float]:
    """The best `at` for `order`, near the splice's own, and about what the order adds there.

    Driving costs `drive` per unit of time. The route is timed as it is before the cut. Only the order's own
    rows of the matrices are read, which matters once those outgrow the processor's cache.
    """
    trip, weight = state.trips[splice.trip], state.stops[order].weight
    best, least = splice.at, np.inf
    first = max(0, splice.at - REACH)
    before = start_of(state, splice.trip, first)
    here, time, behind = before.last, before.duration, trip.weight - before.weight
    for at in range(first, min(trip.length, splice.at + REACH + 1)):
        if splice.first <= at < splice.end:
            continue
        there = state.routes[splice.trip, at] + 1
        stop, leg = state.stops[there - 1], guide.inbound[order + 1, here]
        direct = travel[here, there] if at == splice.end else stop.time - time
        cost = weight * (time + leg) + (leg + travel[order + 1, there] - direct) * (behind + drive)
        best, least = at if cost < least else best, min(cost, least)
        here, time, behind = there, stop.time, trip.weight - stop.weight_sum
    if splice.at + REACH >= trip.length:
        leg = guide.inbound[order + 1, here]
        cost = weight * (time + leg) + drive * leg
        best, least = trip.length if cost < least else best, min(cost, least)
    return best, least


@step
def apply_splices(travel: Floats, state: State, a: Splice, b: Splice) -> None:
    """Put what each splice cuts out into the other. One splice, given twice, changes a single route."""
    rewrite(travel, state.stops, state.trips, state.routes, state.spare, a, b)


@helper
def rewrite(
    travel: Floats, stops: Records, trips: Records, routes: Indices, spare: Indices, a: Splice, b: Splice
) -> None:
    sides = 1 if a.trip == b.trip else 2
    for side in range(sides):
        own, other = (b, a) if side else (a, b)
        trips[own.trip].length = write_spliced(trips, routes, own, other, spare[side])
    for side in range(sides):
        trip = b.trip if side else a.trip
        for place in range(trips[trip].length):
            routes[trip, place] = spare[side, place]
        resum(travel, stops, trips, routes, trip)


@step
def write_spliced(trips: Records, routes: Indices, own: Splice, other: Splice, route: Indices) -> int:
    """Write the route that `own` leaves once it takes in what `other` cuts out, and return its length."""
    length = 0
    for place in range(trips[own.trip].length + 1):
        if place == own.at:
            for offset in range(other.end - other.first):
                source = other.end - 1 - offset if other.flip else other.first + offset
                route[length] = routes[other.trip, source]
                length += 1
        if place < trips[own.trip].length and not own.first <= place < own.end:
            route[length] = routes[own.trip, place]
            length += 1
    return length


@helper
def resum(travel: Floats, stops: Records, trips: Records, routes: Indices, trip: int) -> None:
    """Bring a route's running sums up to date."""
    here = 0
    time = weight = latency = back_time = back_latency = 0.0
    for place in range(trips[trip].length):
        there = routes[trip, place] + 1
        stop = stops[there - 1]
        time += travel[here, there]
        back_time += travel[there, here] if place else 0.0
        weight += stop.weight
        latency += stop.weight * time
        back_latency += stop.weight * back_time
        stop.trip, stop.place = trip, place
        stop.time, stop.weight_sum, stop.latency_sum = time, weight, latency
        stop.back_time, stop.back_latency_sum = back_time, back_latency
        here = there
    trips[trip].weight, trips[trip].latency = weight, latency
