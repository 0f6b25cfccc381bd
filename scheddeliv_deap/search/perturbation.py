"""Costs that differ from the true ones early in an annealing, to reach plans that no single move leads to."""

from random import Random

from scheddeliv_deap.search.cooling import draw
from scheddeliv_deap.search.params import SearchParams
from scheddeliv_deap.timing.graph import Graph


class Perturbation:
    """It gives the graph a copy of its orders. See `SearchParams` for the two kinds."""

    def __init__(self, graph: Graph, params: SearchParams, lateness: float, fresh: bool, rng: Random) -> None:
        self._graph, self._true_orders = graph, graph.orders
        self._skip_factor, self._until = 1.0, 0.0
        perturbs_late_costs = lateness and rng.random() < params.perturbed_share * lateness
        if graph.orders["is_optional"].any() and (fresh or rng.random() < params.raised_skip_share):
            self._skip_factor = draw(params.skip_factor, rng)
        self.is_active = bool(perturbs_late_costs) or self._skip_factor > 1
        if self.is_active:
            until = params.perturbed_until if perturbs_late_costs else params.raised_until
            graph.orders, self._until = graph.orders[:].copy(), draw(until, rng)
        if perturbs_late_costs:
            graph.orders["late_cost"] *= [
                draw(params.late_cost_factor, rng) for _ in range(len(graph.orders))
            ]

    def advance(self, spent: float) -> bool:
        """Go on to this share of the effort. True if that brings the true costs back."""
        if self.is_active and spent >= self._until:
            self._graph.orders, self.is_active = self._true_orders, False
            return True
        if self.is_active:
            factor = self._skip_factor ** (1 - spent / self._until)
            self._graph.orders["skip_cost"] = self._true_orders["skip_cost"] * factor
        return False
