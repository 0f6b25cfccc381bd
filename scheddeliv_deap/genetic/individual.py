"""The two-layer individual of the thesis (section 3.2.1)."""

from __future__ import annotations

import itertools
import operator
from collections.abc import Iterable, Iterator, MutableSequence, Sequence
from copy import deepcopy
from typing import Any, NamedTuple
from weakref import WeakValueDictionary

import numpy as np

from scheddeliv_deap.array_types import GENE, Genes, Indices
from scheddeliv_deap.compiled.decorators import inline, kernel
from scheddeliv_deap.errors import OperatorError
from scheddeliv_deap.genetic.fitness import Fitness

LAYER_NAMES = ("machine", "vehicle")
WHOLE = slice(None)
_lineages = itertools.count()
_open_layers: WeakValueDictionary[tuple[int, int], Layer] = WeakValueDictionary()
_new = object.__new__
# Python collects garbage whenever 700 more objects are made than freed, which would take a quarter of a large
# generation's time. So old offspring are kept here, and crossover frees one for each that it makes.
old_offspring: list[Individual] = []


class BrokenChromosome(OperatorError):
    """A layer was edited into something that is no permutation of its genes."""


class Shape(NamedTuple):
    """The sizes that fix how long the layers are, and which genes are separators."""

    orders: int
    machines: int
    vehicles: int
    # On the extended model, it matters which vehicle drives a route, and in which order a trip is made.
    extended: bool = False
    # Whether the vehicle layer ends in one more group: the unserved orders.
    has_pool: bool = False
    # How many of its last genes send the vehicle back to the plant for another trip.
    reloads: int = 0
    # Where an order has several steps: the first of each order's, and then their number.
    first_steps: tuple[int, ...] = ()
    # How many of the machine layer's last genes end a batch.
    batch_ends: int = 0

    @property
    def steps(self) -> int:
        return self.first_steps[-1] if self.first_steps else self.orders

    def steps_of(self, order: int) -> range:
        return range(*self.first_steps[order : order + 2]) if self.first_steps else range(order, order + 1)

    @property
    def first_batch_end(self) -> int:
        return self.steps + self.machines - 1

    @property
    def first_reload(self) -> int:
        return self.orders + self.vehicles - 1 + self.has_pool

    @property
    def lengths(self) -> tuple[int, int]:
        return self.first_batch_end + self.batch_ends, self.first_reload + self.reloads


class Layer(MutableSequence[int]):
    """One layer of an individual, to read and edit like a list.

    It is a permutation of 0, 1, 2…, as DEAP's operators expect: with n orders, the genes below n are the
    orders, and the rest are separators. It prints as the thesis does, orders from 1 and separators as 0.
    Where vehicles make several trips, the vehicle layer's highest genes are reloads, and print as R.

    Where orders have steps, the machine layer has a gene for each step instead, order by order. Where
    machines make batches, its highest genes end a batch, and print as B.

    `np.array(layer)` copies it quickly, and an array can be assigned back.
    """

    def __init__(self, individual: Individual, index: int) -> None:
        self._individual = individual
        self._index = index

    def groups(self) -> list[list[int]]:
        """Split the layer at its separators.

        Returns:
            The orders of each machine, or of each vehicle, as indices into `instance.orders`; or the steps of
            each machine, where orders have several. If orders may be left out, the vehicle layer has one more
            group for those.
        """
        return [[order for trip in group for order in trip] for group in self.trips()]

    def trips(self) -> list[list[list[int]]]:
        """Split the layer at its separators, and at its reloads or batch ends.

        Returns:
            The same groups as `groups`, each as a list of trips. An idle vehicle has no trip.
        """
        groups: list[list[list[int]]] = [[[]]]
        orders, first_reload = self._kinds
        for gene in self:
            if gene < orders:
                groups[-1][-1].append(gene)
            elif gene >= first_reload:
                groups[-1].append([])
            else:
                groups.append([[]])
        return [[trip for trip in group if trip] for group in groups]

    @property
    def _kinds(self) -> tuple[int, int]:
        """The first separator, and the first reload or batch end."""
        shape = self._individual._shape
        return (shape.orders, shape.first_reload) if self._index else (shape.steps, shape.first_batch_end)

    def copy(self) -> list[int]:
        """Copy the genes.

        Returns:
            A list that is independent of the individual.
        """
        return list(self)

    __copy__ = copy

    def insert(self, index: int, value: int) -> None:
        """Insert a gene, as in a list. The layer must be a permutation again before it is evaluated.

        Args:
            index: The position that the gene gets.
            value: The gene.
        """
        self._writable().insert(index, value)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Indices:
        if copy is False:
            raise ValueError("a layer can only be copied into an array")
        return np.array(self._readable(), dtype or np.int64)

    def __len__(self) -> int:
        return len(self._readable())

    def __iter__(self) -> Iterator[int]:
        return iter(self._readable())

    def __getitem__(self, index: Any) -> Any:
        genes = self._readable()[index]
        return list(genes) if isinstance(index, slice) else genes

    def __setitem__(self, index: Any, value: Any) -> None:
        is_whole = isinstance(index, slice) and index == WHOLE
        if not (is_whole and _took_array(self._individual, self._index, value)):
            self._writable()[index] = value

    def __delitem__(self, index: Any) -> None:
        del self._writable()[index]

    def __eq__(self, other: object) -> bool:
        return list(self) == list(other) if isinstance(other, Sequence) else NotImplemented

    def __repr__(self) -> str:
        (orders, first_reload), letter = self._kinds, "R" if self._index else "B"
        return " ".join(
            str(gene + 1) if gene < orders else letter if gene >= first_reload else "0" for gene in self
        )

    def _readable(self) -> Sequence[int]:
        individual = self._individual
        if individual._draft:
            return individual._draft[self._index]
        genes = memoryview(individual._genes).cast("H")
        split = individual._shape.lengths[0]
        return genes[split:] if self._index else genes[:split]

    def _writable(self) -> list[int]:
        individual = self._individual
        if not individual._draft:
            individual._draft = (list(individual.machines), list(individual.vehicles))
            individual._genes = b""
        return individual._draft[self._index]


