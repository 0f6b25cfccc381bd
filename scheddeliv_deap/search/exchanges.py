"""Writing an exchange, and carrying it out as edits."""

from scheddeliv_deap.compiled.decorators import inline, routine
from scheddeliv_deap.search.state import NOTHING, ROUTES, Search
from scheddeliv_deap.timing.edits import (
    insert_operation,
    insert_stops,
    move_trip,
    position_in_duty,
    remove_operation,
    remove_stops,
)
from scheddeliv_deap.timing.graph import Graph
from scheddeliv_deap.timing.problem import NONE
from scheddeliv_deap.timing.segments import Exchange, Splice


@inline
def cut(splice: Splice, row: int, first: int, end: int, flip: bool) -> None:
    """Make it a splice that puts in where it cuts out."""
    splice.row, splice.first, splice.end, splice.at, splice.flip = row, first, end, first, flip
    splice.machine = NONE


@inline
def between_routes(search: Search, is_unplaced: bool) -> int:
    """Complete the exchange that a move has written. Its trips keep their vehicles."""
    a, b = search.exchange.a, search.exchange.b
    a.vehicle, b.vehicle = search.graph.trips[a.row].vehicle, search.graph.trips[b.row].vehicle
    search.exchange.is_unplaced = is_unplaced
    return ROUTES if min(a.vehicle, b.vehicle) != NONE else NOTHING


@inline
def after_cut(splice: Splice) -> int:
    return (
        splice.at - (splice.end - splice.first) if splice.at >= splice.end else min(splice.at, splice.first)
    )


@routine
def exchange_stops(graph: Graph, exchange: Exchange) -> None:
    a, b = exchange.a, exchange.b
    remove_stops(graph, a.row, a.first, a.end)
    middle = graph.transferred
    if a.row != b.row:
        remove_stops(graph, b.row, b.first, b.end)
        insert_stops(graph, a.row, after_cut(a), middle, graph.transferred, b.flip)
    insert_stops(graph, b.row, after_cut(b), 0, middle, a.flip)
    if a.machine != NONE:
        graph.transfers[0].machine = a.machine
    if b.machine != NONE:
        graph.transfers[middle].machine = b.machine
    if b.vehicle != graph.trips[b.row].vehicle:
        if graph.duties[b.vehicle].length:
            swap_trips(graph, b.row, graph.duty_trips[b.vehicle][0])
        else:
            move_trip(graph, b.row, b.vehicle, 0)


@routine
def swap_trips(graph: Graph, one: int, other: int) -> None:
    """Two trips change places in their duties."""
    first, at = graph.trips[one].vehicle, position_in_duty(graph, one)
    move_trip(graph, one, graph.trips[other].vehicle, position_in_duty(graph, other))
    move_trip(graph, other, first, at)


@routine
def exchange_blocks(graph: Graph, exchange: Exchange) -> None:
    """On one machine, `a` comes before `b`, and the two change places."""
    a, b, steps = exchange.a, exchange.b, graph.unplaced.items
    for splice in (b, a):
        for _ in range(splice.end - splice.first):
            remove_operation(graph, graph.sequences[splice.row][splice.first])
    middle = b.end - b.first
    at = b.end - (a.end - a.first) if a.row == b.row else after_cut(b)
    for offset in range(middle):
        insert_operation(graph, steps[offset], a.row, after_cut(a) + offset, False)
    for offset in range(a.end - a.first):
        insert_operation(graph, steps[middle + offset], b.row, at + offset, False)
    graph.unplaced.count = 0
