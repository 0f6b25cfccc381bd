"""Replacement and the roulette."""

import numpy as np
from numpy.typing import NDArray

from scheddeliv_deap.array_types import Floats
from scheddeliv_deap.compiled.decorators import inline, kernel
from scheddeliv_deap.compiled.randomness import bits, fraction
from scheddeliv_deap.genetic.compiled_engine.population import (
    ELITE,
    FULL,
    NOBODY,
    PARENT,
    Operators,
    Population,
    copy,
    hash_of,
)


@kernel
def select(population: Population, operators: Operators, ceiling: float, seed: int, generation: int) -> float:
    """`Roulette`: replace, then fill the pool. Returns the mean of its costs below `ceiling`."""
    for row in population.offspring:
        if population.costs[row] < population.costs[-1]:
            population.costs[-1] = population.costs[row]
            copy(population.genes[-1], population.genes[row])
    if operators.replacement == ELITE:
        keep_elite(population, generation == 1)
    else:
        for index, row in enumerate(population.offspring):
            place = population.parents[index] if operators.replacement == PARENT else index
            if (
                operators.replacement == FULL
                or population.costs[row] < population.costs[population.members[place]]
            ):
                population.members[place], population.offspring[index] = row, population.members[place]
    spin(population, np.empty(len(population.members)), bits(seed, 2 * generation + 1))
    total, count = 0.0, 0
    for place in population.pool:
        if population.costs[population.members[place]] < ceiling:
            total, count = total + population.costs[population.members[place]], count + 1
    return total / count if count else np.inf


@kernel
def keep_elite(population: Population, is_first: bool) -> None:
    """Keep the best distinct rows. Of two that cost the same, the earlier one ranks higher."""
    costs, old, size = population.costs, population.members.copy(), member_count(population)
    # The first population may hold duplicates, so its worst cost is not yet a threshold.
    bar = costs[old[-1]] if size == len(old) and not is_first else np.inf
    rivals, offers, count = np.empty_like(population.offspring), np.empty(len(population.offspring)), 0
    for row in population.offspring:
        if costs[row] < bar:
            rivals[count], offers[count], count = row, costs[row], count + 1
    ranking = np.argsort(offers[:count], kind="mergesort")

    seen, taken = np.zeros(4 * len(old), np.uint64), np.zeros(len(population.hashes), np.bool_)
    kept = member = rival = 0
    while kept < len(old) and (member < size or rival < count):
        is_member = rival == count or (member < size and costs[old[member]] <= offers[ranking[rival]])
        row = old[member] if is_member else rivals[ranking[rival]]
        member, rival = member + is_member, rival + (not is_member)
        if not is_member:
            population.hashes[row] = hash_of(population, row)
        if is_new(seen, population.hashes[row]):
            population.members[kept], taken[row], kept = row, True, kept + 1
    for place in range(kept, len(old)):
        population.members[place] = NOBODY
    row = 0
    for index in range(len(population.offspring)):
        while taken[row]:
            row += 1
        population.offspring[index], row = row, row + 1


@inline
def spin(population: Population, wheel: Floats, seed: int) -> None:
    """The best member, then draws with chances in proportion to 1 / cost."""
    size, best, total = member_count(population), 0, 0.0
    for place in range(size):
        if population.costs[population.members[place]] < population.costs[population.members[best]]:
            best = place
    least = population.costs[population.members[best]]
    for place in range(size):
        cost = population.costs[population.members[place]]
        total += least / cost if least > 0 else 1.0 * (cost == 0)
        wheel[place] = total
    population.pool[0] = best
    for index in range(1, len(population.pool)):
        mark, low, span = fraction(seed, index) * total, 0, size
        while span > 1:
            low += (span // 2) * (wheel[low + span // 2 - 1] <= mark)
            span -= span // 2
        population.pool[index] = low


@inline
def member_count(population: Population) -> int:
    size = len(population.members)
    while population.members[size - 1] == NOBODY:
        size -= 1
    return size


@inline
def is_new(seen: NDArray[np.uint64], digest: np.uint64) -> bool:
    """Whether the hash table `seen` lacked `digest`. It has it afterwards."""
    place = np.int64(digest >> np.uint64(32)) * len(seen) >> 32
    while seen[place] and seen[place] != digest:
        place = (place + 1) % len(seen)
    lacked = seen[place] == 0
    seen[place] = digest
    return lacked
