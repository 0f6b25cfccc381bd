"""The part of an offspring that is annealed: where it differs from its parent, and the orders around that."""

from random import Random

import numpy as np

from scheddeliv_deap.array_types import GENE, Genes, Orders
from scheddeliv_deap.timing.problem import Problem

# A region grows along so many of each order's neighbours.
NEIGHBOURS_FOLLOWED = 10


def region_of(
    genes: Genes, parent: Genes, problem: Problem, neighbours: Orders, size: int, rng: Random
) -> Genes:
    """The changed orders, then up to `size` more, by their distance from the changes in the routes."""
    orders, split = len(neighbours), problem.split
    ring = _changed(genes[split:], parent[split:], orders) or [rng.randrange(orders)]
    steps = _changed(genes[:split], parent[:split], len(problem.steps))[:NEIGHBOURS_FOLLOWED]
    region = dict.fromkeys([*ring, *problem.steps["order"][steps].tolist()])
    wanted = min(orders, len(region) + size)
    while ring and len(region) < wanted:
        # A cluster may have no near neighbours outside it.
        ring = _outside(neighbours[ring, :NEIGHBOURS_FOLLOWED], region) or _outside(
            neighbours[list(region)], region
        )
        region |= dict.fromkeys(ring[: wanted - len(region)])
    return np.array(list(region), GENE)


def _changed(layer: Genes, parents: Genes, orders: int) -> list[int]:
    """The orders, or steps, whose successor differs from that in the parent's layer."""
    following = np.zeros((2, orders + 1), np.int64)
    for row, genes in zip(following, np.minimum([layer, parents], orders), strict=True):
        row[genes] = np.append(genes[1:], orders)
    return np.flatnonzero(following[0, :orders] != following[1, :orders]).tolist()


def _outside(rows: Orders, region: dict[int, None]) -> list[int]:
    return [order for order in dict.fromkeys(rows.T.ravel().tolist()) if order not in region]
