"""What steps take at the least, whatever else the machines have to do."""

import numpy as np

from scheddeliv_deap.array_types import Floats
from scheddeliv_deap.model.downtime import TOLERANCE
from scheddeliv_deap.model.instance import Instance


def batch_shares(instance: Instance) -> Floats:
    """By step and machine: how much of the machine it takes, which is all of it unless that makes batches."""
    shares = np.ones(instance._processing.shape)
    loads = np.array([step.load for step in instance._steps.values()], float)
    for machine, capacity in instance.batch_capacity.items():
        shares[:, instance.machines.index(machine)] = np.minimum(1, loads / (capacity + TOLERANCE))
    return shares


def least_work(instance: Instance) -> Floats:
    """By step and machine: its time, or in a batch its share of that if the batch is full."""
    times = instance._processing
    if not instance.batch_capacity:
        return times
    return np.multiply(times, batch_shares(instance), out=times.copy(), where=times < np.inf)


def earliest_times(instance: Instance) -> tuple[Floats, Floats]:
    """By step: no plan starts it earlier, and none finishes it earlier. Set-ups and downtime do not count."""
    steps, times, free = instance._steps.values(), instance._processing, np.array(instance._free_from, float)
    starts = np.array([step.release for step in steps], float)
    fresh = np.array([instance._orders_by_id[step.key.order].used_at - step.shelf_life for step in steps])
    finishes = np.maximum((np.maximum(starts[:, None], free) + times).min(axis=1), fresh)
    by_step = dict(zip(instance._steps, finishes.tolist(), strict=True))
    for index, step in enumerate(steps):
        if step.predecessors:
            starts[index] = step.earliest_start(by_step)
            finish = (np.maximum(starts[index], free) + times[index]).min()
            finishes[index] = by_step[step.key] = max(finishes[index], finish)
    return starts, finishes


def least_tails(instance: Instance) -> Floats:
    """By step: the least time from its end until its order is made."""
    steps, quickest = list(instance._steps.values()), instance._processing.min(axis=1)
    tails = np.zeros(len(steps))
    for index, step in reversed(list(enumerate(steps))):
        for key in step.predecessors:
            # An order's steps have consecutive indices.
            other = index + key.step - step.key.step
            tails[other] = max(tails[other], step.min_wait + quickest[index] + tails[index])
    return tails


def first_steps(instance: Instance) -> list[int]:
    """By order, the index of its first step."""
    return [index for index, key in enumerate(instance._steps) if key.step == 1]


def by_order(instance: Instance, operation: np.ufunc, values: Floats) -> Floats:
    """The values of each order's steps, combined by `np.maximum`, `np.add` or the like."""
    return operation.reduceat(values, first_steps(instance))
