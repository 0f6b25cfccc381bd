"""The thesis's crossovers. Each crosses both layers, with cuts of their own, and keeps them permutations."""

from random import getrandbits

import numpy as np

from scheddeliv_deap.array_types import GENE, Genes
from scheddeliv_deap.compiled.decorators import inline, kernel
from scheddeliv_deap.compiled.randomness import SEED_BITS, below, bits
from scheddeliv_deap.errors import OperatorError
from scheddeliv_deap.genetic.individual import Individual, old_offspring, sealed

PMX, ONE_POINT, TWO_POINT, UNIFORM = range(4)
Pair = tuple[Individual, Individual]


def cx_pmx(a: Individual, b: Individual) -> Pair:
    """Partially mapped crossover: swap the genes between two cuts, and map the clashes outside them.

    Args:
        a: One parent, which is changed in place.
        b: The other parent, likewise.

    Returns:
        `(a, b)`, which are now the children.

    Raises:
        OperatorError: The parents belong to instances of different sizes.
    """
    return _mate(PMX, a, b)


def cx_one_point(a: Individual, b: Individual) -> Pair:
    """Keep the genes before a cut, and put the rest in the other parent's order.

    Args:
        a: One parent, which is changed in place.
        b: The other parent, likewise.

    Returns:
        `(a, b)`, which are now the children.

    Raises:
        OperatorError: The parents belong to instances of different sizes.
    """
    return _mate(ONE_POINT, a, b)


def cx_two_point(a: Individual, b: Individual) -> Pair:
    """Put the genes between two cuts in the other parent's order.

    Args:
        a: One parent, which is changed in place.
        b: The other parent, likewise.

    Returns:
        `(a, b)`, which are now the children.

    Raises:
        OperatorError: The parents belong to instances of different sizes.
    """
    return _mate(TWO_POINT, a, b)


def cx_uniform(a: Individual, b: Individual) -> Pair:
    """Put the genes under a random mask in the other parent's order.

    Args:
        a: One parent, which is changed in place.
        b: The other parent, likewise.

    Returns:
        `(a, b)`, which are now the children.

    Raises:
        OperatorError: The parents belong to instances of different sizes.
    """
    return _mate(UNIFORM, a, b)


def require_same_shape(a: Individual, b: Individual) -> None:
    if a._shape != b._shape:
        raise OperatorError("individuals of instances of different sizes cannot be crossed")


def _mate(kind: int, a: Individual, b: Individual) -> Pair:
    shape = a._shape
    if shape is not b._shape:
        require_same_shape(a, b)
    both = bytearray((a._genes or sealed(a)) + (b._genes or sealed(b)))
    # The thesis's model, where an offspring takes microseconds, is spared the property.
    split = shape.lengths[0] if shape.extended else shape.orders + shape.machines - 1
    cross_in_place(kind, both, split, getrandbits(SEED_BITS))
    children, half = bytes(both), len(both) >> 1
    a._genes, b._genes = children[:half], children[half:]
    if old_offspring:
        old_offspring.pop()
    return a, b


@kernel
def cross_in_place(kind: int, both: bytearray, split: int, seed: int) -> None:
    """Cross two chromosomes that lie end to end. `split` is the length of the machine layer."""
    genes = np.frombuffer(both, GENE)
    length = len(genes) // 2
    scratch = np.empty((3, length), GENE)
    a, b, original = genes[:length], genes[length:], scratch[2]
    for place in range(length):
        original[place] = a[place]
    for child, donor in ((a, b), (b, original)):
        cross_child(kind, child[:split], donor[:split], scratch, bits(seed, 0))
        cross_child(kind, child[split:], donor[split:], scratch, bits(seed, 1))


@inline
def cross_child(kind: int, child: Genes, donor: Genes, scratch: Genes, seed: int) -> None:
    """Cross one layer of one child. The seed decides the cuts or the mask."""
    length = len(child)
    first, last = two_cuts(length, seed)
    if kind == PMX:
        adopt_section(child, donor, first, last, scratch[0])
        return
    if kind == ONE_POINT:
        first, last = 1 + below(seed, 0, length - 1), length
    mask = scratch[1]
    for place in range(length):
        mask[place] = below(seed, place, 2) == 1 if kind == UNIFORM else first <= place < last
    reorder(child, donor, mask, scratch[0])


@inline
def two_cuts(length: int, seed: int) -> tuple[int, int]:
    """Two different cuts, from 0 to `length`, the smaller first."""
    one, other = below(seed, 0, length + 1), below(seed, 1, length)
    return (one, other + 1) if other >= one else (other, one)


@inline
def adopt_section(child: Genes, donor: Genes, first: int, last: int, place_of: Genes) -> None:
    """PMX for one child: swapping each of the donor's genes into its place also repairs the clash."""
    for place in range(len(child)):
        place_of[child[place]] = place
    for place in range(first, last):
        incoming, outgoing = donor[place], child[place]
        vacated = place_of[incoming]
        child[vacated], child[place] = outgoing, incoming
        place_of[outgoing] = vacated


@inline
def reorder(child: Genes, donor: Genes, mask: Genes, loose: Genes) -> None:
    """Put the genes of `child` that stand under `mask` in the order that they have in `donor`."""
    for place in range(len(child)):
        loose[child[place]] = mask[place]
    place = 0
    for gene in donor:
        if loose[gene]:
            while not mask[place]:
                place += 1
            child[place] = gene
            place += 1
