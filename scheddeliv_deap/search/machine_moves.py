"""Moves that change production and leave the routes alone."""

from scheddeliv_deap.search import load_table, queues
from scheddeliv_deap.search.climate import Climate, accepts
from scheddeliv_deap.search.compiling import step
from scheddeliv_deap.search.load_table import Rows
from scheddeliv_deap.search.picking import early_index, near_trip, order_on, quick_machine
from scheddeliv_deap.search.problem import Problem
from scheddeliv_deap.search.queues import Requeue
from scheddeliv_deap.search.randomness import below, bits
from scheddeliv_deap.search.state import NONE, Guide, State

LONGEST_CHAIN = 4


@step
def chain(problem: Problem, guide: Guide, state: State, dice: int) -> tuple[int, int, Rows]:
    """In the load table, move an order to another machine, which passes one of its own on, and so on.

    The last order mostly goes to the first one's machine, which makes a swap or a cycle. The orders and
    their new machines are left in `state.spare`. Returns their count, the machines marked, and the rows.
    """
    order = below(dice, 0, len(state.stops))
    own, home = state.stops[order].trip, state.stops[order].machine
    other = near_trip(state, own, bits(dice, 1)) if len(state.trips) > 1 and below(dice, 2, 3) == 0 else own
    rows = Rows(min(own, other), max(own, other), len(state.trips))
    links, closed = 1 + below(dice, 3, LONGEST_CHAIN * 2 - 1) // 2, below(dice, 4, 8) > 0
    links += links == 1 and closed
    count = marks = 0
    while order != NONE:
        stop = state.stops[order]
        last = count == links - 1
        target = home if last and closed else quick_machine(guide, state, order, bits(dice, 5 + count))
        side = 1 if stop.trip == rows.late else 0
        marks = load_table.shift(state, marks, stop.machine, side, -problem.processing[order, stop.machine])
        visited = state.machines[target].marked
        marks = load_table.shift(state, marks, target, side, problem.processing[order, target])
        state.spare[0, count], state.spare[1, count] = order, target
        count += 1
        trip = other if count == 1 or below(dice, 10 + count, 2) else own
        order = NONE if last or visited else order_on(state, trip, target, bits(dice, 20 + count))
    return count, marks, rows


@step
def try_chain(problem: Problem, guide: Guide, state: State, climate: Climate, dice: int) -> float:
    count, marks, rows = chain(problem, guide, state, dice)
    change = load_table.departure_change(state, marks, rows, 0.0, climate.softness)
    keep = accepts(climate, change, dice)
    load_table.close_shifts(state, marks, rows, keep)
    if not keep:
        return 0.0
    for link in range(count):
        state.stops[state.spare[0, link]].machine = state.spare[1, link]
    return change


@step
def requeue(problem: Problem, guide: Guide, state: State, dice: int) -> tuple[Requeue, Requeue]:
    """In the queues, move an order to another turn or machine, alone or in exchange for an order there."""
    order = below(dice, 0, len(state.stops))
    home, turn = state.stops[order].machine, state.stops[order].turn
    target = quick_machine(guide, state, order, bits(dice, 1)) if below(dice, 2, 4) else home
    length = state.machines[target].length
    if target == home:
        distance = 1 + early_index(bits(dice, 3), length)
        at = min(turn + 1 + distance, length) if below(dice, 4, 2) else max(turn - distance, 0)
        there = here = Requeue(home, turn, order, at)
    else:
        at = fitting_turn(problem, state, order, target, bits(dice, 3))
        out = at - below(dice, 4, 2) if below(dice, 5, 4) else below(dice, 6, length)
        if below(dice, 7, 2) and 0 <= out < length:
            partner = state.queues[target, out]
            here = Requeue(home, turn, partner, fitting_turn(problem, state, partner, home, bits(dice, 3)))
            there = Requeue(target, out, order, at)
        else:
            here, there = Requeue(home, turn, NONE, 0), Requeue(target, NONE, order, at)
    return here, there


@step
def try_requeue(problem: Problem, guide: Guide, state: State, climate: Climate, dice: int) -> float:
    here, there = requeue(problem, guide, state, dice)
    sides, marks = 1 if here.machine == there.machine else 2, 0
    for side in range(sides):
        marks = queues.try_out(problem.processing, state, marks, there if side else here)
    change = queues.trial_change(state, marks)
    keep = accepts(climate, change, dice)
    queues.close_trial(state, marks, keep)
    if not keep:
        return 0.0
    for side in range(sides):
        queues.requeue(state.stops, state.machines, state.queues, there if side else here)
    return change


@step
def fitting_turn(problem: Problem, state: State, order: int, machine: int, dice: int) -> int:
    """A turn for `order` on `machine`: by Smith's rule, or else the last that lets its trip leave on time."""
    trip, time = state.trips[state.stops[order].trip], problem.processing[order, machine]
    by_ratio = trip.length == 1 and below(dice, 0, 4) > 0
    for turn in range(state.machines[machine].length):
        rival = state.queues[machine, turn]
        if by_ratio:
            if time * state.stops[rival].weight < problem.processing[rival, machine] * trip.weight:
                return turn
        elif state.stops[rival].finish + time / 2 > trip.departure:
            return turn
    return state.machines[machine].length
