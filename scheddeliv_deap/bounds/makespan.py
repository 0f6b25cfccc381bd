"""A bound on when production ends, from the work that sets of machines cannot avoid."""

import numpy as np

from scheddeliv_deap.model.best_case import earliest_times, least_tails, least_work
from scheddeliv_deap.model.instance import Instance

MOST_SETS = 200


def least_makespan(instance: Instance) -> float:
    """For the orders that must be served, of which there is one at least.

    The steps that only one set of machines can do begin no earlier than the first of them can, share those
    machines at best evenly, and are followed by the shortest of their tails.
    """
    required = {order.id for order in instance.orders if order.skip_cost is None}
    steps = np.array([key.order in required for key in instance._steps])
    work = least_work(instance)[steps]
    heads = earliest_times(instance)[0][steps]
    tails = least_tails(instance)[steps]
    able, least, bound = work < np.inf, work.min(axis=1), 0.0
    for machines in (able.any(axis=0), *np.unique(able, axis=0)[:MOST_SETS]):
        own = ~able[:, ~machines].any(axis=1)
        shared = least[own].sum() / max(1, machines.sum())
        bound = max(bound, float(heads[own].min() + shared + tails[own].min()))
    return bound
