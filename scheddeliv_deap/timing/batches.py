"""A batch is a run of a machine's sequence in which each step but the first `joins` the one before it."""

from scheddeliv_deap.compiled.decorators import inline
from scheddeliv_deap.timing.graph import Graph
from scheddeliv_deap.timing.problem import NEVER, NONE


@inline
def batch_start(graph: Graph, machine: int, position: int) -> int:
    """The first position of the batch that has this one."""
    while graph.has_batches and graph.operations[graph.sequences[machine][position]].joins:
        position -= 1
    return position


@inline
def batch_end(graph: Graph, machine: int, position: int) -> int:
    """The position after its last."""
    length, position = graph.queues[machine].length, position + 1
    while (
        graph.has_batches and position < length and graph.operations[graph.sequences[machine][position]].joins
    ):
        position += 1
    return position


@inline
def batch_of(graph: Graph, step: int) -> tuple[int, int]:
    """Both, for a step that has a machine."""
    machine, position = graph.operations[step].machine, graph.positions[step]
    return batch_start(graph, machine, position), batch_end(graph, machine, position)


@inline
def batch_time(graph: Graph, step: int) -> float:
    """How long its batch takes."""
    machine, (first, end), longest = graph.operations[step].machine, batch_of(graph, step), 0.0
    for position in range(first, end):
        longest = max(longest, graph.processing[graph.sequences[machine][position]][machine])
    return longest


@inline
def share_batch(graph: Graph, one: int, other: int) -> bool:
    machine = graph.operations[one].machine
    if not graph.has_batches or machine == NONE or machine != graph.operations[other].machine:
        return one == other
    return batch_start(graph, machine, graph.positions[one]) == batch_start(
        graph, machine, graph.positions[other]
    )


@inline
def may_join(graph: Graph, step: int, mate: int) -> bool:
    """Whether the batch of `mate` has the step's family, and room for it."""
    machine, load = graph.operations[mate].machine, graph.links[step].load
    if not graph.machines[machine].makes_batches or graph.processing[step][machine] >= NEVER:
        return False
    if graph.links[step].batch_family != graph.links[mate].batch_family:
        return False
    first, end = batch_of(graph, mate)
    for position in range(first, end):
        load += graph.links[graph.sequences[machine][position]].load
    return load <= graph.machines[machine].batch_capacity