class Individual:
    """A plan as a machine layer and a vehicle layer. Get one from a toolbox, not from this class.

    Read and edit the layers like lists, or assign new genes to them. Edits are checked when the individual is
    next used, and a layer that is no longer a permutation raises an `OperatorError`.

    Attributes:
        fitness: Its DEAP fitness, of the toolbox's class.
    """

    __slots__ = ("__dict__", "_draft", "_genes", "_lineage", "_shape", "_survivors", "fitness")
    # Set on the members of a roulette's mating pool, and never on a clone.
    _survivors: Any
    # True from construction until the first improvement, which then starts at a high temperature.
    _fresh = False
    # Its genes after the last improvement. A clone inherits them, which shows what the operators then change.
    _parent = b""

    def __init__(self, shape: Shape, genes: bytes) -> None:
        self._shape = shape
        self._genes = genes
        self._draft: tuple[list[int], list[int]] | None = None
        # Clones inherit this, which is how parent replacement knows whose child an offspring is.
        self._lineage = next(_lineages)
        self.fitness: Any = _new(Fitness)

    @property
    def machines(self) -> Layer:
        """What each machine makes, in order."""
        return self._layer(0)

    @machines.setter
    def machines(self, genes: Iterable[int]) -> None:
        self._replace_layer(0, genes)

    @property
    def vehicles(self) -> Layer:
        """What each vehicle delivers, in order."""
        return self._layer(1)

    @vehicles.setter
    def vehicles(self, genes: Iterable[int]) -> None:
        self._replace_layer(1, genes)

    def _layer(self, index: int) -> Layer:
        layer = _open_layers.get(key := (id(self), index))
        return _open_layers.setdefault(key, Layer(self, index)) if layer is None else layer

    def _replace_layer(self, index: int, genes: Iterable[int]) -> None:
        """As with a list, whoever holds the old layer keeps its genes. So two individuals can swap layers."""
        if (id(self), index) not in _open_layers and _took_array(self, index, genes):
            return
        old = self._layer(index)
        replacement = genes.tolist() if isinstance(genes, np.ndarray) else list(genes)
        if genes is not old:
            former = Individual(self._shape, b"")
            former._draft = (list(self.machines), list(self.vehicles))
            old[:] = replacement
            del _open_layers[id(self), index]
            old._individual = former

    def __deepcopy__(self, _memo: object) -> Individual:
        return clone(self)

    def __copy__(self) -> Individual:
        return clone(self)

    def __eq__(self, other: object) -> bool:
        """Individuals are equal when they print alike: it does not matter which separator stands where."""
        if not isinstance(other, Individual):
            return NotImplemented
        return self._shape == other._shape and len(set(identities([self, other]))) == 1

    def __repr__(self) -> str:
        return f"machines [{self.machines}] vehicles [{self.vehicles}]"


