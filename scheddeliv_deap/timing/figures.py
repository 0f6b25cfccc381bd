"""The figures of chromosomes: their cost, its parts, and how far they are from keeping the rules.

Unlike a search, this has no time warp and no deadlines. A vehicle that misses a window stays late.
"""

import threading

from scheddeliv_deap.array_types import Floats, Genes, Records
from scheddeliv_deap.compiled.decorators import hot_kernel, inline, routine
from scheddeliv_deap.compiled.structs import Record, State, Vector
from scheddeliv_deap.model.downtime import TOLERANCE
from scheddeliv_deap.model.features import most_trips
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.timing.advance import excess_orders, fresh_finish, late_cost, time_warp
from scheddeliv_deap.timing.changes import duty_change_cost, queue_change_cost
from scheddeliv_deap.timing.delays import holds_up, past_break
from scheddeliv_deap.timing.filling import once_per_instance, problem_of
from scheddeliv_deap.timing.graph import Graph, new_graph, pop
from scheddeliv_deap.timing.journal import mark_operation, mark_trip
from scheddeliv_deap.timing.layers import Layers, all_skip_costs, layers_of, load_layers
from scheddeliv_deap.timing.machines import delay
from scheddeliv_deap.timing.problem import NONE, Problem, Terms
from scheddeliv_deap.timing.propagation import time_machines
from scheddeliv_deap.timing.trips import last_used, made_by, sum_route
from scheddeliv_deap.timing.vehicles import time_deliveries, time_duty

# The most rounds of timing for a plan that breaks another rule than a shelf life.
ROUNDS_IF_INFEASIBLE = 3


class Figures(Record):
    cost: float
    # The parts of the cost.
    delivery: float
    lateness: float
    fixed: float
    driving_cost: float
    skipped: float
    terms_cost: float
    # The time that all vehicles drive.
    driving: float
    terms: Terms
    # The sum of the violations, each in its unit. `missed` is the time past windows and shifts.
    violation: float
    excess_load: float
    missed: float
    staleness: float
    forbidden: float


class Measures(State):
    figures: Vector[Figures]


def measured(instance: Instance, chromosomes: Genes) -> tuple[Graph, Records]:
    """A graph with the last chromosome's times, valid until this thread's next call; and all figures."""
    graph, layers = graph_for(instance, chromosomes)
    measures = Measures(figures=Figures.zeros(len(chromosomes)))
    measure(graph, layers, measures)
    return graph, measures.figures


def graph_for(instance: Instance, chromosomes: Genes) -> tuple[Graph, Layers]:
    """This thread's graph for measuring, and these chromosomes ready to be loaded."""
    kept = _graphs(instance)
    if not hasattr(kept, "graph"):
        problem = problem_of(instance)
        kept.graph, kept.layers = new_graph(problem, most_trips(instance)), layers_of(problem, chromosomes)
        kept.graph.is_timed = True
    kept.layers.genes = chromosomes
    return kept.graph, kept.layers


@once_per_instance
def _graphs(_: Instance) -> threading.local:
    return threading.local()


@routine
def measure(graph: Graph, layers: Layers, measures: Measures) -> None:
    for row in range(len(layers.genes)):
        measure_row(graph, layers, row, measures.figures[row])


@routine
def measure_row(graph: Graph, layers: Layers, row: int, figures: Figures) -> None:
    """The graph is left with the chromosome's earliest times."""
    figures.skipped, trips = load_layers(graph, layers, row), 0
    for index in range(len(graph.trips)):
        if graph.trips[index].length:
            sum_route(graph, index)
            mark_trip(graph, graph.trips[index])
            trips += 1
    for machine in range(len(graph.queues)):
        for position in range(graph.queues[machine].length):
            mark_operation(graph, graph.sequences[machine][position])
    for done in range(1, trips + graph.most_rounds + 1):
        time_machines(graph)
        while graph.dirty_vehicles.count:
            time_duty(graph, pop(graph.dirty_vehicles))
        graph.unchecked_trips.count = 0
        lack = delay_stale_steps(graph)
        figures.staleness = lack + graph.actual_change.overdue
        sum_figures(graph, graph, figures)
        is_infeasible = (
            figures.excess_load + figures.missed + figures.forbidden + graph.actual_change.overdue > 0
        )
        if lack == 0 or (is_infeasible and done >= ROUNDS_IF_INFEASIBLE):
            break


@inline
def measure_propagated(graph: Graph, prices: Problem, figures: Figures) -> None:
    """The figures of a search's plan, at the times that it has. Its edits need not be committed."""
    figures.skipped = all_skip_costs(graph, prices) if graph.has_optional_orders else 0.0
    figures.staleness = 0.0
    if graph.actual.faults + graph.actual_change.faults > 0:
        figures.staleness = max(0.0, graph.actual.overdue + graph.actual_change.overdue)
    time_deliveries(graph)
    sum_figures(graph, prices, figures)


