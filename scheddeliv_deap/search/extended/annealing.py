"""The annealing loop on the extended model. It passes through infeasible plans, under adaptive penalties."""

import math
from typing import NamedTuple

from scheddeliv_deap.array_types import Indices
from scheddeliv_deap.search import load_table, route_moves, transcription
from scheddeliv_deap.search.annealing import BURST, CHAIN, REQUEUE, RESEQUENCE, SWAP_DEPARTURES, exchange_of
from scheddeliv_deap.search.climate import Climate
from scheddeliv_deap.search.compiling import hot_kernel, step
from scheddeliv_deap.search.extended import machine_trials, route_trials
from scheddeliv_deap.search.extended.bills import bill_timing, bill_upkeep
from scheddeliv_deap.search.extended.ledger import OVERDUE, OVERLOAD, Ledger
from scheddeliv_deap.search.extended.rules import Rules
from scheddeliv_deap.search.extended.trials import conclude
from scheddeliv_deap.search.problem import Problem
from scheddeliv_deap.search.randomness import below, bits
from scheddeliv_deap.search.state import NONE, Guide, State

REORDER, REBATCH, SWAP_VEHICLES = range(REQUEUE + 1, REQUEUE + 4)


class Policy(NamedTuple):
    """A penalty rises while more than `tolerated` trips break its rule, and otherwise falls.

    Its logarithm changes by `pace` in each burst.
    """

    pace: float
    tolerated: float
    mixed_fleet: bool


@hot_kernel
def anneal(
    problem: Problem,
    rules: Rules,
    guide: Guide,
    state: State,
    ledger: Ledger,
    menu: Indices,
    climate: Climate,
    policy: Policy,
    bursts: int,
    seed: int,
) -> float:
    """Try so many bursts of moves, of kinds drawn from `menu`. Returns the cost, with its penalties."""
    cost, drafts = 0.0, ledger.drafts
    review_every = 8 + (state.load.size * climate.tabled + 2 * len(state.stops)) // BURST
    for burst in range(bursts):
        if burst % review_every == 0:
            adapt(ledger, policy.tolerated, policy.pace * min(review_every, bursts - burst))
            cost = review(problem, rules, state, ledger, climate)
        stream = bits(seed, burst)
        kind = menu[below(stream, BURST, len(menu))]
        for turn in range(BURST):
            dice = bits(stream, turn)
            if kind == RESEQUENCE:
                trial = route_trials.resequence(problem, rules, guide, state, ledger, climate, dice)
            elif kind == CHAIN:
                trial = machine_trials.chain(problem, guide, state, drafts, dice)
            elif kind == REQUEUE:
                trial = machine_trials.requeue(problem, guide, state, drafts, dice)
            elif kind == REORDER:
                trial = machine_trials.reorder(rules, state, drafts, dice)
            elif kind == REBATCH:
                trial = machine_trials.rebatch(problem, rules, guide, state, drafts, dice)
            else:
                move, slot = exchange_with_vehicles(guide, state, ledger, climate, policy, kind, dice)
                trial = route_trials.exchange(problem, rules, guide, state, ledger, climate, move, slot, dice)
            if trial.viable or trial.plant.marks:
                cost += conclude(problem, rules, state, ledger, climate, trial, dice)
        if climate.softness == 0 and cost < ledger.best.cost[0]:
            keep_if_feasible(state, ledger, rules.sequenced or climate.queued, cost)
    return cost


@step
def exchange_with_vehicles(
    guide: Guide, state: State, ledger: Ledger, climate: Climate, policy: Policy, kind: int, dice: int
) -> tuple[route_moves.Exchange, int]:
    """An exchange, and the place in the fleet whose vehicle its second trip takes, or NONE."""
    if kind == SWAP_VEHICLES:
        return route_trials.swap_vehicles(state, ledger, dice)
    move = exchange_of(guide, state, climate, kind, dice)
    if kind == SWAP_DEPARTURES:
        return move, move.a.trip
    return move, route_trials.spare_slot(state, ledger, move, bits(dice, 82)) if policy.mixed_fleet else NONE


@step
def adapt(ledger: Ledger, tolerated: float, pace: float) -> None:
    for kind in range(len(ledger.rates)):
        breaking = 0
        for bill in ledger.bills:
            breaking += bill.violation[kind] > 0
        ledger.rates[kind] *= math.exp(pace if breaking > tolerated else -pace)


@step
def review(problem: Problem, rules: Rules, state: State, ledger: Ledger, climate: Climate) -> float:
    """Set departures and bills afresh, and return the cost with its penalties."""
    if climate.tabled:
        load_table.settle(state.trips, state.load, climate.softness)
    cost = 0.0
    for trip, record in enumerate(state.trips):
        # Windows need a soft departure that lies between the mean load and the largest.
        record.departure += climate.softness / (2 * len(state.machines))
        bill_upkeep(rules, state, ledger, trip)
        if rules.timed:
            bill_timing(problem.travel, rules, state, ledger, trip)
        bill = ledger.bills[trip]
        cost += record.weight * record.departure + record.latency + bill.upkeep + bill.timing
    return cost


@step
def keep_if_feasible(state: State, ledger: Ledger, queued: bool, cost: float) -> None:
    for bill in ledger.bills:
        if bill.violation[OVERLOAD] > 0 or bill.violation[OVERDUE] > 0:
            return
    # A margin, or the noise of floating point would pass for progress.
    ledger.best.cost[0] = cost - 1e-12 * abs(cost)
    transcription.write_plan(state, queued, ledger.best.chromosome)
    for slot, vehicle in enumerate(ledger.fleet):
        ledger.best.fleet[slot] = vehicle
