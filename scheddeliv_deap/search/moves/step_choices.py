"""What the moves on steps that wait for each other share."""

from scheddeliv_deap.compiled.decorators import inline, routine
from scheddeliv_deap.compiled.randomness import below, bits, fraction
from scheddeliv_deap.search.moves.choices import early_index
from scheddeliv_deap.search.state import EDITED, NOTHING, Search
from scheddeliv_deap.timing.advance import arrival
from scheddeliv_deap.timing.batches import batch_end, batch_of, may_join
from scheddeliv_deap.timing.edits import insert_operation
from scheddeliv_deap.timing.graph import Graph
from scheddeliv_deap.timing.journal import roll_back
from scheddeliv_deap.timing.problem import NEVER, NONE
from scheddeliv_deap.timing.sequencing import position_at
from scheddeliv_deap.timing.tails import update_tails

# A step goes up to so many positions beyond where its own order would not notice.
FURTHER_POSITIONS = 8


@inline
def lateness_price(graph: Graph) -> float:
    """Of the time past the latest times. Where it is 0, there are none."""
    return (
        graph.weights.makespan
        if graph.weights.makespan > 0
        else graph.penalties.overdue * graph.has_deadlines
    )


@inline
def is_too_late(search: Search, lateness: float) -> bool:
    graph = search.graph
    return lateness_price(graph) * lateness > search.limit + graph.penalties.overdue * graph.actual.overdue


@inline
def urgent_step(search: Search, order: int, seed: int) -> int:
    """Often one of a critical batch, and otherwise one of the order's. It brings the tails up to date."""
    graph, estimates, data = search.graph, search.estimates, search.graph.orders[order]
    if lateness_price(graph) > 0:
        if not estimates.has_tails:
            update_tails(graph, estimates, search.critical_slack)
            estimates.has_tails = True
        critical = estimates.critical
        if critical.count and fraction(seed, 0) < search.critical_share:
            step = critical.items[below(seed, 1, critical.count)]
            first, end = batch_of(graph, step)
            return graph.sequences[graph.operations[step].machine][first + below(seed, 2, end - first)]
    return data.first_step + below(seed, 1, data.end_step - data.first_step)


@inline
def near_position(graph: Graph, step: int, machine: int, seed: int) -> int:
    """Mostly one between the step's predecessors and its successors."""
    links, ready = graph.links[step], arrival(graph, step)[0]
    needed = graph.operations[step].finish if links.first_successor == links.end_successor else NEVER
    for index in range(links.first_successor, links.end_successor):
        needed = min(needed, graph.operations[graph.related[index]].start)
    own = position_at(graph, machine, graph.operations[step].start)
    first, last = position_at(graph, machine, ready), position_at(graph, machine, needed) + 1
    if below(seed, 0, 2):
        first, last = max(first, own - FURTHER_POSITIONS), min(last, own + FURTHER_POSITIONS)
    first = max(0, first - early_index(bits(seed, 1), FURTHER_POSITIONS // 2))
    last = min(graph.queues[machine].length, last + early_index(bits(seed, 2), FURTHER_POSITIONS))
    return first + below(seed, 3, last - first + 1)


@routine
def put_behind(graph: Graph, step: int, machine: int, other: int, joins: bool) -> bool:
    """Insert a step behind the batch of `other`, or first. With `joins`, it joins that batch if it fits."""
    at = 0 if other == NONE else batch_end(graph, machine, graph.positions[other])
    return insert_operation(graph, step, machine, at, joins and may_join(graph, step, other))


@inline
def outcome(graph: Graph, is_placed: bool) -> int:
    if not is_placed:
        roll_back(graph)
    return EDITED if is_placed else NOTHING
