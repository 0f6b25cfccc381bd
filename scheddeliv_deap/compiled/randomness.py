"""Random numbers for kernels (SplitMix64). A stream is a seed, so threads and hosts share no state."""

import numpy as np

from scheddeliv_deap.compiled.decorators import inline

SEED_BITS = 62
GAMMA = np.uint64(0x9E3779B97F4A7C15)
MIX_1 = np.uint64(0xBF58476D1CE4E5B9)
MIX_2 = np.uint64(0x94D049BB133111EB)


@inline
def bits(seed: int, index: int) -> int:
    """The `index`-th draw of the stream `seed`: 62 random bits, which can seed another stream."""
    z = np.uint64(seed) + np.uint64(index + 1) * GAMMA
    z = (z ^ (z >> np.uint64(30))) * MIX_1
    z = (z ^ (z >> np.uint64(27))) * MIX_2
    return int(np.int64((z ^ (z >> np.uint64(31))) >> np.uint64(64 - SEED_BITS)))


@inline
def below(seed: int, index: int, bound: int) -> int:
    """That draw as a whole number from 0 to `bound` − 1."""
    return ((bits(seed, index) >> (SEED_BITS - 32)) * bound) >> 32


@inline
def fraction(seed: int, index: int) -> float:
    """That draw as a number in [0, 1)."""
    return (bits(seed, index) >> (SEED_BITS - 53)) / 2.0**53
