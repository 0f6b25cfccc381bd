"""The memetic method's selection, which keeps the elite from becoming copies of one plan."""

from collections.abc import Sequence

import numpy as np

from scheddeliv_deap.array_types import Indices
from scheddeliv_deap.errors import InputError
from scheddeliv_deap.genetic.individual import Individual, as_rows, packed
from scheddeliv_deap.genetic.ranking import ranks_of
from scheddeliv_deap.genetic.selection import Roulette, Survivors

# At the start of a run, as a share of the first population's mean distance.
SPACING = 0.5


class SpacedRoulette(Roulette):
    """The roulette, over an elite whose members keep their distance from all better ones.

    Args:
        progress: How far the run has come. The distance shrinks to nothing as this goes from 0 to 1, so a run
            explores, then converges. `solve` sets it for each generation.

    Raises:
        InputError: `progress` is not a number.
    """

    def __init__(self, progress: float = 0.75) -> None:
        super().__init__()
        if not isinstance(progress, int | float | np.number):
            raise InputError(f"progress must be a number from 0 to 1, not {progress!r}")
        self.progress = progress

    def _arguments(self) -> dict[str, object]:
        return {"progress": self.progress}

    def _replace(
        self, survivors: Survivors, individuals: Sequence[Individual], returned: int, k: int
    ) -> None:
        everyone = [*survivors.members, *individuals[returned:]]
        costs, traits = ranks_of(everyone), _traits(everyone)
        if not survivors.spread:
            survivors.spread = float((traits != np.roll(traits, len(traits) // 2, axis=0)).mean())
        spacing = SPACING * survivors.spread * (1 - self.progress)
        chosen: list[int] = []
        distance = np.full(len(everyone), np.inf)
        while len(chosen) < k and distance.max() > 0:
            apart = np.flatnonzero(distance > spacing)
            pick = int(apart[costs[apart].argmin()] if len(apart) else distance.argmax())
            chosen.append(pick)
            distance = np.minimum(distance, (traits != traits[pick]).mean(axis=1))
        survivors.keep([everyone[i] for i in chosen])


def _traits(individuals: Sequence[Individual]) -> Indices:
    """A row per individual: each step's machine, each next stop and, if that matters, each next step."""
    shape = individuals[0]._shape
    made, driven = np.hsplit(as_rows(packed(individuals, shape), shape).astype(np.int64), [shape.lengths[0]])

    def by_gene(layer: Indices, count: int, values: Indices) -> Indices:
        table = np.zeros((len(layer), count + 1), np.int64)
        np.put_along_axis(table, np.minimum(layer, count), values, axis=1)
        return table[:, :count]

    is_separator = (made >= shape.steps) & (made < shape.first_batch_end)
    traits = [by_gene(made, shape.steps, np.cumsum(is_separator, axis=1))]
    sequences = [(driven, shape.orders), (made, shape.steps)] if shape.extended else [(driven, shape.orders)]
    for layer, count in sequences:
        following = np.pad(np.minimum(layer[:, 1:], count), ((0, 0), (0, 1)), constant_values=count)
        traits.append(by_gene(layer, count, following))
    return np.hstack(traits)
