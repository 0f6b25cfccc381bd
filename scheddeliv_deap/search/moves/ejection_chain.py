"""In the load table, an order goes to another machine, which passes one of its own on, and so on."""

import numpy as np

from scheddeliv_deap.array_types import Records
from scheddeliv_deap.search.compiling import step
from scheddeliv_deap.search.data import NEVER, NONE, ProblemData, Rules
from scheddeliv_deap.search.moves.choices import (
    near_trip,
    order_on,
    quick_machine,
)
from scheddeliv_deap.search.neighbourhood import Neighbourhood
from scheddeliv_deap.search.proposal import (
    MACHINE_TRANSFERS,
    NOTHING,
    Proposal,
    Workspace,
    add_transfer,
    listed,
)
from scheddeliv_deap.search.randomness import below, bits
from scheddeliv_deap.search.solution import Solution

LONGEST_CHAIN = 4


@step
def ejection_chain(
    data: ProblemData,
    rules: Rules | None,
    near: Neighbourhood,
    solution: Solution,
    work: Workspace,
    seed: int,
) -> Proposal:
    """The last order mostly goes to the first one's machine, which makes a swap or a cycle."""
    visits, trips = solution.visits, solution.trips
    order, target = flexible_order(data, near, visits, bits(seed, 0))
    own, home = visits[order].trip, visits[order].machine
    if trips[own].length == 0:  # It is unserved.
        return listed(NOTHING)
    other = near_trip(len(trips), own, bits(seed, 1)) if len(trips) > 1 and below(seed, 2, 3) == 0 else own
    links, closed = 1 + below(seed, 3, LONGEST_CHAIN * 2 - 1) // 2, below(seed, 4, 8) > 0
    links += links == 1 and closed
    for link in range(links):
        visit, is_last = visits[order], link == links - 1
        if rules is not None and data.processing[order, target] >= NEVER:
            return listed(NOTHING)
        # Coming back to a machine ends the chain, so no order is taken twice.
        is_last = is_last or target == home
        for earlier in range(link):
            is_last = is_last or target == work.transfers[earlier].machine
        add_transfer(work, order, visit.trip, target)
        if is_last:
            break
        trip = other if link == 0 or below(seed, 10 + link, 2) else own
        machine, least, order = target, np.inf, NONE
        for draw in range(near.orders_compared):
            stream = bits(seed, 20 + 8 * link + draw)
            rival = order_on(visits, solution.routes[trip], trips[trip].length, machine, stream)
            if rival == NONE:
                break
            goal = (
                home if link == links - 2 and closed else quick_machine(near, rival, machine, bits(stream, 1))
            )
            loss = data.processing[rival, goal] - data.processing[rival, machine]
            if loss < least:
                order, target, least = rival, goal, loss
        if order == NONE:
            break
    return listed(MACHINE_TRANSFERS)


@step
def flexible_order(data: ProblemData, near: Neighbourhood, visits: Records, seed: int) -> tuple[int, int]:
    """An order, and another machine that is not much slower for it."""
    best, target, least = 0, 0, np.inf
    for draw in range(near.orders_compared):
        order = below(seed, 2 * draw, len(visits))
        machine = quick_machine(near, order, visits[order].machine, bits(seed, 2 * draw + 1))
        loss = data.processing[order, machine] - data.processing[order, visits[order].machine]
        if loss < least:
            best, target, least = order, machine, loss
    return best, target
