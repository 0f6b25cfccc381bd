"""From a mended chromosome to the search's state and ledger, and back."""

import numpy as np

from scheddeliv_deap.array_types import Floats, Indices
from scheddeliv_deap.search import transcription
from scheddeliv_deap.search.extended.costs import finish_times
from scheddeliv_deap.search.extended.ledger import Ledger, new_ledger
from scheddeliv_deap.search.extended.rules import Rules
from scheddeliv_deap.search.problem import Genes, Problem
from scheddeliv_deap.search.state import State, new_state


def trips_used(problem: Problem, chromosome: Genes) -> int:
    orders, machines = problem.processing.shape
    return len(np.unique(transcription.groups(chromosome[orders + machines - 1 :], orders)[1]))


def read(
    problem: Problem, rules: Rules, chromosome: Genes, trips: int, rates: Floats, queued: bool
) -> tuple[State, Ledger]:
    """With room for so many trips, which must hold those that the chromosome uses."""
    state, finish = new_state(problem, trips), finish_times(problem, rules, chromosome)
    used = transcription.read(problem, state, chromosome, finish)
    if rules.sequenced and not queued:
        state.load[:] = 0
        np.maximum.at(state.load, (state.stops["trip"], state.stops["machine"]), finish)
        np.maximum.accumulate(state.load, axis=0, out=state.load)
    fleet = np.concatenate([used, np.setdiff1d(np.arange(len(rules.vehicles)), used)])
    return state, new_ledger(state, fleet, rates, chromosome)


def current(problem: Problem, state: State, ledger: Ledger, queued: bool) -> Genes:
    """The chromosome of the plan in `state`. Unless it is `queued`, machines work trip by trip."""
    by_trip = np.empty_like(ledger.best.chromosome)
    transcription.write(state, queued, by_trip)
    return _by_vehicle(problem, by_trip, ledger.fleet)


def best_met(problem: Problem, ledger: Ledger) -> Genes:
    return _by_vehicle(problem, ledger.best.chromosome, ledger.best.fleet)


def _by_vehicle(problem: Problem, by_trip: Genes, fleet: Indices) -> Genes:
    orders, machines = problem.processing.shape
    split = orders + machines - 1
    delivered, trip, _ = transcription.groups(by_trip[split:], orders)
    separators = np.arange(len(fleet) - 1)
    order = np.argsort(np.concatenate([2 * fleet[trip], 2 * separators + 1]), kind="stable")
    chromosome = by_trip.copy()
    chromosome[split:] = np.concatenate([delivered, orders + separators])[order]
    return chromosome
