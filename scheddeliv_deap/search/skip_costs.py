"""Skip costs that are raised early in an annealing, since a long route may pay though no part of it does."""

from random import Random

from scheddeliv_deap.search.cooling import draw
from scheddeliv_deap.search.params import SearchParams
from scheddeliv_deap.timing.graph import Graph


class RaisedSkipCosts:
    """While it is active, the graph has a copy of its orders."""

    def __init__(self, graph: Graph, params: SearchParams, fresh: bool, rng: Random) -> None:
        self._graph, self._true_orders = graph, graph.orders
        has_optional = bool(graph.orders["is_optional"].any())
        self.is_active = has_optional and (fresh or rng.random() < params.raised_skip_share)
        if self.is_active:
            self._factor, self._until = draw(params.skip_factor, rng), draw(params.raised_until, rng)
            graph.orders = graph.orders[:].copy()

    def advance(self, spent: float) -> bool:
        """Go on to this share of the effort. True if that brings the true costs back."""
        if self.is_active and spent >= self._until:
            self._graph.orders, self.is_active = self._true_orders, False
            return True
        if self.is_active:
            factor = self._factor ** (1 - spent / self._until)
            self._graph.orders["skip_cost"] = self._true_orders["skip_cost"] * factor
        return False
