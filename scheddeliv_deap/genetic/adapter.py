"""Operators written for plain permutations, applied to our two layers."""

from collections.abc import Callable
from functools import lru_cache
from operator import is_
from threading import get_ident
from typing import Any

import numpy as np

from scheddeliv_deap.array_types import GENE, Indices
from scheddeliv_deap.compiled.decorators import kernel
from scheddeliv_deap.errors import OperatorError
from scheddeliv_deap.genetic.individual import Individual, Shape, old_offspring, packed, stored


class layerwise:
    """Apply a crossover or mutation for permutations to each layer in turn.

    Register the result as `mate` or `mutate`. It passes any further arguments on to the operator.

    Args:
        operator: A function that takes permutations as lists and returns them in a tuple, such as
            `deap.tools.cxOrdered`.
        arrays: Whether it takes NumPy arrays of `int64` instead, which is far quicker for one that Numba has
            compiled. It may change them in place and return nothing, and must copy one to keep it.
    """

    arrays = False

    def __init__(self, operator: Callable[..., Any], *, arrays: bool = False) -> None:
        self.__wrapped__, self.arrays = operator, arrays

    def __call__(self, *arguments: Any, **options: Any) -> tuple[Individual, ...]:
        individuals = tuple([argument for argument in arguments if isinstance(argument, Individual)])
        if self.arrays:
            self._on_arrays(individuals, arguments, options)
            return individuals
        for name in ("machines", "vehicles"):
            # A layer of one gene cannot change, and DEAP's operators fail on it.
            if len(getattr(individuals[0], name)) > 1:
                lists = [list(getattr(a, name)) if isinstance(a, Individual) else a for a in arguments]
                for individual, genes in zip(individuals, self.__wrapped__(*lists, **options), strict=True):
                    setattr(individual, name, genes)
        return individuals

    def _on_arrays(self, individuals: tuple[Individual, ...], arguments: Any, options: Any) -> None:
        shape, count = individuals[0]._shape, len(individuals)
        genes, chromosomes, split, size, all_layers = _arrays_for(shape, count, get_ident())
        load_chromosomes(packed(individuals, shape), genes)
        # Arguments that were registered with the operator come first.
        first = 0 if arguments[0] is individuals[0] else list(map(id, arguments)).index(id(individuals[0]))
        for layers in all_layers:
            given = (
                layers
                if len(arguments) == count
                else (*arguments[:first], *layers, *arguments[first + count :])
            )
            if (returned := self.__wrapped__(*given, **options)) is not None:
                _take_returned(returned if isinstance(returned, tuple) else (returned,), layers)
        if not store_chromosomes(genes, chromosomes, split, size):
            # As with lists, the fault is named when the individual is next used.
            for individual, row in zip(individuals, genes.reshape(count, size), strict=True):
                individual.machines, individual.vehicles = row[:split], row[split:]
            return
        children, start = bytes(chromosomes), 0
        for individual in individuals:
            individual._genes, start = children[start : start + 2 * size], start + 2 * size
        if old_offspring:
            old_offspring.pop()


@lru_cache(maxsize=16)
def _arrays_for(
    shape: Shape, count: int, _thread: int
) -> tuple[Indices, bytearray, int, int, list[list[Indices]]]:
    """Room for so many chromosomes, as an array and as bytes; their sizes; and the parts of each layer."""
    split, size = shape.lengths[0], sum(shape.lengths)
    genes = np.empty((count, size), np.int64)
    layers = [list(part) for part in (genes[:, :split], genes[:, split:]) if part.shape[1] > 1]
    return genes.ravel(), bytearray(2 * genes.size), split, size, layers


def _take_returned(returned: Any, layers: list[Indices]) -> None:
    if len(returned) == len(layers) and all(map(is_, returned, layers)):
        return
    # It is copied first, since it may be the layers themselves in another order.
    copies = np.array(returned)
    if copies.shape != (len(layers), len(layers[0])) or copies.dtype.kind not in "iu":
        raise OperatorError(
            "with arrays=True, return None, or a NumPy array of integers for each one given, and as long"
        )
    for number, layer in enumerate(layers):
        layer[:] = copies[number]


@kernel
def load_chromosomes(chromosomes: bytes, genes: Indices) -> None:
    source = np.frombuffer(chromosomes, GENE)
    for place in range(len(genes)):
        genes[place] = source[place]


@kernel
def store_chromosomes(genes: Indices, chromosomes: bytearray, split: int, size: int) -> bool:
    """False if a layer is no permutation."""
    target = np.frombuffer(chromosomes, GENE)
    for first in range(0, len(genes), size):
        for start, end in ((first, first + split), (first + split, first + size)):
            if not stored(genes[start:end], target[start:end]):
                return False
    return True
