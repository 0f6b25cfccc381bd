"""The order in which steps are timed: each after all that it waits for, and those of a batch in a row.

Steps without a machine have a rank too. Edits keep the ranking true, so steps never wait in a circle.
"""

from scheddeliv_deap.compiled.decorators import inline, routine
from scheddeliv_deap.compiled.lowering import erase
from scheddeliv_deap.timing.batches import batch_end, batch_of
from scheddeliv_deap.timing.graph import Graph
from scheddeliv_deap.timing.journal import keep_row
from scheddeliv_deap.timing.problem import NONE


@inline
def keep_ranking(graph: Graph, first: int) -> None:
    """Before the ranks from `first` on are changed."""
    graph.first_dirty = min(graph.first_dirty, first)
    if graph.ranking_stamp != graph.stamp:
        graph.ranking_stamp = graph.stamp
        keep_row(graph, graph.ranking, len(graph.steps))
        keep_row(graph, graph.ranks, len(graph.steps))


@inline
def set_rank(graph: Graph, step: int, rank: int) -> int:
    graph.ranking[rank], graph.ranks[step] = step, rank
    return rank + 1


@inline
def ranks_of_batch(graph: Graph, step: int) -> tuple[int, int]:
    if not graph.has_batches or graph.operations[step].machine == NONE:
        return graph.ranks[step], graph.ranks[step] + 1
    (first, end), offset = batch_of(graph, step), graph.ranks[step] - graph.positions[step]
    return first + offset, end + offset


@routine
def rank_after(graph: Graph, step: int, other: int) -> bool:
    """Make the batch of `step` follow that of `other`. False, with no change, if that waits for it.

    If it was not behind it, it then comes right behind it.
    """
    first, end = ranks_of_batch(graph, step)[0], ranks_of_batch(graph, other)[1]
    if first >= end:
        return True
    graph.visit += 1
    graph.visits[step], rank = graph.visit, first
    while rank < end:
        following, waits = ranks_of_batch(graph, graph.ranking[rank])[1], False
        for member in range(rank, following):
            waits |= graph.visits[graph.ranking[member]] == graph.visit
        if waits:
            for member in range(rank, following):
                visit_followers(graph, graph.ranking[member])
        rank = following
    if graph.visits[other] == graph.visit:
        return False
    keep_ranking(graph, first)
    moved, rank = 0, first
    for old in range(first, end):
        each = graph.ranking[old]
        if graph.visits[each] == graph.visit:
            graph.moved_steps[moved], moved = each, moved + 1
        else:
            rank = set_rank(graph, each, rank)
    for index in range(moved):
        rank = set_rank(graph, graph.moved_steps[index], rank)
    return True


@inline
def visit_followers(graph: Graph, step: int) -> None:
    links, machine, position = graph.links[step], graph.operations[step].machine, graph.positions[step]
    graph.visits[step] = graph.visit
    for index in range(links.first_successor, links.end_successor):
        graph.visits[graph.related[index]] = graph.visit
    if machine != NONE and position + 1 < graph.queues[machine].length:
        graph.visits[graph.sequences[machine][position + 1]] = graph.visit


@inline
def rank_last_in_batch(graph: Graph, step: int) -> None:
    """For a step that is about to leave its batch."""
    first, last = graph.ranks[step], ranks_of_batch(graph, step)[1] - 1
    if first < last:
        keep_ranking(graph, first)
        for rank in range(first, last):
            set_rank(graph, graph.ranking[rank + 1], rank)
        set_rank(graph, step, last)


@inline
def position_by_rank(graph: Graph, step: int, machine: int) -> int:
    """Where a step can always go."""
    position = graph.queues[machine].length
    while position and graph.ranks[graph.sequences[machine][position - 1]] > graph.ranks[step]:
        position -= 1
    return position


@routine
def rank_by_start(graph: Graph) -> None:
    """A move then changes few ranks. Unserved steps come first. It is not journalled."""
    for rank in range(len(graph.steps)):
        step, at = graph.ranking[rank], rank
        if graph.operations[step].machine == NONE:
            graph.operations[step].start = -1.0
        while at and graph.operations[graph.ranking[at - 1]].start > graph.operations[step].start:
            at = set_rank(graph, graph.ranking[at - 1], at) - 2
        set_rank(graph, step, at)


@routine
def rank_sequences(graph: Graph) -> None:
    """Rank loaded sequences. Where all machines wait for each other, a step that could start goes first."""
    graph.visit += 1
    erase(graph.ranked)
    rank = 0
    for step in range(len(graph.steps)):
        if graph.operations[step].machine == NONE:
            rank = set_rank(graph, step, rank)
    while rank < len(graph.steps):
        before = rank
        for machine in range(len(graph.machines)):
            first, sequence = graph.ranked[machine], graph.sequences[machine]
            end = batch_end(graph, machine, first) if first < graph.queues[machine].length else first
            for position in range(first, end):
                if not may_be_ranked(graph, sequence[position]):
                    end = first
            for position in range(first, end):
                graph.visits[sequence[position]] = graph.visit
                rank = set_rank(graph, sequence[position], rank)
            graph.ranked[machine] = end
        if rank == before:
            break_circle(graph)


@inline
def may_be_ranked(graph: Graph, step: int) -> bool:
    for index in range(graph.links[step].first_predecessor, graph.links[step].first_successor):
        if graph.visits[graph.related[index]] != graph.visit:
            return False
    return True


@inline
def break_circle(graph: Graph) -> None:
    """Of the steps that could start, the one with the fewest ahead of it passes those, on its own."""
    for ahead in range(len(graph.steps)):
        for machine in range(len(graph.machines)):
            first = graph.ranked[machine]
            sequence = graph.sequences[machine]
            length = graph.queues[machine].length
            at = first + ahead
            if at < length and may_be_ranked(graph, sequence[at]):
                step = sequence[at]
                if at + 1 < length and not graph.operations[step].joins:
                    graph.operations[sequence[at + 1]].joins = False
                for position in range(at, first, -1):
                    sequence[position] = sequence[position - 1]
                    graph.positions[sequence[position]] = position
                sequence[first], graph.positions[step], graph.operations[step].joins = step, first, False
                return
