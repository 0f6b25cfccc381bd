"""Drafts of the machine queues that a move changes. Set-ups and releases make each turn count."""

import numpy as np

from scheddeliv_deap.search.compiling import step
from scheddeliv_deap.search.extended.ledger import Drafts
from scheddeliv_deap.search.extended.rules import START, UNNAMED, Rules
from scheddeliv_deap.search.queues import Requeue
from scheddeliv_deap.search.randomness import below
from scheddeliv_deap.search.state import NONE, State


@step
def send(drafts: Drafts, count: int, order: int, trip: int, machine: int, refit: bool) -> int:
    """Note an errand for `order`. `count` counts those noted so far, and the new count is returned."""
    errand = drafts.errands[order]
    errand.trip, errand.machine, errand.refit = trip, machine, refit
    drafts.moved[count] = order
    return count + 1


@step
def forget_errands(drafts: Drafts, count: int) -> None:
    for order in drafts.moved[:count]:
        drafts.errands[order].trip, drafts.errands[order].refit = NONE, 0


@step
def trip_of(state: State, drafts: Drafts, order: int) -> int:
    """The trip that `order` has once the move is made."""
    trip = drafts.errands[order].trip
    return state.stops[order].trip if trip == NONE else trip


@step
def draft_errands(
    rules: Rules, state: State, drafts: Drafts, machine: int, count: int, by_row: bool, dice: int
) -> None:
    """Draft a queue without the orders that are refitted, then put in those that go to this machine."""
    queue, length = drafts.queues[machine], 0
    for order in state.queues[machine, : state.machines[machine].length]:
        queue[length] = order
        length += 1 - drafts.errands[order].refit
    for order in drafts.moved[:count]:
        if drafts.errands[order].refit and drafts.errands[order].machine == machine:
            drafts.lengths[machine] = length
            at = best_turn(rules, state, drafts, order, by_row, dice)
            for turn in range(length, at, -1):
                queue[turn] = queue[turn - 1]
            queue[at], length = order, length + 1
    drafts.lengths[machine] = length


@step
def best_turn(rules: Rules, state: State, drafts: Drafts, order: int, by_row: bool, dice: int) -> int:
    """Of the turns among the orders that leave with `order`, one that loses least to set-ups and waiting."""
    machine, record = drafts.errands[order].machine, rules.orders[order]
    length, own = drafts.lengths[machine], standing(state, drafts, order, by_row)
    best, least, ties = length, np.inf, 0
    family, free, before = START, 0.0, -np.inf
    for turn in range(length + 1):
        rival = drafts.queues[machine, turn] if turn < length else NONE
        after = np.inf if rival == NONE else standing(state, drafts, rival, by_row)
        following = UNNAMED if rival == NONE else rules.orders[rival].family
        if before <= own <= after:
            lost = max(rules.setups[machine, family, record.family], record.release - free)
            lost += rules.setups[machine, record.family, following] - rules.setups[machine, family, following]
            ties = 1 if lost < least else ties + (lost == least)
            if lost <= least and below(dice, turn, ties) == 0:
                best, least = turn, lost
        if rival != NONE and not drafts.errands[rival].refit:
            free = state.stops[rival].finish
        family, before = following, after
    return best


@step
def standing(state: State, drafts: Drafts, order: int, by_row: bool) -> float:
    """Where an order's trip stands in the order of departure."""
    trip = trip_of(state, drafts, order)
    return float(trip) if by_row else state.trips[trip].departure


@step
def draft_requeue(state: State, drafts: Drafts, change: Requeue) -> None:
    queue, end, length = drafts.queues[change.machine], state.machines[change.machine].length, 0
    for turn in range(end + 1):
        if turn == change.at and change.order != NONE:
            queue[length], length = change.order, length + 1
        if turn < end and turn != change.out:
            queue[length], length = state.queues[change.machine, turn], length + 1
    drafts.lengths[change.machine] = length


@step
def draft_swap(
    state: State, drafts: Drafts, machine: int, first: int, gap: int, second: int, end: int
) -> None:
    """Let the turns from `first` up to `gap` change places with those from `second` up to `end`."""
    queue, total, length = drafts.queues[machine], state.machines[machine].length, 0
    for start, stop in ((0, first), (second, end), (gap, second), (first, gap), (end, total)):
        for turn in range(start, stop):
            queue[length], length = state.queues[machine, turn], length + 1
    drafts.lengths[machine] = length