def clone(individual: Individual) -> Individual:
    """An independent copy. This runs twice per offspring, so it calls no constructor."""
    twin = _new(Individual)
    twin._genes = individual._genes or sealed(individual)
    twin._shape = individual._shape
    twin._draft = None
    twin._lineage = individual._lineage
    if type(individual.fitness) is Fitness:
        twin.fitness = fitness = _new(Fitness)
        fitness.wvalues = individual.fitness.wvalues
    else:
        twin.fitness = individual.fitness.__deepcopy__({})
    if individual.__dict__:
        twin.__dict__.update(deepcopy(individual.__dict__))
    return twin


def sealed(individual: Individual) -> bytes:
    """The genes, with any edits checked and taken in."""
    if individual._draft:
        layers = zip(LAYER_NAMES, individual._draft, individual._shape.lengths, strict=True)
        individual._genes = b"".join(_permutation(*layer) for layer in layers)
        individual._draft = None
    return individual._genes


def packed(individuals: Sequence[Individual], shape: Shape) -> bytes:
    """The genes of all `individuals`, end to end, once they are known to have `shape`."""
    if [individual._shape for individual in individuals].count(shape) != len(individuals):
        raise OperatorError("an individual belongs to an instance of another size or kind")
    return b"".join([individual._genes or sealed(individual) for individual in individuals])


def as_rows(genes: bytes, shape: Shape) -> Genes:
    """Packed genes as a read-only array with a chromosome per row."""
    return np.frombuffer(genes, GENE).reshape(-1, sum(shape.lengths))


def row_bytes(rows: Genes) -> list[bytes]:
    """Each row of a contiguous array, as the bytes that an individual holds."""
    return rows.view(f"V{rows.shape[1] * rows.itemsize}").ravel().tolist()


def identities(individuals: Sequence[Individual]) -> list[bytes]:
    """A key for each individual, the same for those that differ only in their separators."""
    if not individuals:
        return []
    shape = individuals[0]._shape
    rows, split = as_rows(packed(individuals, shape), shape), shape.lengths[0]
    alike = np.minimum(rows, np.repeat(np.array([shape.steps, shape.orders], GENE), shape.lengths))
    if shape.batch_ends:
        alike[:, :split] += rows[:, :split] >= shape.first_batch_end
    if shape.reloads:
        alike[:, split:] += rows[:, split:] >= shape.first_reload
    return row_bytes(alike)


def _took_array(individual: Individual, index: int, genes: Any) -> bool:
    """The quick way to replace a layer. It is for an array that is a permutation, and no edits before it."""
    lengths = individual._shape.lengths
    if type(genes) is not np.ndarray or genes.shape != (lengths[index],) or genes.dtype.kind not in "iu":
        return False
    chromosome = bytearray(individual._genes)
    if not chromosome or not store_layer(
        np.ascontiguousarray(genes, np.int64), chromosome, index * lengths[0]
    ):
        return False
    individual._genes = bytes(chromosome)
    return True


@kernel
def store_layer(layer: Indices, chromosomes: bytearray, first: int) -> bool:
    return stored(layer, np.frombuffer(chromosomes, GENE)[first:])


@inline
def stored(layer: Indices, genes: Genes) -> bool:
    """Copy a layer to the start of `genes`. False, with those spoiled, if it is no permutation."""
    genes[: len(layer)] = 0
    for gene in layer:
        if gene < 0 or gene >= len(layer) or genes[gene]:
            return False
        genes[gene] = 1
    for place in range(len(layer)):
        genes[place] = layer[place]
    return True


def _permutation(name: str, genes: list[int], length: int) -> bytes:
    if len(genes) != length:
        raise BrokenChromosome(f"the {name} layer has {len(genes)} genes, and needs {length}")
    try:
        missing = set(range(length)).difference(map(operator.index, genes))
    except TypeError:
        raise BrokenChromosome(f"the {name} layer has a gene that is not a whole number") from None
    if missing:
        raise BrokenChromosome(
            f"the {name} layer must hold each of 0 to {length - 1} once, and lacks {min(missing)}"
        )
    return np.array(genes, GENE).tobytes()
