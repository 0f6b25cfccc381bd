"""What a caller gives a run, besides the instance, the method and the settings."""

from dataclasses import dataclass, field

from scheddeliv_deap.genetic.individual import Individual
from scheddeliv_deap.model.plan import Plan
from scheddeliv_deap.solving.callbacks import Callbacks
from scheddeliv_deap.storage.checkpointer import Checkpointer


@dataclass(frozen=True, kw_only=True)
class RunContext:
    """`started` is when the clock began. `reserve` seconds of a time limit are left to the caller."""

    started: float
    start: Individual | None = None
    # An individual holds no times, so it may lose the choice of breaks that this has.
    start_plan: Plan | None = None
    threads: int | None = None
    callbacks: Callbacks = field(default_factory=Callbacks)
    reserve: float = 0
    # Whether the run has a lower bound, and stops if it meets that.
    bounded: bool = True
    # Whether the clock runs on while Numba compiles a user's operator.
    counts_compiling: bool = True
    checkpointer: Checkpointer | None = None
