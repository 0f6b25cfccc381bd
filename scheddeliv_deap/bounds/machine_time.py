"""A Lagrangian lower bound on costs that rise with the time at which an order is made, such as lateness.

By any moment, a machine has done no more work than it has had time for. Each such limit gets a multiplier,
which makes early work dear. Every order then chooses on its own when it is made, and on which machines.
"""

import math
from collections.abc import Callable, Iterator
from itertools import takewhile

import numpy as np

from scheddeliv_deap.array_types import Floats
from scheddeliv_deap.bounds.makespan import least_makespan
from scheddeliv_deap.bounds.volume import ascent
from scheddeliv_deap.model.best_case import batch_shares, by_order, earliest_times, least_tails
from scheddeliv_deap.model.downtime import TOLERANCE, working_time
from scheddeliv_deap.model.instance import Instance

# Each machine has so many limits, spread evenly up to this multiple of the least makespan.
LIMITS, HORIZON = 24, 1.25
# Time is cut into cells: so many for all steps on all machines, and within these bounds for each.
CELLS, FEWEST_CELLS, MOST_CELLS = 400_000, 40, 2000
# This share of the sum of a bound's terms covers their rounding errors.
ROUNDING = 1e-12


def machine_time_bounds(instance: Instance, costs_at: Callable[[Floats], Floats]) -> Iterator[float]:
    """A bound for each set of multipliers that is tried. Only the orders that must be served count.

    `costs_at` gives, by order and time, the least that the order costs if it is made no sooner.
    """
    cells = min(MOST_CELLS, CELLS // instance._processing.size)
    horizon = HORIZON * least_makespan(instance) if cells >= FEWEST_CELLS else 0
    if not 0 < horizon < np.inf:
        return
    starts = np.linspace(0, horizon, cells)
    costs = costs_at(starts)
    rises = costs.max(axis=1, initial=0, where=costs < np.inf) - costs[:, 0]
    if rises.max() > 0:
        relaxation = MachineTime(instance, starts, costs)
        scale = np.tile(1 / relaxation.moments, len(instance.machines))
        bounds = ascent(relaxation.solved, np.zeros(len(scale)), scale, rises.mean(), lowest=0)
        # An infinite one means that an order can keep no window, which the search will report.
        yield from takewhile(math.isfinite, bounds)


class MachineTime:
    """An order that is made within a cell costs as at the cell's start, and its work is done as at its end.

    The last cell has no end, and so its work meets no limit.
    """

    def __init__(self, instance: Instance, starts: Floats, costs: Floats) -> None:
        self._instance, self._costs = instance, costs
        self.moments = np.linspace(0, starts[-1], LIMITS + 1)[1:]
        self._available = np.array(
            [
                [_time_until(instance, index, moment) for moment in self.moments]
                for index in range(len(instance.machines))
            ]
        )
        indices = {order.id: index for index, order in enumerate(instance.orders)}
        self._orders = np.array([indices[key.order] for key in instance._steps])
        is_required = np.array([order.skip_cost is None for order in instance.orders])[self._orders]
        is_able = instance._processing < np.inf
        self._durations = np.where(is_able, instance._processing, 0)
        self._shares = batch_shares(instance) * is_required[:, None]
        # By step and cell, the latest that it can end; and by step, machine and cell, whether it then fits.
        self._finishes = (
            np.append(starts[1:], np.inf) - np.where(is_required, least_tails(instance), 0)[:, None]
        )
        soonest = (earliest_times(instance)[0][:, None] + self._durations) * (1 - ROUNDING) - TOLERANCE
        fits = is_able[:, :, None] & (soonest[:, :, None] <= self._finishes[:, None])
        self._barred = np.where(fits | ~is_required[:, None, None], 0, np.inf)

    def solved(self, multipliers: Floats) -> tuple[float, Floats]:
        """The bound, and by how much the cheapest choices pass each limit."""
        by_machine = multipliers.reshape(-1, LIMITS)
        prices = self._work_prices(by_machine)
        totals = self._costs + by_order(self._instance, np.add, prices.min(axis=1))
        steps, cells = np.arange(len(prices)), totals.argmin(axis=1)[self._orders]
        machines = prices[steps, :, cells].argmin(axis=1)
        durations, shares = self._durations[steps, machines, None], self._shares[steps, machines, None]
        done = shares * (self.moments - self._finishes[steps, cells, None] + durations).clip(0, durations)
        excess = -self._available
        np.add.at(excess, machines, done)
        paid, allowed = totals.min(axis=1).sum(), (by_machine * self._available).sum()
        terms = len(steps) * (by_machine @ self.moments).sum()
        return float(paid * (1 - ROUNDING) - allowed - ROUNDING * terms), excess.ravel()

    def _work_prices(self, multipliers: Floats) -> Floats:
        """By step, machine and cell: what its work costs if it is done as late as can be."""
        prices, times = self._barred.copy(), np.append(0, self.moments)
        for machine, own in enumerate(multipliers):
            # What it costs to hold the machine from the beginning until each of the times.
            held = np.minimum(times[:, None], self.moments) @ own
            begun = self._finishes - self._durations[:, machine, None]
            work = np.interp(self._finishes, times, held) - np.interp(begun, times, held)
            prices[:, machine] += self._shares[:, machine, None] * work
        return prices


def _time_until(instance: Instance, machine: int, moment: float) -> float:
    """Work may reach into each downtime by the tolerance."""
    downtime = instance.downtime.get(instance.machines[machine], ())
    return working_time(downtime, instance._free_from[machine], moment) + TOLERANCE * len(downtime)
