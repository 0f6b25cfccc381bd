"""A trip's upkeep and timing: what the optional fields add to the cost that the base model gives it."""

from typing import NamedTuple

from scheddeliv_deap.array_types import Floats, Indices
from scheddeliv_deap.search.compiling import helper, step
from scheddeliv_deap.search.extended.ledger import OVERDUE, OVERLOAD, Ledger
from scheddeliv_deap.search.extended.rules import Rules
from scheddeliv_deap.search.routes import Splice, Stretch, start_of
from scheddeliv_deap.search.state import Records, State


class Cargo(NamedTuple):
    load: float
    unloading: float


@step
def cargo_of(rules: Rules, state: State, splice: Splice) -> Cargo:
    """Of the orders that a splice cuts out."""
    load = unloading = 0.0
    for place in range(splice.first, splice.end):
        record = rules.orders[state.routes[splice.trip, place]]
        load, unloading = load + record.size, unloading + record.unload
    return Cargo(load, unloading)


@step
def upkeep(rules: Rules, ledger: Ledger, vehicle: int, route: Stretch, cargo: Cargo) -> float:
    """What it costs to drive a route, which starts at the depot, with this vehicle."""
    if route.last == 0:
        return 0.0
    truck = rules.vehicles[vehicle]
    driven = route.duration + rules.orders[route.last - 1].home - cargo.unloading
    overload = max(0.0, cargo.load - truck.capacity)
    return truck.fixed_cost + truck.travel_cost * driven + ledger.rates[OVERLOAD] * overload


@helper
def timing(
    travel: Floats, orders: Records, route: Indices, departure: float, rate: float
) -> tuple[float, float, float]:
    """A route's timing cost if it leaves at `departure`, the slope of that cost, and its time past windows.

    The cost is convex in the departure and never negative, so its tangent bounds it without another walk.
    """
    cost = slope = overdue = 0.0
    clock = unhurried = departure
    here, waited = 0, False
    for order in route:
        record, leg = orders[order], travel[here, order + 1]
        waited = waited or clock + leg < record.earliest
        clock, unhurried, here = max(clock + leg, record.earliest), unhurried + leg, order + 1
        late, past = max(0.0, clock - record.due), max(0.0, clock - record.latest)
        cost += record.weight * (clock - unhurried) + record.late_cost * late
        slope += -record.weight if waited else record.late_cost * (late > 0) + rate * (past > 0)
        overdue += past
    return cost + rate * overdue, slope, overdue


@step
def bill_upkeep(rules: Rules, state: State, ledger: Ledger, trip: int) -> None:
    bill, vehicle, length = ledger.bills[trip], ledger.fleet[trip], state.trips[trip].length
    cargo = cargo_of(rules, state, Splice(trip, 0, length, 0, False))
    bill.load, bill.unloading = cargo.load, cargo.unloading
    bill.upkeep = upkeep(rules, ledger, vehicle, start_of(state, trip, length), cargo)
    bill.violation[OVERLOAD] = max(0.0, cargo.load - rules.vehicles[vehicle].capacity)


@step
def bill_timing(travel: Floats, rules: Rules, state: State, ledger: Ledger, trip: int) -> None:
    bill, record = ledger.bills[trip], state.trips[trip]
    route, rate = state.routes[trip, : record.length], ledger.rates[OVERDUE]
    bill.timing, bill.slope, bill.violation[OVERDUE] = timing(
        travel, rules.orders, route, record.departure, rate
    )
