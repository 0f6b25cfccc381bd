"""A plan as two layers of genes, which is how it enters and leaves the graph.

Each layer is a permutation of 0, 1, 2…. In the machine layer the genes below the number of steps are steps,
the next separate the machines, and the rest end batches. In the vehicle layer, orders and separators are
followed by reloads, from `first_reload` on. The group after the last vehicle holds the unserved orders.
"""

from dataclasses import replace

import numpy as np

from scheddeliv_deap.array_types import Genes
from scheddeliv_deap.compiled.decorators import inline, routine
from scheddeliv_deap.compiled.lowering import erase
from scheddeliv_deap.compiled.structs import Matrix, Short, State, Vector
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import Plan, Route, plan_from_trips, with_starts
from scheddeliv_deap.timing.advance import is_at_plant, machine_cost, quickest_machine
from scheddeliv_deap.timing.batches import may_join
from scheddeliv_deap.timing.edits import edit_duty
from scheddeliv_deap.timing.graph import LOAD_TABLE, RELEASES, SEQUENCES, Graph, clear
from scheddeliv_deap.timing.journal import commit, forget_edits, mark_trip
from scheddeliv_deap.timing.load_table import add_work, set_ready_time
from scheddeliv_deap.timing.machines import reset_operation
from scheddeliv_deap.timing.problem import NEVER, NONE, Problem
from scheddeliv_deap.timing.propagation import propagate, relax
from scheddeliv_deap.timing.ranking import rank_by_start, rank_sequences


class Layers(State):
    # A chromosome in each row.
    genes: Matrix[Short]
    split: int
    first_reload: int
    # The index that each trip gets, in the order of the layer.
    trip_indices: Vector[int]


def layers_of(problem: Problem, genes: Genes, has_pool: bool | None = None) -> Layers:
    """For a chromosome in each row. By default, there is a pool if an order may be left out."""
    orders = problem.orders
    pools = orders["is_optional"].any() if has_pool is None else has_pool
    return Layers(
        genes=genes,
        split=problem.split,
        first_reload=len(orders) + len(problem.vehicles) - 1 + pools,
        trip_indices=np.arange(len(orders), dtype=np.int64),
    )


@routine
def load_layers(graph: Graph, layers: Layers, row: int) -> float:
    """Make a chromosome the graph's plan, still without times. Returns the sum of its skip costs.

    Any chromosome stands for a plan. A reload that opens no trip, or one too many, is ignored. An unserved
    order that must be served comes last on the last vehicle, and one that cannot be made is unserved. A step
    that its machine cannot do, or that is at another plant than its vehicle, comes last on its quickest
    machine there. A step joins the batch before it if it can, unless a gene ends that. Where steps would
    wait in a circle, their sequences are read as priorities.
    """
    erase(graph.stops)
    erase(graph.trips)
    erase(graph.duties)
    erase(graph.operations)
    erase(graph.queues)
    forget_edits(graph)
    for index in range(len(graph.trips)):
        graph.trips[index].vehicle, graph.trips[index].deadline = NONE, NEVER
    for order in range(len(graph.orders)):
        stop, data = graph.stops[order], graph.orders[order]
        stop.trip = stop.origin = NONE
        stop.place, stop.unload, stop.weight = data.place, data.unload, data.weight
    skipped = load_routes(graph, layers, layers.genes[row])
    load_sequences(graph, layers.genes[row])
    if graph.production == LOAD_TABLE:
        for step in range(len(graph.steps)):
            add_work(graph, graph.stops[graph.steps[step].order].trip, step, 1)
    return skipped


@inline
def load_sequences(graph: Graph, genes: Vector[Short]) -> None:
    for is_misplaced in (False, True):
        machine, is_open = 0, False
        for place in range(graph.split):
            step = genes[place]
            if step >= len(graph.steps):
                machine, is_open = machine + (step < first_batch_end(graph)), False
            elif graph.stops[graph.steps[step].order].trip == NONE:
                graph.operations[step].machine = NONE
            elif (
                graph.processing[step][machine] < NEVER and is_at_plant(graph, step, machine)
            ) != is_misplaced:
                last = graph.queues[machine].length - 1
                joins = is_open and may_join(graph, step, graph.sequences[machine][last])
                append_step(graph, quickest_machine(graph, step) if is_misplaced else machine, step)
                graph.operations[step].joins, is_open = joins, graph.has_batches and not is_misplaced
    if graph.has_steps:
        rank_sequences(graph)


