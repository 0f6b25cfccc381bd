"""Trials of the moves that change routes or vehicles."""

from scheddeliv_deap.search import load_table, route_moves
from scheddeliv_deap.search.climate import Climate, hopeless
from scheddeliv_deap.search.compiling import step
from scheddeliv_deap.search.extended.bills import Cargo, cargo_of, upkeep
from scheddeliv_deap.search.extended.drafting import send
from scheddeliv_deap.search.extended.ledger import Ledger
from scheddeliv_deap.search.extended.rules import Rules
from scheddeliv_deap.search.extended.trials import Remaking, Rerouting, Trial, same_production
from scheddeliv_deap.search.load_table import Rows
from scheddeliv_deap.search.problem import NEVER, Problem
from scheddeliv_deap.search.randomness import below, bits
from scheddeliv_deap.search.route_moves import WORTH_AN_ESTIMATE, Exchange
from scheddeliv_deap.search.routes import Splice, cheapest_place, cut_out, spliced
from scheddeliv_deap.search.state import NONE, Guide, State


@step
def resequence(
    problem: Problem, rules: Rules, guide: Guide, state: State, ledger: Ledger, climate: Climate, dice: int
) -> Trial:
    splice, viable = route_moves.resequence(guide, state, dice)
    change, bill = 0.0, ledger.bills[splice.trip]
    if viable:
        route = spliced(problem.travel, state, splice, cut_out(state, splice))
        change = route.latency - state.trips[splice.trip].latency - bill.upkeep
        change += upkeep(rules, ledger, ledger.fleet[splice.trip], route, Cargo(bill.load, bill.unloading))
        viable = not hopeless(climate, change - bill.timing, dice)
    return Trial(Rerouting(splice, splice, 0.0, NONE, change), same_production(0), viable)


@step
def swap_vehicles(state: State, ledger: Ledger, dice: int) -> tuple[Exchange, int]:
    """An exchange of nothing, and a place in the fleet whose vehicle its second trip takes."""
    trip = state.stops[below(dice, 0, len(state.stops))].trip
    slot = (trip + 1 + below(dice, 1, len(ledger.fleet) - 1)) % len(ledger.fleet)
    other = slot if slot < len(state.trips) else trip
    return Exchange(Splice(other, 0, 0, 0, False), Splice(trip, 0, 0, 0, False), NONE, NONE, False), slot


@step
def spare_slot(state: State, ledger: Ledger, move: Exchange, dice: int) -> int:
    """Now and then, a vehicle that an exchange's second trip may take: an idle one, or the first trip's."""
    slot = below(dice, 0, len(ledger.fleet))
    free = slot >= len(state.trips) or slot == move.a.trip or state.trips[slot].length == 0
    return slot if free and slot != move.b.trip and below(dice, 1, 4) == 0 else NONE


@step
def exchange(
    problem: Problem,
    rules: Rules,
    guide: Guide,
    state: State,
    ledger: Ledger,
    climate: Climate,
    move: Exchange,
    slot: int,
    dice: int,
) -> Trial:
    a, b = move.a, move.b
    if move.place_well:
        b = placed(problem, rules, guide, state, ledger, b, a, dice)
        a = placed(problem, rules, guide, state, ledger, a, b, dice)
    road = rerouting(problem, rules, state, ledger, a, b, slot)
    early, late = min(a.trip, b.trip), max(a.trip, b.trip)
    moving = a.end - a.first + b.end - b.first
    if moving == 0 or not (climate.tabled or climate.queued):
        slack = ledger.bills[a.trip].timing + ledger.bills[b.trip].timing
        return Trial(road, same_production(0), not hopeless(climate, road.change - slack, dice))

    rows = Rows(early, late, len(state.trips) if route_moves.changes_machine(state, move) else late + 1)
    viable = move.machine_for_b == NONE or (
        problem.processing[state.routes[b.trip, b.first], move.machine_for_b] < NEVER
    )
    if viable and climate.tabled and late - early + moving > WORTH_AN_ESTIMATE:
        sign = 1 if b.trip == early else -1
        work = route_moves.work_of(problem, state, a) - route_moves.work_of(problem, state, b)
        hope = road.change + load_table.estimate(state, rows, sign * road.to_b, sign * work)
        for row in range(early, late + 1):
            hope -= ledger.bills[row].timing
        viable = not hopeless(climate, hope, dice)
    marks = errands = 0
    # Orders that keep their turns let trips be made side by side.
    refit = below(dice, 80, 4) > 0
    for side in range(2 * viable):
        own, trip, machine = (b, a.trip, move.machine_for_b) if side else (a, b.trip, move.machine_for_a)
        marks = route_moves.shift_loads(problem, state, marks, own, machine, own.trip == late)
        for order in state.routes[own.trip, own.first : own.end]:
            old = state.stops[order].machine
            new = old if machine == NONE else machine
            errands = send(ledger.drafts, errands, order, trip, new, refit or new != old)
    return Trial(road, Remaking(marks, errands, rows), viable)


@step
def rerouting(
    problem: Problem, rules: Rules, state: State, ledger: Ledger, a: Splice, b: Splice, slot: int
) -> Rerouting:
    change = to_b = 0.0
    for side in range(1 if a.trip == b.trip else 2):
        own, other = (a, b) if side else (b, a)
        swapped = slot != NONE and (side == 0 or slot == own.trip)
        vehicle = ledger.fleet[(b.trip if side else slot) if swapped else own.trip]
        bill, out, into = ledger.bills[own.trip], cargo_of(rules, state, own), cargo_of(rules, state, other)
        cargo = Cargo(bill.load - out.load + into.load, bill.unloading - out.unloading + into.unloading)
        incoming = cut_out(state, other)
        route = spliced(problem.travel, state, own, incoming)
        change += route.latency - state.trips[own.trip].latency
        change += upkeep(rules, ledger, vehicle, route, cargo) - bill.upkeep
        to_b += -incoming.weight if side else incoming.weight
    return Rerouting(a, b, to_b, slot, change)


@step
def placed(
    problem: Problem,
    rules: Rules,
    guide: Guide,
    state: State,
    ledger: Ledger,
    own: Splice,
    other: Splice,
    dice: int,
) -> Splice:
    """`own`, with a good place for the one order that `other` cuts out: by the map, or by the deadlines."""
    if other.first == other.end:
        return own
    order, at = state.routes[other.trip, other.first], 0
    if rules.timed and below(bits(dice, 81), order, 2):
        deadline = min(rules.orders[order].latest, rules.orders[order].due)
        for rival in state.routes[own.trip, : state.trips[own.trip].length]:
            at += min(rules.orders[rival].latest, rules.orders[rival].due) <= deadline
    else:
        drive = rules.vehicles[ledger.fleet[own.trip]].travel_cost
        at, _ = cheapest_place(guide, problem.travel, state, own, order, drive)
    return Splice(own.trip, own.first, own.end, at, False)
