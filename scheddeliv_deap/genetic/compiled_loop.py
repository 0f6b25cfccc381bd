"""The paper method's generations as compiled code: what `eaMuPlusLambda` does with our built-in operators.

Chromosomes stay in the rows of one array, and the population, pool and offspring are lists of its rows.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scheddeliv_deap.array_types import Floats, Indices
from scheddeliv_deap.genetic.crossover import cross_child
from scheddeliv_deap.genetic.individual import Shape
from scheddeliv_deap.genetic.mutation import another, mutate_layer
from scheddeliv_deap.search.compiling import hot_kernel, kernel, step
from scheddeliv_deap.search.costs import deliver, produce
from scheddeliv_deap.search.problem import GENE, Genes, Problem
from scheddeliv_deap.search.randomness import below, bits, fraction

# In the order of selection.REPLACEMENTS.
ELITE, PARENT, FULL = range(3)
NOBODY = -1


class Recipe(NamedTuple):
    """The operators, by their modules' numbers, and their rates."""

    crossover: int
    mutation: int
    replacement: int
    crossover_rate: float
    mutation_rate: float
    gene_rate: float


class Flock(NamedTuple):
    """A run's state. The last row of `genes` and `costs` keeps the best chromosome met."""

    orders: int
    split: int
    genes: Genes
    costs: Floats
    # A hash of each row that ignores which separator stands where, and the random keys that make it.
    names: NDArray[np.uint64]
    keys: NDArray[np.uint64]
    # The population's rows. An elite is in order of cost, and ends in NOBODY while it is not full.
    members: Indices
    # Places in `members`: the mating pool, and each offspring's first parent.
    pool: Indices
    parents: Indices
    offspring: Indices


def new_flock(shape: Shape, rows: Genes, costs: Floats, offspring: int) -> Flock:
    """The state for a first population, which is its own mating pool."""
    size, length = rows.shape
    flock = Flock(
        orders=shape.orders,
        split=shape.lengths[0],
        genes=np.zeros((size + offspring + 1, length), GENE),
        costs=np.zeros(size + offspring + 1),
        names=np.zeros(size + offspring, np.uint64),
        keys=np.random.SeedSequence(0).generate_state(length, np.uint64).view(np.uint64),
        members=np.argsort(costs, kind="stable"),
        pool=np.arange(size),
        parents=np.zeros(offspring, np.int64),
        offspring=size + np.arange(offspring),
    )
    flock.genes[:size], flock.costs[:size] = rows, costs
    flock.genes[-1], flock.costs[-1] = rows[costs.argmin()], costs.min()
    return flock


@kernel
def evolve(problem: Problem, flock: Flock, recipe: Recipe, seed: int, first: int, log: Floats) -> None:
    """On the base model, run a generation for each row of `log`, which gets nevals, best and mean."""
    finish, scratch = np.empty(flock.orders), np.empty((2, len(flock.keys)), GENE)
    for line in range(len(log)):
        log[line, 0] = breed(flock, recipe, scratch, seed, first + line)
        for row in flock.offspring:
            produce(problem, flock.genes[row, : flock.split], finish)
            flock.costs[row] = deliver(problem, flock.genes[row, flock.split :], finish)
        log[line, 2] = select(flock, recipe, np.inf, seed, first + line)
        log[line, 1] = flock.costs[-1]


@hot_kernel
def breed(flock: Flock, recipe: Recipe, scratch: Genes, seed: int, generation: int) -> int:
    """DEAP's `varOr`: each offspring is a cross, a mutant or a copy. Returns how many are no copies."""
    stream, split, changed = bits(seed, 2 * generation), flock.split, 0
    for index, row in enumerate(flock.offspring):
        dice = bits(stream, index)
        place = below(dice, 0, len(flock.pool))
        flock.parents[index] = flock.pool[place]
        child = flock.genes[row]
        copy(child, flock.genes[flock.members[flock.pool[place]]])
        choice = fraction(dice, 1)
        if choice < recipe.crossover_rate:
            donor = flock.genes[flock.members[flock.pool[another(place, len(flock.pool), bits(dice, 2))]]]
            cross_child(recipe.crossover, child[:split], donor[:split], scratch, bits(dice, 3))
            cross_child(recipe.crossover, child[split:], donor[split:], scratch, bits(dice, 4))
        elif choice < recipe.crossover_rate + recipe.mutation_rate:
            mutate_layer(recipe.mutation, child[:split], recipe.gene_rate, bits(dice, 3))
            mutate_layer(recipe.mutation, child[split:], recipe.gene_rate, bits(dice, 4))
        changed += choice < recipe.crossover_rate + recipe.mutation_rate
    return changed


