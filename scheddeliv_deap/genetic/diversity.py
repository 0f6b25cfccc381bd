"""The memetic method's selection, which keeps the elite from becoming copies of one plan."""

from collections.abc import Sequence

import numpy as np

from scheddeliv_deap.array_types import Floats, Indices
from scheddeliv_deap.genetic.halloffame import costs_of
from scheddeliv_deap.genetic.individual import Individual, as_rows, packed
from scheddeliv_deap.genetic.selection import Roulette

# At the start of a run, as a share of the first population's mean distance.
SPACING = 0.5


class SpacedRoulette(Roulette):
    """The roulette, over an elite whose members keep their distance from all better ones.

    The distance shrinks to nothing as `progress` goes from 0 to 1, so a run explores, then converges.
    """

    def __init__(self, progress: float = 0.75) -> None:
        super().__init__()
        self.progress = progress

    def __reduce__(self) -> tuple[type, tuple[float]]:
        return type(self), (self.progress,)

    def _forget(self) -> None:
        self._members: list[Individual] = []
        self._spread = 0.0

    def _memory(self) -> tuple[dict[str, list[Individual]], dict[str, float]]:
        return {"pool": self._pool.copy(), "members": self._members.copy()}, {"spread": self._spread}

    def _recall(self, groups: dict[str, list[Individual]], numbers: dict[str, float]) -> None:
        self._pool, self._members = groups["pool"].copy(), groups["members"].copy()
        self._spread = numbers["spread"]

    def _replace(
        self, individuals: Sequence[Individual], returned: int, k: int
    ) -> tuple[Sequence[Individual], Floats]:
        everyone = [*self._members, *individuals[returned:]]
        costs, traits = costs_of(everyone), _traits(everyone)
        self._spread = self._spread or float((traits != np.roll(traits, len(traits) // 2, axis=0)).mean())
        spacing = SPACING * self._spread * (1 - self.progress)
        chosen: list[int] = []
        distance = np.full(len(everyone), np.inf)
        while len(chosen) < k and distance.max() > 0:
            apart = np.flatnonzero(distance > spacing)
            pick = int(apart[costs[apart].argmin()] if len(apart) else distance.argmax())
            chosen.append(pick)
            distance = np.minimum(distance, (traits != traits[pick]).mean(axis=1))
        self._members = [everyone[i] for i in chosen]
        return self._members, costs[chosen]


def _traits(individuals: Sequence[Individual]) -> Indices:
    """A row per individual: each order's machine and next stop, and on the extended model its next turn."""
    shape = individuals[0]._shape
    orders, split = shape.orders, shape.lengths[0]
    rows = np.minimum(as_rows(packed(individuals, shape), shape), orders).astype(np.int64)

    def by_order(layer: Indices, values: Indices) -> Indices:
        table = np.zeros((len(rows), orders + 1), np.int64)
        np.put_along_axis(table, layer, values, axis=1)
        return table[:, :orders]

    made, driven = rows[:, :split], rows[:, split:]
    traits = [by_order(made, np.cumsum(made == orders, axis=1))]
    for layer in (driven, made) if shape.extended else (driven,):
        traits.append(by_order(layer, np.pad(layer[:, 1:], ((0, 0), (0, 1)), constant_values=orders)))
    return np.hstack(traits)
