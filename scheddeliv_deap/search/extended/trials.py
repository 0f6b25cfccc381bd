"""A move that has been proposed, and the one way in which all moves are priced and made."""

from typing import NamedTuple

from scheddeliv_deap.search import load_table, queues
from scheddeliv_deap.search.climate import Climate, accepts, hopeless
from scheddeliv_deap.search.compiling import step
from scheddeliv_deap.search.extended import production
from scheddeliv_deap.search.extended.bills import bill_timing, bill_upkeep, timing
from scheddeliv_deap.search.extended.drafting import draft_errands, forget_errands
from scheddeliv_deap.search.extended.ledger import OVERDUE, Ledger
from scheddeliv_deap.search.extended.rules import Rules
from scheddeliv_deap.search.load_table import Rows
from scheddeliv_deap.search.problem import Problem
from scheddeliv_deap.search.randomness import bits
from scheddeliv_deap.search.routes import Splice, apply_splices, write_spliced
from scheddeliv_deap.search.state import NONE, State


class Rerouting(NamedTuple):
    """What a move does on the road. Two routes swap what their splices cut out, or one is spliced alone."""

    a: Splice
    b: Splice
    # The weight that goes from a's trip to b's.
    to_b: float
    # A place in the fleet whose vehicle changes places with that of b's trip, or NONE.
    slot: int
    # What it adds to Σ weight × driving time, and to the upkeep.
    change: float


class Remaking(NamedTuple):
    """What a move does in the plant. It has marked so many machines, and noted so many errands.

    A move without errands has drafted the marked machines' queues itself.
    """

    marks: int
    errands: int
    rows: Rows


class Trial(NamedTuple):
    road: Rerouting
    plant: Remaking
    # False if the proposal is known to fail.
    viable: bool


@step
def same_routes() -> Rerouting:
    nothing = Splice(NONE, 0, 0, 0, False)
    return Rerouting(nothing, nothing, 0.0, NONE, 0.0)


@step
def same_production(marks: int) -> Remaking:
    return Remaking(marks, 0, Rows(0, 0, 0))


@step
def conclude(
    problem: Problem, rules: Rules, state: State, ledger: Ledger, climate: Climate, trial: Trial, dice: int
) -> float:
    """Price a trial, make it if the climate accepts it, and return what it added to the cost."""
    road, plant, drafts = trial.road, trial.plant, ledger.drafts
    drafted = trial.viable and (rules.sequenced or climate.queued)
    change, touched, keep = road.change, 0, trial.viable
    if keep:
        touched = depart(problem, rules, state, ledger, climate, trial, dice)
        for trip in drafts.touched[:touched]:
            record = state.trips[trip]
            change += record.weight * (record.trial_departure - record.departure)
        if road.a.trip != road.b.trip:
            change += road.to_b * (
                state.trips[road.b.trip].trial_departure - state.trips[road.a.trip].trial_departure
            )
        if rules.timed:
            change = with_timing(problem, rules, state, ledger, climate, road, touched, change, dice)
        keep = accepts(climate, change, dice)

    if drafted:
        production.close_drafts(state, drafts, plant.marks, climate.tabled, keep)
    load_table.close_shifts(state, plant.marks, plant.rows, keep and not drafted)
    if keep:
        make(problem, rules, state, ledger, trial, touched)
    for trip in drafts.touched[:touched]:
        state.trips[trip].marked = 0
    forget_errands(drafts, plant.errands)
    return change if keep else 0.0


@step
def depart(
    problem: Problem, rules: Rules, state: State, ledger: Ledger, climate: Climate, trial: Trial, dice: int
) -> int:
    """Set the trial departure of each trip that the move touches, and count those."""
    a, b, marks, drafts, touched = trial.road.a, trial.road.b, trial.plant.marks, ledger.drafts, 0
    for trip in (a.trip, b.trip):
        if trip != NONE:
            state.trips[trip].trial_departure = state.trips[trip].departure
            touched = production.touch(state, drafts, touched, trip)
    if marks == 0:
        return touched
    if not (rules.sequenced or climate.queued):
        return production.depart_by_shifts(state, drafts, marks, trial.plant.rows, climate.softness, touched)
    if trial.plant.errands:
        for machine in state.marked[:marks]:
            draft_errands(rules, state, drafts, machine, trial.plant.errands, climate.tabled, bits(dice, 90))
    production.time_drafts(problem, rules, state, drafts, marks)
    if climate.tabled:
        return production.depart_by_columns(state, drafts, marks, climate.softness, touched)
    touched = production.depart_by_queues(state, drafts, marks, touched)
    if a.trip != b.trip:
        state.trips[a.trip].trial_departure = queues.departure_after(state, a, b)
        state.trips[b.trip].trial_departure = queues.departure_after(state, b, a)
    return touched


@step
def with_timing(
    problem: Problem,
    rules: Rules,
    state: State,
    ledger: Ledger,
    climate: Climate,
    road: Rerouting,
    touched: int,
    change: float,
    dice: int,
) -> float:
    """`change`, plus that of the timing. Lower bounds give way to walks while the move may still pass."""
    for trip in ledger.drafts.touched[:touched]:
        change += least_timing(state, ledger, road, trip) - ledger.bills[trip].timing
    for trip in ledger.drafts.touched[:touched]:
        if hopeless(climate, change, dice):
            break
        route = state.routes[trip, : state.trips[trip].length]
        if trip == road.a.trip or trip == road.b.trip:
            own, other = (road.a, road.b) if trip == road.a.trip else (road.b, road.a)
            route = state.spare[0, : write_spliced(state.trips, state.routes, own, other, state.spare[0])]
        departure, rate = state.trips[trip].trial_departure, ledger.rates[OVERDUE]
        change += timing(problem.travel, rules.orders, route, departure, rate)[0]
        change -= least_timing(state, ledger, road, trip)
    return change


@step
def least_timing(state: State, ledger: Ledger, road: Rerouting, trip: int) -> float:
    if trip == road.a.trip or trip == road.b.trip:
        return 0.0
    bill, record = ledger.bills[trip], state.trips[trip]
    return max(0.0, bill.timing + bill.slope * (record.trial_departure - record.departure))


@step
def make(problem: Problem, rules: Rules, state: State, ledger: Ledger, trial: Trial, touched: int) -> None:
    road, drafts = trial.road, ledger.drafts
    for order in drafts.moved[: trial.plant.errands]:
        state.stops[order].machine = drafts.errands[order].machine
    if road.slot != NONE:
        fleet = ledger.fleet
        fleet[road.b.trip], fleet[road.slot] = fleet[road.slot], fleet[road.b.trip]
    if road.a.trip != NONE:
        apply_splices(problem.travel, state, road.a, road.b)
        for side in range(1 if road.a.trip == road.b.trip else 2):
            bill_upkeep(rules, state, ledger, road.b.trip if side else road.a.trip)
    for trip in drafts.touched[:touched]:
        state.trips[trip].departure = state.trips[trip].trial_departure
        if rules.timed:
            bill_timing(problem.travel, rules, state, ledger, trip)