@inline
def delay_stale_steps(graph: Graph) -> float:
    """Returns the time by which they were past their shelf lives."""
    total = 0.0
    if not graph.has_shelf_lives:
        return total
    for machine in range(len(graph.queues)):
        for position in range(graph.queues[machine].length):
            step = graph.sequences[machine][position]
            wanted = fresh_finish(graph, step, graph.deliveries[graph.steps[step].order])
            if wanted > graph.operations[step].finish:
                total += wanted - graph.operations[step].finish
                if len(graph.breaks) and holds_up_delivery(graph, step):
                    wanted = max(wanted, past_break(graph, step, wanted))
                delay(graph, step, wanted, NONE)
    return total


@inline
def holds_up_delivery(graph: Graph, step: int) -> bool:
    stop = graph.stops[graph.steps[step].order]
    trip = graph.trips[stop.trip]
    return stop.position < trip.actual.first_wait and holds_up(graph, step, trip.held_by, stop.trip)


@inline
def cost_of_changes(graph: Graph) -> float:
    cost = 0.0
    for machine in range(len(graph.queues)):
        cost += queue_change_cost(graph, machine)
    for vehicle in range(len(graph.duties)):
        cost += duty_change_cost(graph, vehicle)
    return cost


@inline
def sum_figures(graph: Graph, prices: Problem, figures: Figures) -> None:
    """From the actual times, `graph.deliveries`, and the `skipped` and `staleness` that are filled in.

    The order of these sums decides ties in `paper`, which must give the same plan for the same seed.
    """
    cost, terms = figures.skipped, figures.terms
    delivery = lateness = missed = makespan = last_delivery = last_return = max_lateness = late_orders = 0.0
    figures.fixed = figures.driving_cost = figures.driving = figures.excess_load = figures.forbidden = 0.0
    for vehicle in range(len(graph.duties)):
        data, driven, stops, last = prices.vehicles[vehicle], 0.0, 0, last_used(graph, vehicle)
        for number in range(last + 1):
            index = graph.duty_trips[vehicle][number]
            trip, route = graph.trips[index], graph.routes[index]
            for position in range(trip.length):
                order, time = prices.orders[route[position]], graph.deliveries[route[position]]
                cost += order.weight * time + late_cost(order, time)
                delivery, lateness = delivery + order.weight * time, lateness + late_cost(order, time)
                missed, last_delivery = missed + time_warp(order, time), max(last_delivery, time)
                max_lateness = max(max_lateness, time - order.due)
                late_orders += time - order.due > TOLERANCE
            back = trip.back if graph.returns or number < last else 0.0
            driven, stops = driven + trip.driving + back, stops + trip.length
            figures.excess_load += trip.excess_load
            makespan = max(makespan, made_by(graph, trip) * (trip.length > 0))
            if number == last:
                cost += data.fixed_cost + data.travel_cost * driven
                figures.fixed += data.fixed_cost
                figures.driving_cost += data.travel_cost * driven
                figures.driving += driven
                figures.excess_load += excess_orders(graph, data, stops)
                figures.forbidden += graph.duties[vehicle].actual.forbidden
                missed += graph.duties[vehicle].actual.time_warp
                last_return = max(last_return, trip.actual.end + back)
    terms.makespan, terms.last_delivery, terms.last_return = makespan, last_delivery, last_return
    terms.max_lateness, terms.late_orders = max_lateness, late_orders
    figures.delivery, figures.lateness, figures.missed = delivery, lateness, missed
    figures.terms_cost = terms_cost(prices.weights, terms, prices.reached)
    figures.cost = cost + figures.terms_cost
    if graph.change_cost > 0:
        figures.cost += cost_of_changes(graph)
    figures.violation = figures.excess_load / graph.size_unit + (missed + figures.staleness) / graph.time_unit
    figures.violation += figures.forbidden


@inline
def terms_cost(weights: Terms, values: Terms, reached: Terms) -> float:
    return (
        weights.makespan * max(0.0, values.makespan - reached.makespan)
        + weights.last_delivery * max(0.0, values.last_delivery - reached.last_delivery)
        + weights.last_return * max(0.0, values.last_return - reached.last_return)
        + weights.max_lateness * max(0.0, values.max_lateness - reached.max_lateness)
        + weights.late_orders * values.late_orders
    )


@hot_kernel
def base_costs(problem: Problem, chromosomes: Genes, finishes: Floats, costs: Floats) -> None:
    for row in range(len(chromosomes)):
        costs[row] = base_cost(problem, chromosomes[row], finishes)


@inline
def base_cost(problem: Problem, genes: Genes, finishes: Floats) -> float:
    """The fast path for the thesis's model: Σ weight × departure, plus Σ weight × time on the road."""
    orders, machine, clock = len(problem.orders), 0, 0.0
    split = orders + len(problem.machines) - 1
    for gene in genes[:split]:
        if gene >= orders:
            machine, clock = machine + 1, 0.0
        else:
            clock = finishes[gene] = clock + problem.processing[gene][machine]
    cost = departure = weight = driven = unload = 0.0
    here = 0
    for gene in genes[split:]:
        if gene >= orders:
            cost += weight * departure
            departure = weight = driven = unload = 0.0
            here = 0
        else:
            order = problem.orders[gene]
            driven += problem.travel[here][order.place] + unload
            cost += order.weight * driven
            weight += order.weight
            here, unload, departure = order.place, order.unload, max(departure, finishes[gene])
    return cost + weight * departure
