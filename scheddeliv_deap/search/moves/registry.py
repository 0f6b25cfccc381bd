"""The moves. Each has a file of its name, which defines a `Move` of that name."""

from collections.abc import Mapping
from importlib import import_module

import numpy as np

from scheddeliv_deap.array_types import Records
from scheddeliv_deap.search.state import Move, MoveEntry

NAMES = (
    "cross_exchange",
    "ejection_chain",
    "reassign_block",
    "reassign_trips",
    "reinsert_order",
    "reinsert_steps",
    "resequence",
    "retime_trip",
    "ruin_and_recreate",
    "shift_at_random",
    "shift_batch",
    "shift_block",
    "shift_step",
    "swap_star",
    "swap_steps",
    "two_opt_star",
)


def move_named(name: str) -> Move:
    found = getattr(import_module(f"{__package__}.{name}"), name, None)
    if not isinstance(found, Move):
        raise TypeError(f"moves/{name}.py must define a function {name}, decorated with @move")
    return found


MOVES = {name: move_named(name) for name in NAMES}


def entries_of(weights: Mapping[str, int]) -> Records:
    """The moves with these names, each so many times. They must be loaded."""
    moves = [MOVES[name] for name in weights]
    entries = [(move.propose.routine.address.value, move.draws, move.takes_unserved) for move in moves]
    return np.repeat(np.array(entries, MoveEntry.dtype), list(weights.values()))