@kernel
def select(flock: Flock, recipe: Recipe, ceiling: float, seed: int, generation: int) -> float:
    """`Roulette`: replace, then fill the pool. Returns the mean of its costs below `ceiling`."""
    for row in flock.offspring:
        if flock.costs[row] < flock.costs[-1]:
            flock.costs[-1] = flock.costs[row]
            copy(flock.genes[-1], flock.genes[row])
    if recipe.replacement == ELITE:
        keep_elite(flock, generation == 1)
    else:
        for index, row in enumerate(flock.offspring):
            place = flock.parents[index] if recipe.replacement == PARENT else index
            if recipe.replacement == FULL or flock.costs[row] < flock.costs[flock.members[place]]:
                flock.members[place], flock.offspring[index] = row, flock.members[place]
    spin(flock, np.empty(len(flock.members)), bits(seed, 2 * generation + 1))
    total, count = 0.0, 0
    for place in flock.pool:
        if flock.costs[flock.members[place]] < ceiling:
            total, count = total + flock.costs[flock.members[place]], count + 1
    return total / count if count else np.inf


@kernel
def keep_elite(flock: Flock, unnamed: bool) -> None:
    """Keep the best distinct rows. Of two that cost the same, the earlier one ranks higher."""
    costs, old, size = flock.costs, flock.members.copy(), head_count(flock)
    # The first population may hold twins, so its worst member is no bar yet.
    bar = costs[old[-1]] if size == len(old) and not unnamed else np.inf
    rivals, offers, count = np.empty_like(flock.offspring), np.empty(len(flock.offspring)), 0
    for row in flock.offspring:
        if costs[row] < bar:
            rivals[count], offers[count], count = row, costs[row], count + 1
    ranking = np.argsort(offers[:count], kind="mergesort")

    seen, taken = np.zeros(4 * len(old), np.uint64), np.zeros(len(flock.names), np.bool_)
    kept = member = rival = 0
    while kept < len(old) and (member < size or rival < count):
        is_member = rival == count or (member < size and costs[old[member]] <= offers[ranking[rival]])
        row = old[member] if is_member else rivals[ranking[rival]]
        member, rival = member + is_member, rival + (not is_member)
        if unnamed or not is_member:
            flock.names[row] = name_of(flock, row)
        if is_new(seen, flock.names[row]):
            flock.members[kept], taken[row], kept = row, True, kept + 1
    for place in range(kept, len(old)):
        flock.members[place] = NOBODY
    row = 0
    for index in range(len(flock.offspring)):
        while taken[row]:
            row += 1
        flock.offspring[index], row = row, row + 1


@step
def spin(flock: Flock, wheel: Floats, seed: int) -> None:
    """The best member, then draws with chances in proportion to 1 / cost."""
    size, best, total = head_count(flock), 0, 0.0
    for place in range(size):
        if flock.costs[flock.members[place]] < flock.costs[flock.members[best]]:
            best = place
    least = flock.costs[flock.members[best]]
    for place in range(size):
        cost = flock.costs[flock.members[place]]
        total += least / cost if least > 0 else 1.0 * (cost == 0)
        wheel[place] = total
    flock.pool[0] = best
    for index in range(1, len(flock.pool)):
        mark, low, span = fraction(seed, index) * total, 0, size
        while span > 1:
            low += (span // 2) * (wheel[low + span // 2 - 1] <= mark)
            span -= span // 2
        flock.pool[index] = low


@step
def head_count(flock: Flock) -> int:
    size = len(flock.members)
    while flock.members[size - 1] == NOBODY:
        size -= 1
    return size


@step
def name_of(flock: Flock, row: int) -> np.uint64:
    """Never 0, which marks an empty place in `is_new`'s table."""
    name = np.uint64(0)
    for place in range(len(flock.keys)):
        name += np.uint64(min(flock.genes[row, place], flock.orders)) * flock.keys[place]
    return name | np.uint64(1)


@step
def is_new(seen: NDArray[np.uint64], name: np.uint64) -> bool:
    """Whether the hash table `seen` lacked `name`. It has it afterwards."""
    place = np.int64(name >> np.uint64(32)) * len(seen) >> 32
    while seen[place] and seen[place] != name:
        place = (place + 1) % len(seen)
    lacked = seen[place] == 0
    seen[place] = name
    return lacked


@step
def copy(target: Genes, source: Genes) -> None:
    for place in range(len(target)):
        target[place] = source[place]
