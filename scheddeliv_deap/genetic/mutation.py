"""The thesis's mutations. Each mutates both layers, and keeps them permutations."""

from random import getrandbits

import numpy as np

from scheddeliv_deap.array_types import GENE, Genes
from scheddeliv_deap.compiled.decorators import inline, kernel
from scheddeliv_deap.compiled.randomness import SEED_BITS, below, bits, fraction
from scheddeliv_deap.genetic.individual import Individual, sealed

ANY_TWO, NEIGHBOURS, SHIFT, PER_GENE = range(4)
GENE_RATE = 0.005


def mut_2mu2(individual: Individual) -> tuple[Individual]:
    """Swap any two genes of each layer.

    Args:
        individual: The individual, which is changed in place.

    Returns:
        `(individual,)`, as DEAP expects.
    """
    return _mutate(ANY_TWO, individual)


def mut_2mu1(individual: Individual) -> tuple[Individual]:
    """Swap two neighbouring genes of each layer.

    Args:
        individual: The individual, which is changed in place.

    Returns:
        `(individual,)`, as DEAP expects.
    """
    return _mutate(NEIGHBOURS, individual)


def mut_shift(individual: Individual) -> tuple[Individual]:
    """Move one gene of each layer to another position, shifting the genes between.

    Args:
        individual: The individual, which is changed in place.

    Returns:
        `(individual,)`, as DEAP expects.
    """
    return _mutate(SHIFT, individual)


def mut_per_gene(individual: Individual, indpb: float = GENE_RATE) -> tuple[Individual]:
    """Swap each gene with another of its layer, with probability `indpb`.

    Args:
        individual: The individual, which is changed in place.
        indpb: The probability for each gene.

    Returns:
        `(individual,)`, as DEAP expects.
    """
    return _mutate(PER_GENE, individual, float(indpb))


def _mutate(kind: int, individual: Individual, rate: float = 0.0) -> tuple[Individual]:
    genes = bytearray(sealed(individual))
    mutate_in_place(kind, genes, individual._shape.lengths[0], rate, getrandbits(SEED_BITS))
    individual._genes = bytes(genes)
    return (individual,)


@kernel
def mutate_in_place(kind: int, chromosome: bytearray, split: int, rate: float, seed: int) -> None:
    genes = np.frombuffer(chromosome, GENE)
    mutate_layer(kind, genes[:split], rate, bits(seed, 0))
    mutate_layer(kind, genes[split:], rate, bits(seed, 1))


@inline
def mutate_layer(kind: int, layer: Genes, rate: float, seed: int) -> None:
    length = len(layer)
    if length < 2:
        return
    if kind == PER_GENE:
        for place in range(length):
            if fraction(seed, 2 * place) < rate:
                swap(layer, place, another(place, length, bits(seed, 2 * place + 1)))
    elif kind == NEIGHBOURS:
        place = below(seed, 0, length - 1)
        swap(layer, place, place + 1)
    else:
        place = below(seed, 0, length)
        target = another(place, length, bits(seed, 1))
        if kind == ANY_TWO:
            swap(layer, place, target)
        else:
            direction = 1 if target > place else -1
            for passed in range(place, target, direction):
                swap(layer, passed, passed + direction)


@inline
def another(place: int, length: int, seed: int) -> int:
    return (place + 1 + below(seed, 0, length - 1)) % length


@inline
def swap(layer: Genes, one: int, other: int) -> None:
    layer[one], layer[other] = layer[other], layer[one]
