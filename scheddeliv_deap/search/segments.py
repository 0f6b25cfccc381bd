"""Parts of routes, which are read from running sums and merged in constant time."""

from typing import NamedTuple

from scheddeliv_deap.array_types import Floats, Orders, Records
from scheddeliv_deap.search.compiling import step
from scheddeliv_deap.search.data import NONE
from scheddeliv_deap.search.proposal import Splice


class Segment(NamedTuple):
    """Stops that are driven one after another, without waiting. Stop 0 is the depot.

    `duration` runs from the first arrival to the end of the last unloading, and `distance` is its driving.
    `latency` is Σ weight × arrival, from the first. With no stops, `first` is NONE.
    """

    first: int
    last: int
    duration: float
    distance: float
    weight: float
    latency: float
    load: float


@step
def no_stops() -> Segment:
    return Segment(NONE, NONE, 0.0, 0.0, 0.0, 0.0, 0.0)


@step
def segment(visits: Records, routes: Orders, trip: int, first: int, end: int, flip: bool) -> Segment:
    """The positions from `first` up to `end` of a route."""
    if first >= end:
        return no_stops()
    one, other = routes[trip, first], routes[trip, end - 1]
    a, z = visits[one], visits[other]
    rest, load = z.weight_sum - a.weight_sum, z.load_sum - a.load_sum + a.size
    duration, distance = z.time + z.unload - a.time, z.distance - a.distance
    if flip:
        back = z.back_time - a.back_time
        latency = rest * z.back_time - (z.back_latency_sum - a.back_latency_sum) + a.weight * back
        distance += back + a.unload - duration
        return Segment(other + 1, one + 1, back + a.unload, distance, rest + a.weight, latency, load)
    latency = z.latency_sum - a.latency_sum - rest * a.time
    return Segment(one + 1, other + 1, duration, distance, rest + a.weight, latency, load)


@step
def cut_out(visits: Records, routes: Orders, splice: Splice) -> Segment:
    return segment(visits, routes, splice.row, splice.first, splice.end, splice.flip)


@step
def head(visits: Records, routes: Orders, trip: int, end: int) -> Segment:
    """From the depot through the positions before `end`."""
    if end == 0:
        return Segment(0, 0, 0.0, 0.0, 0.0, 0.0, 0.0)
    order = routes[trip, end - 1]
    z = visits[order]
    return Segment(0, order + 1, z.time + z.unload, z.distance, z.weight_sum, z.latency_sum, z.load_sum)


@step
def merge(travel: Floats, a: Segment, b: Segment) -> Segment:
    if b.first == NONE:
        return a
    leg = travel[a.last, b.first]
    arrival = a.duration + leg
    latency, distance = a.latency + b.latency + b.weight * arrival, a.distance + leg + b.distance
    return Segment(
        a.first, b.last, arrival + b.duration, distance, a.weight + b.weight, latency, a.load + b.load
    )


@step
def spliced(
    travel: Floats, visits: Records, routes: Orders, length: int, splice: Splice, incoming: Segment
) -> Segment:
    """A whole route of this `length`, from the depot, as a splice would leave it."""
    trip, first, end, at = splice.row, splice.first, splice.end, splice.at
    if at <= first:
        route = merge(travel, head(visits, routes, trip, at), incoming)
        route = merge(travel, route, segment(visits, routes, trip, at, first, False))
    else:
        route = merge(
            travel, head(visits, routes, trip, first), segment(visits, routes, trip, end, at, False)
        )
        route = merge(travel, route, incoming)
    return merge(travel, route, segment(visits, routes, trip, max(at, end), length, False))


@step
def walked(travel: Floats, visits: Records, route: Orders) -> Segment:
    """A whole route from the depot, stop by stop."""
    whole = Segment(0, 0, 0.0, 0.0, 0.0, 0.0, 0.0)
    for order in route:
        visit = visits[order]
        whole = merge(
            travel, whole, Segment(order + 1, order + 1, visit.unload, 0.0, visit.weight, 0.0, visit.size)
        )
    return whole
