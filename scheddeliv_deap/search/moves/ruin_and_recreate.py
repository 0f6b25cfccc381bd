"""Remove strings of near stops from a few routes, and insert each order again at its cheapest position.

This follows Christiaens and Vanden Berghe's *slack induction by string removals* (2020). It works on drafts,
and looks only at the ruined routes, those of an order's nearest neighbours, and an empty one.
"""

import numpy as np

from scheddeliv_deap.array_types import Records
from scheddeliv_deap.search.compiling import helper, step
from scheddeliv_deap.search.data import NONE, ProblemData, Rules, vehicle_of
from scheddeliv_deap.search.drafts import copy_route, insert, keep_changed_drafts, remove, time_draft
from scheddeliv_deap.search.insertion import window_cost
from scheddeliv_deap.search.neighbourhood import Neighbourhood
from scheddeliv_deap.search.penalties import EXCESS_LOAD, TIME_WARP
from scheddeliv_deap.search.proposal import (
    MAX_DRAFTS,
    NOTHING,
    ROUTE_DRAFTS,
    Workspace,
)
from scheddeliv_deap.search.randomness import below, bits, fraction
from scheddeliv_deap.search.solution import Solution
from scheddeliv_deap.search.timing import timing_cost

# An order is also offered to the routes of so many of its nearest neighbours.
NEIGHBOURS_ASKED = 8
# One in so many best positions is overlooked, so that the same ruin does not always end alike.
BLINK = 50


@helper
def ruin_and_recreate(
    data: ProblemData,
    rules: Rules | None,
    near: Neighbourhood,
    solution: Solution,
    work: Workspace,
    limit: float,
    seed: int,
) -> int:
    """Returns the kind of its proposal. It gives up once its estimate of the change has passed `limit`."""
    counts = work.counts[0]
    change = ruin(data, rules, near, solution, work, bits(seed, 0))
    ruined, empty = counts.drafts, empty_trip(solution.trips, bits(seed, 1))
    sort_removed(data, rules, work.transfers[: counts.transfers], bits(seed, 2))
    # An idle vehicle's fixed cost would keep every single order out, so it is sometimes taken as paid.
    is_paid = empty != NONE and near.has_mixed_fleet and below(seed, 3, 4) == 0
    for index in range(counts.transfers):
        transfer = work.transfers[index]
        order, stream = transfer.order, bits(seed, 4 + index)
        best, position, least, offered = NONE, 0, np.inf, 0
        asked = min(NEIGHBOURS_ASKED, near.neighbours.shape[1])
        for candidate in range(ruined + asked + (empty != NONE)):
            if candidate < ruined:
                trip = work.drafts[candidate].trip
            elif candidate < ruined + asked:
                trip = solution.visits[near.neighbours[order, candidate - ruined]].trip
            else:
                trip = empty
            draft = solution.trips[trip].draft
            if (draft == NONE and counts.drafts == MAX_DRAFTS) or (draft != NONE and offered >> draft & 1):
                continue
            cost = joining_cost(data, rules, solution, work, order, trip, is_paid and trip == empty)
            if cost >= least:
                continue
            if draft == NONE:
                draft = copy_route(data, solution, work, trip)
            if not work.drafts[draft].is_timed:
                time_draft(data, rules, solution, work, draft)
            offered |= 1 << draft
            at, added = cheapest_gap(
                data, rules, near, solution, work, order, draft, least - cost, stream + draft
            )
            if at != NONE:
                best, position, least = draft, at, cost + added
        change += least
        if best == NONE or change > limit:
            return NOTHING
        insert(data, work, best, position, order)
        transfer.trip = work.drafts[best].trip
    return ROUTE_DRAFTS if keep_changed_drafts(solution, work) else NOTHING