@inline
def first_batch_end(graph: Graph) -> int:
    return len(graph.steps) + len(graph.machines) - 1


@inline
def load_routes(graph: Graph, layers: Layers, genes: Vector[Short]) -> float:
    group, opened, index, skipped = 0, 0, NONE, 0.0
    for place in range(layers.split, len(genes)):
        gene, vehicle = genes[place], min(group, len(graph.vehicles) - 1)
        duty = graph.duties[vehicle]
        if gene >= layers.first_reload:
            if group == vehicle and duty.length < graph.vehicles[vehicle].max_trips:
                index = NONE
        elif gene >= len(graph.orders):
            group += 1
            index = NONE if group < len(graph.vehicles) else index
        elif graph.orders[gene].is_optional and (group > vehicle or graph.orders[gene].soonest >= NEVER):
            skipped += graph.orders[gene].skip_cost
        else:
            if index == NONE:
                index, opened = layers.trip_indices[opened], opened + 1
                graph.trips[index].vehicle, graph.duty_trips[vehicle][duty.length] = vehicle, index
                duty.length += 1
            graph.routes[index][graph.trips[index].length] = gene
            graph.trips[index].length += 1
            graph.stops[gene].trip = index
    return skipped


@inline
def append_step(graph: Graph, machine: int, step: int) -> None:
    queue = graph.queues[machine]
    graph.operations[step].machine, graph.positions[step] = machine, queue.length
    graph.sequences[machine][queue.length] = step
    queue.length += 1


@routine
def retime(graph: Graph) -> None:
    """Work out all times and totals afresh: after loading, after a change of costs, or against rounding."""
    clear(graph.actual)
    clear(graph.relaxed)
    for vehicle in range(len(graph.duties)):
        clear(graph.duties[vehicle].actual)
        clear(graph.duties[vehicle].relaxed)
        edit_duty(graph, vehicle)
    for index in range(len(graph.trips)):
        graph.trips[index].is_edited = True
        if graph.production == LOAD_TABLE:
            set_ready_time(graph, index)
    graph.actual.cost = graph.relaxed.cost = all_skip_costs(graph, graph)
    graph.actual.cost += all_machine_costs(graph, graph) if graph.production != RELEASES else 0.0
    relax(graph)
    if graph.production == SEQUENCES:
        for machine in range(len(graph.queues)):
            graph.queues[machine].change_cost = 0.0
            graph.edited_machines.items[machine], graph.edited_machines.count = machine, machine + 1
            for position in range(graph.queues[machine].length):
                operation = graph.operations[graph.sequences[machine][position]]
                operation.overdue = operation.staleness = 0.0
                reset_operation(graph, graph.sequences[machine][position])
    propagate(graph, NEVER)
    commit(graph)
    if graph.has_steps and graph.production == SEQUENCES:
        rank_by_start(graph)


@inline
def all_skip_costs(graph: Graph, prices: Problem) -> float:
    total = 0.0
    for order in range(len(prices.orders)):
        total += prices.orders[order].skip_cost * (graph.stops[order].trip == NONE)
    return total


@inline
def all_machine_costs(graph: Graph, prices: Problem) -> float:
    total = 0.0
    for step in range(len(prices.machine_costs)):
        total += machine_cost(prices, step, graph.operations[step].machine)
    return total


@routine
def set_softness(graph: Graph, softness: float) -> None:
    """Also move the load table's levels to where they are best."""
    graph.softness = softness
    for index in range(len(graph.trips)):
        set_ready_time(graph, index)
        mark_trip(graph, graph.trips[index])
    propagate(graph, NEVER)
    commit(graph)


