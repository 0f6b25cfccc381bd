"""Trials of the moves that change production and leave the routes alone."""

from scheddeliv_deap.search import load_table, machine_moves
from scheddeliv_deap.search.compiling import step
from scheddeliv_deap.search.extended.drafting import draft_requeue, draft_swap, send
from scheddeliv_deap.search.extended.ledger import Drafts
from scheddeliv_deap.search.extended.rules import Rules
from scheddeliv_deap.search.extended.trials import Remaking, Trial, same_production, same_routes
from scheddeliv_deap.search.load_table import Rows
from scheddeliv_deap.search.picking import early_index, quick_machine
from scheddeliv_deap.search.problem import NEVER, Problem
from scheddeliv_deap.search.randomness import below, bits
from scheddeliv_deap.search.state import NONE, Guide, State

LONGEST_RUN = 6


@step
def chain(problem: Problem, guide: Guide, state: State, drafts: Drafts, dice: int) -> Trial:
    links, marks, rows = machine_moves.chain(problem, guide, state, dice)
    viable, errands = True, 0
    for link in range(links):
        order, machine = state.spare[0, link], state.spare[1, link]
        viable = viable and problem.processing[order, machine] < NEVER
        errands = send(drafts, errands, order, state.stops[order].trip, machine, True)
    return Trial(same_routes(), Remaking(marks, errands, rows), viable)


@step
def requeue(problem: Problem, guide: Guide, state: State, drafts: Drafts, dice: int) -> Trial:
    here, there = machine_moves.requeue(problem, guide, state, dice)
    viable, marks = here.order == NONE or problem.processing[here.order, here.machine] < NEVER, 0
    for side in range(viable * (1 if here.machine == there.machine else 2)):
        change = there if side else here
        marks = load_table.shift(state, marks, change.machine, 0, 0.0)
        draft_requeue(state, drafts, change)
    return Trial(same_routes(), same_production(marks), viable)


@step
def reorder(rules: Rules, state: State, drafts: Drafts, dice: int) -> Trial:
    """Two runs of one queue change places: two orders, or a run and all that it jumps."""
    stop = state.stops[below(dice, 0, len(state.stops))]
    machine, length = stop.machine, state.machines[stop.machine].length
    first, gap = run_around(rules, state, machine, stop.turn, bits(dice, 1))
    distance = early_index(bits(dice, 2), length)
    turn = gap + distance if below(dice, 3, 2) else first - 1 - distance
    if not 0 <= turn < length:
        return Trial(same_routes(), same_production(0), False)
    second, end = (turn, turn + 1) if below(dice, 4, 2) else (min(turn, gap), max(turn + 1, first))
    if turn < first:
        first, gap, second, end = second, end, first, gap
    draft_swap(state, drafts, machine, first, gap, second, end)
    return Trial(same_routes(), same_production(load_table.shift(state, 0, machine, 0, 0.0)), True)


@step
def rebatch(problem: Problem, rules: Rules, guide: Guide, state: State, drafts: Drafts, dice: int) -> Trial:
    """A run of orders goes to another machine, alone or for the run that is made there at the time."""
    order = below(dice, 0, len(state.stops))
    home, turn = state.stops[order].machine, state.stops[order].turn
    target = quick_machine(guide, state, order, bits(dice, 1))
    length = state.machines[target].length
    viable, marks, errands = target != home, 0, 0
    for side in range(viable * (2 if length and below(dice, 2, 3) else 1)):
        source, goal = (target, home) if side else (home, target)
        if side:
            turn = machine_moves.fitting_turn(problem, state, order, target, bits(dice, 3))
            turn = max(0, min(turn, length) - 1 - early_index(bits(dice, 4), 2 * LONGEST_RUN))
        first, end = run_around(rules, state, source, turn, bits(dice, 5 + side))
        for moving in state.queues[source, first:end]:
            viable = viable and problem.processing[moving, goal] < NEVER
            errands = send(drafts, errands, moving, state.stops[moving].trip, goal, True)
        marks = load_table.shift(state, load_table.shift(state, marks, source, 0, 0.0), goal, 0, 0.0)
    return Trial(same_routes(), Remaking(marks, errands, Rows(0, 0, 0)), viable)


@step
def run_around(rules: Rules, state: State, machine: int, turn: int, dice: int) -> tuple[int, int]:
    """The first and the end of some turns that include `turn`: a few, or those of its family and trip."""
    queue, length = state.queues[machine], state.machines[machine].length
    if rules.setups.shape[1] == 2 or below(dice, 0, 2):
        return turn, min(length, turn + 1 + early_index(bits(dice, 1), LONGEST_RUN // 2))
    family, trip = rules.orders[queue[turn]].family, state.stops[queue[turn]].trip
    any_trip, first, end = below(dice, 2, 2) == 0, turn, turn + 1
    while first > 0 and rules.orders[queue[first - 1]].family == family:
        if not any_trip and state.stops[queue[first - 1]].trip != trip:
            break
        first -= 1
    while end < length and rules.orders[queue[end]].family == family:
        if not any_trip and state.stops[queue[end]].trip != trip:
            break
        end += 1
    return first, end