@step
def ruin(
    data: ProblemData,
    rules: Rules | None,
    near: Neighbourhood,
    solution: Solution,
    work: Workspace,
    seed: int,
) -> float:
    """Take a string out of each of a few routes around a random order. Returns about what that adds."""
    visits, centre = solution.visits, below(seed, 0, len(solution.visits))
    longest = min(near.longest_string, solution.trips[visits[centre].trip].length)
    strings = min(MAX_DRAFTS // 2, 1 + int(fraction(seed, 1) * (4 * near.orders_removed / (1 + longest) - 1)))
    change = 0.0
    for rank in range(-1, near.neighbours.shape[1]):
        visit = visits[centre if rank < 0 else near.neighbours[centre, rank]]
        trip = solution.trips[visit.trip]
        if trip.draft != NONE:
            continue
        draft, stream = copy_route(data, solution, work, visit.trip), bits(seed, 3 + rank)
        removed = 1 + below(stream, 0, min(trip.length, near.longest_string))
        # Half of the strings are split: some stops in their middle stay.
        kept = (
            1 + below(stream, 2, trip.length - removed)
            if 1 < removed < trip.length and below(stream, 1, 2)
            else 0
        )
        span = removed + kept
        lowest, highest = max(0, visit.position + 1 - span), min(visit.position, trip.length - span)
        first = lowest + below(stream, 3, highest - lowest + 1)
        split = first + 1 + below(stream, 4, removed - 1) if kept else first + span
        for part_first, part_end in ((split + kept, first + span), (first, split)):
            change -= remove(data, solution, work, draft, part_first, part_end)
        change += time_draft(data, rules, solution, work, draft)
        change -= trip.route_cost + trip.weight * trip.departure + timing_cost(trip, solution.penalties)
        change -= solution.penalties[EXCESS_LOAD] * trip.violations[EXCESS_LOAD]
        if work.counts[0].drafts >= strings:
            break
    return change


@step
def joining_cost(
    data: ProblemData,
    rules: Rules | None,
    solution: Solution,
    work: Workspace,
    order: int,
    row: int,
    is_paid: bool,
) -> float:
    """What an order adds to a trip at any position: excess load, its work, and a new fixed cost."""
    trip, truck = solution.trips[row], vehicle_of(rules, solution.fleet[row])
    length, load = trip.length, trip.load
    if trip.draft != NONE:
        length, load = work.drafts[trip.draft].length, work.drafts[trip.draft].load
    excess = max(0.0, load + data.orders[order].size - truck.capacity) - max(0.0, load - truck.capacity)
    cost = solution.penalties[EXCESS_LOAD] * excess + truck.fixed_cost * (length == 0 and not is_paid)
    return cost + data.processing[order, solution.visits[order].machine] * trip.work_price


@step
def cheapest_gap(
    data: ProblemData,
    rules: Rules | None,
    near: Neighbourhood,
    solution: Solution,
    work: Workspace,
    order: int,
    draft: int,
    least: float,
    seed: int,
) -> tuple[int, float]:
    """The best position for `order` in a draft and its cost, or NONE if none costs under `least`."""
    record, route, length = data.orders[order], work.routes[draft], work.drafts[draft].length
    rate = vehicle_of(rules, solution.fleet[work.drafts[draft].trip]).travel_cost
    best = NONE
    for position in range(length + 1):
        gap = work.gaps[draft, position]
        if gap.latest < record.earliest:
            continue
        there = near.inbound[order + 1, route[position - 1] + 1 if position else 0]
        onward = data.travel[order + 1, route[position] + 1] if position < length else record.back
        detour = there + onward - gap.leg
        cost = rate * detour + record.weight * (gap.clock + there) + gap.urgency * (detour + record.unload)
        if cost < least:
            if rules is not None and (rules.has_windows or rules.has_delay_costs):
                cost += window_cost(
                    record, gap.clock, there, onward, gap.leg, gap.latest, solution.penalties[TIME_WARP]
                )
            if cost < least and below(seed, position, BLINK):
                best, least = position, cost
        if gap.clock > record.latest:
            break
    return best, least


@step
def empty_trip(trips: Records, seed: int) -> int:
    row = below(seed, 0, len(trips))
    for _ in range(len(trips)):
        if trips[row].length == 0:
            return row
        row = row + 1 if row + 1 < len(trips) else 0
    return NONE


@step
def sort_removed(data: ProblemData, rules: Rules | None, removed: Records, seed: int) -> None:
    """Sort the orders for their insertion: at random, or the large, far, near or urgent first."""
    rule = below(seed, 0, 15 if rules is not None and rules.has_windows else 11)
    for index in range(len(removed)):
        order, trip, machine = removed[index].order, removed[index].trip, removed[index].machine
        record, distance = data.orders[order], data.travel[0, order + 1]
        if rule < 4:
            key = fraction(seed, 1 + index)
        elif rule < 8:
            key = -record.size * (1 + 1e-3 * fraction(seed, 1 + index))
        elif rule < 11:
            key = distance if rule == 10 else -distance
        elif rule < 13:
            key = record.latest - record.earliest
        else:
            key = record.earliest if rule == 13 else -record.latest
        at = index
        while at and removed[at - 1].key > key:
            removed[at] = removed[at - 1]
            at -= 1
        removed[at].order, removed[at].trip, removed[at].machine, removed[at].key = order, trip, machine, key