@routine
def save_layers(graph: Graph, layers: Layers, row: int) -> None:
    """Unserved orders come first in the machine layer. Spare batch ends and reloads come last in theirs."""
    genes, count, batch_end = layers.genes[row], 0, first_batch_end(graph)
    if graph.production != SEQUENCES:
        write_sequences(graph)
    for step in range(len(graph.steps)):
        if graph.stops[graph.steps[step].order].trip == NONE:
            count = put(genes, count, step)
    for machine in range(len(graph.queues)):
        for position in range(graph.queues[machine].length):
            step = graph.sequences[machine][position]
            if position and graph.machines[machine].makes_batches and not graph.operations[step].joins:
                count, batch_end = put(genes, count, batch_end), batch_end + 1
            count = put(genes, count, step)
        if machine + 1 < len(graph.queues):
            count = put(genes, count, len(graph.steps) + machine)
    for spare in range(batch_end, layers.split):
        count = put(genes, count, spare)
    reload = layers.first_reload
    for vehicle in range(len(graph.duties)):
        first = count
        for number in range(graph.duties[vehicle].length):
            index = graph.duty_trips[vehicle][number]
            if count > first and graph.trips[index].length:
                count, reload = put(genes, count, reload), reload + 1
            for position in range(graph.trips[index].length):
                count = put(genes, count, graph.routes[index][position])
        if len(graph.orders) + vehicle < layers.first_reload:
            count = put(genes, count, len(graph.orders) + vehicle)
    for order in range(len(graph.orders)):
        if graph.stops[order].trip == NONE:
            count = put(genes, count, order)
    for spare in range(reload, len(genes) - layers.split):
        count = put(genes, count, spare)


@inline
def put(genes: Vector[Short], count: int, gene: int) -> int:
    genes[count] = gene
    return count + 1


@inline
def write_sequences(graph: Graph) -> None:
    """Where they are not kept. With a load table, each machine works trip by trip; otherwise, by release."""
    erase(graph.queues)
    if graph.production == RELEASES:
        for rank in range(len(graph.steps)):
            step = graph.by_release[rank]
            if graph.stops[graph.steps[step].order].trip != NONE:
                append_step(graph, quickest_machine(graph, step), step)
    if graph.production == LOAD_TABLE:
        for index in range(len(graph.trips)):
            for position in range(graph.trips[index].length):
                step = graph.orders[graph.routes[index][position]].first_step
                append_step(graph, graph.operations[step].machine, step)


def plan_of(instance: Instance, graph: Graph) -> Plan:
    """The graph's plan, with its breaks, and the times that its shelf lives, waits and durations need."""
    queues = [graph.sequences[row, :length].tolist() for row, length in enumerate(graph.queues["length"])]
    lengths = graph.trips["length"].tolist()
    used = [
        (vehicle, index)
        for vehicle, count in enumerate(graph.duties["length"].tolist())
        for index in graph.duty_trips[vehicle][:count].tolist()
        if lengths[index]
    ]
    trips = [(vehicle, graph.routes[index][: lengths[index]].tolist()) for vehicle, index in used]
    not_before = graph.operations["not_before"] * (graph.operations["machine"] != NONE)
    starts = {key: time for key, time in zip(instance._steps, not_before.tolist(), strict=True) if time > 0}
    joining = set(np.flatnonzero(graph.operations["joins"]).tolist())
    plan = with_starts(instance, plan_from_trips(instance, queues, trips, joining), starts)
    return _with_workdays(graph, plan, used) if graph.vehicles["is_timed_whole"].any() else plan


def _with_workdays(graph: Graph, plan: Plan, used: list[tuple[int, int]]) -> Plan:
    """`used` has the vehicle and the trip of each route."""
    routes, breaks = list[Route](), {}
    for route, (vehicle, index) in zip(plan.routes, used, strict=True):
        data, departure = graph.vehicles[vehicle], float(graph.trips[index].actual.departure)
        routes.append(replace(route, departure=departure) if data.is_timed_whole else route)
        own = slice(data.first_break, data.end_break)
        if starts := graph.rests["start"][own][graph.breaks["number"][own].argsort()].tolist():
            breaks[route.vehicle] = starts
    return replace(plan, routes=tuple(routes), breaks=breaks)
