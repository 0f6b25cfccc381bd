"""Keeping a run's plan.json and checkpoint current while it searches."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from scheddeliv_deap.errors import InputError, warn
from scheddeliv_deap.formats.catalogue import save
from scheddeliv_deap.formats.documents import Document
from scheddeliv_deap.formats.plan_files import load_plan
from scheddeliv_deap.genetic.encoding import decode, shape_of
from scheddeliv_deap.genetic.individual import Individual
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import Plan
from scheddeliv_deap.model.pricing import check
from scheddeliv_deap.storage.checkpoint import Checkpoint, Recipe, instance_digest, write_checkpoint
from scheddeliv_deap.storage.snapshot import Snapshot

SECONDS_BETWEEN_WRITES = 1.0
# Large runs write less often, so that writing takes no more than this share of their time.
WRITING_SHARE = 0.02


class Checkpointer:
    """`resumed` is the snapshot that the run goes on from, if any.

    With `outlives_run`, the last generation is written even if the run ends by itself.
    """

    def __init__(
        self,
        folder: Path,
        instance: Instance,
        recipe: Recipe,
        resumed: Snapshot | None = None,
        outlives_run: bool = False,
    ) -> None:
        self.resumed, self.outlives_run = resumed, outlives_run
        self._folder, self._instance, self._recipe = folder, instance, recipe
        self._digest = instance_digest(folder)
        self._snapshot: Callable[[], Snapshot | None] = lambda: resumed
        self._best: Individual | None = None
        self._due, self._has_failed, self._stored_cost = 0.0, False, math.inf
        self.has_progress = resumed is not None
        with suppress(InputError):
            self._stored_cost = self._cost_of(load_plan(folder / "plan.json"))

    def begin(self, settings: Document, minimises_cost: bool) -> None:
        """From here on, the run can be resumed."""
        self._settings, self._minimises_cost = settings, minimises_cost
        with self._despite_faults():
            self._write_checkpoint()

    def note(self, best: Individual, snapshot: Callable[[], Snapshot] | None) -> None:
        """A generation has ended. There is no `snapshot` of one that was cut short."""
        self._best, self._snapshot, self.has_progress = best, snapshot or self._snapshot, True
        if time.perf_counter() >= self._due:
            self.write()

    def offer(self, plan: Plan) -> None:
        """Store `plan` if it is feasible and the cheapest so far. By another objective, the last wins."""
        if (cost := self._cost_of(plan)) < (self._stored_cost if self._minimises_cost else math.inf):
            with self._despite_faults():
                save(replace(plan, cost=cost), self._folder / "plan.json", overwrite=True)
                self._stored_cost = cost

    def write(self) -> None:
        started = time.perf_counter()
        if self._best is not None:
            self.offer(decode(self._instance, self._best))
        with self._despite_faults():
            self._write_checkpoint()
        now = time.perf_counter()
        self._due = now + max(SECONDS_BETWEEN_WRITES, (now - started) / WRITING_SHARE)

    @contextmanager
    def _despite_faults(self) -> Iterator[None]:
        """A full disk does not end the search, whose plan can still be printed."""
        try:
            yield
        except (OSError, InputError) as error:
            if not self._has_failed:
                cause = getattr(error, "strerror", error)
                warn(self._folder, f"the plan and the checkpoint cannot be kept current: {cause}")
            self._has_failed = True

    def _write_checkpoint(self) -> None:
        checkpoint = Checkpoint(self._recipe, self._settings, self._snapshot())
        write_checkpoint(checkpoint, self._folder, self._digest, shape_of(self._instance))

    def _cost_of(self, plan: Plan) -> float:
        return check(self._instance, replace(plan, cost=None))._feasible_cost
