"""Costs that differ from the true ones early in an annealing, to reach plans that no single move leads to."""

from random import Random

from scheddeliv_deap.search.cooling import draw
from scheddeliv_deap.search.data import NEVER, ProblemData
from scheddeliv_deap.search.day.data import Day
from scheddeliv_deap.search.params import SearchParams


class Perturbation:
    """`data` and `day` are what the kernels are to read. See `SearchParams` for the two kinds."""

    def __init__(
        self, data: ProblemData, day: Day | None, params: SearchParams, lateness: float, rng: Random
    ) -> None:
        self.data = self._true_data = data
        self.day = self._true_day = day
        self._skip_factor, self._until = 1.0, 0.0
        if lateness and rng.random() < params.perturbed_share * lateness:
            self.data = data._replace(orders=data.orders.copy())
            self.data.orders["late_cost"] *= [draw(params.late_cost_factor, rng) for _ in data.orders]
        if day is not None and day.has_pool and rng.random() < params.raised_skip_share:
            self.day, self._skip_factor = (
                day._replace(orders=day.orders.copy()),
                draw(params.skip_factor, rng),
            )
        if self.is_active:
            self._until = draw(params.perturbed_until, rng)

    @property
    def is_active(self) -> bool:
        return self.data is not self._true_data or self.day is not self._true_day

    def advance(self, spent: float) -> bool:
        """Go on to this share of the effort. True if that brings the true costs back."""
        if not self.is_active:
            return False
        if spent >= self._until:
            self.data, self.day = self._true_data, self._true_day
            return True
        if self.day is not None and self._true_day is not None and self.day is not self._true_day:
            true, factor = self._true_day.orders["skip_cost"], self._skip_factor ** (1 - spent / self._until)
            self.day.orders["skip_cost"] = (true * factor).clip(max=NEVER)
        return False
