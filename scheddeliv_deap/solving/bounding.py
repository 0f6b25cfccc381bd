"""Raising the lower bound between generations, within its share of the run's time."""

import math
import time

from scheddeliv_deap.bounds.lower_bound import LowerBound
from scheddeliv_deap.solving.budget import Budget

# The bound waits until its share of the time reaches this, so that a brief run makes all its generations.
LEAST_SECONDS = 0.05


class Bounding:
    """`spent` counts the seconds that the bound has taken."""

    def __init__(self, bound: LowerBound, spent: float) -> None:
        self.bound, self.spent = bound, spent

    def proves(self, cost: float, budget: Budget) -> bool:
        """Work on the bound if there is time for it. True if no plan costs less than `cost`."""
        settings = budget.settings
        whole = settings.time_limit if settings.time_limit and not settings.is_counted else budget.seconds()
        share, worked = settings.bound_share * whole, True
        while worked and share >= LEAST_SECONDS and not budget.interrupt.received:
            started = time.perf_counter()
            worked = self.bound.refine(min(share - self.spent, budget.remaining()), cost)
            self.spent += worked * (time.perf_counter() - started)
        return self.bound.is_met(cost)

    def cut_short_if_met(self, cost: float, budget: Budget) -> None:
        """End the run mid-generation if `cost` meets the bound. Only a quick proof is worked on here."""
        if self.proves(cost, budget) if self.bound.has_quick_proof else self.bound.is_met(cost):
            budget.deadline = -math.inf
