"""What the screen does to its days: plan them, move and pin orders, replan on an event, and undo."""

import itertools
import threading
from dataclasses import replace
from datetime import date

from scheddeliv_deap.app.days import Day, Version, result_in
from scheddeliv_deap.app.editing import editor_for
from scheddeliv_deap.app.folder import ConflictError, Folder, MissingError
from scheddeliv_deap.app.messages import for_screen
from scheddeliv_deap.app.news import Event, now_in, replan_for
from scheddeliv_deap.app.searches import Job, Searches
from scheddeliv_deap.app.sources import Source, orders_without_machine, read_source
from scheddeliv_deap.app.worker import Failure, FirstPlan
from scheddeliv_deap.errors import InputError
from scheddeliv_deap.model.day_options import allowing_unserved
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.replanning.hand_moves import LEFT_OUT, Place
from scheddeliv_deap.replanning.record import Kept
from scheddeliv_deap.solving.result import Result
from scheddeliv_deap.wording import file_stem


class Dispatch:
    """Each change names the version that it is based on, and is refused unless that is the current one.

    `jobs` has by day the search that is under way, or that waits for an answer. Hold `lock` to write.
    """

    def __init__(self, folder: Folder) -> None:
        self.folder, self.lock, self.jobs = folder, threading.RLock(), dict[str, Job]()
        self.searches = Searches(self._ended)

    def close(self) -> None:
        self.searches.close()

    def day(self, name: str) -> Day:
        if not (day := Day(self.folder, name)).current and name not in self.jobs:
            raise MissingError(f"there is no day {name!r}")
        return day

    def plan(self, source: Source, is_checked: bool = False) -> Day:
        """A new day, whose first search is under way. Unless it `is_checked`, each order needs a machine."""
        source = source.with_present_plant(self.folder)
        instance = read_source(self.folder, source)
        if not is_checked and (names := orders_without_machine(instance)):
            raise InputError(f"no machine can make order {names[0]!r}")
        with self.lock:
            day = self._new_day(instance)
            self._start(Job(day.name, 0, Version(what="The first plan", source=source), FirstPlan(instance)))
        return day

    def open_run(self, name: str) -> Day:
        """A new day, which begins with a copy of a run of the command line."""
        if name not in self.folder.runs():
            raise MissingError(f"there is no run {name!r}")
        result = result_in(self.folder.file(name), self.folder)
        with self.lock:
            day = self._new_day(result.instance)
            result = replace(result, instance=allowing_unserved(result.instance), front=())
            day.add(0, result, Version(what=f"Opened the run {name}", source=Source()))
        return day

    def move(self, day: Day, base: int, now: str, order: str, step: int, place: Place) -> None:
        result = day.result(base)
        moved = editor_for(result, now_in(now, result)).result(order, step, place)
        is_whole_order = not step or result.instance._steps_of[order][0].is_only
        subject = order if is_whole_order else f"step {step} of {order}"
        what = f"Left out {order}" if place == LEFT_OUT else f"Moved {subject} to {place.line}, {place.label}"
        self._add_by_hand(day, base, moved, what)

    def pin(self, day: Day, base: int, order: str, is_pinned: bool) -> None:
        result = day.result(base)
        if (steps := result.instance._steps_of.get(order)) is None:
            raise InputError(f"the plan has no order {order!r}")
        whole = Kept(tuple(step.key for step in steps if order not in result.plan.unserved), (order,))
        kept = result._kept | whole if is_pinned else _unpinned(result, order)
        what = f"Pinned {order}" if is_pinned else f"Unpinned {order}"
        self._add_by_hand(day, base, replace(result, _kept=kept), what)

    def undo(self, day: Day, base: int) -> None:
        with self.lock:
            self._require_free(day, base)
            if not (parent := day.version(base).parent):
                raise InputError("there is nothing to undo")
            day.restore(base, parent, f"Undo, back to version {parent}", day.version(parent).parent)

    def restore(self, day: Day, base: int, number: int) -> None:
        with self.lock:
            self._require_free(day, base)
            day.restore(base, number, f"Back to version {number}", base)

    def replan(self, day: Day, event: Event) -> None:
        """Its outcome is only a proposal, until it is accepted."""
        with self.lock:
            self._require_free(day, event.base)
        old, source = day.result(event.base), day.version(event.base).source
        task, version = replan_for(event, old, source, self.folder)
        with self.lock:
            self._require_free(day, event.base)
            self._start(Job(day.name, event.base, version, task))

    def stop(self, day: Day, job: str) -> None:
        self.searches.stop(self._job(day, job))

    def accept(self, day: Day, job: str) -> None:
        with self.lock:
            if (own := self._job(day, job)).result is None:
                raise ConflictError("the search has no plan to accept")
            day.add(own.base, own.result, own.version)
            del self.jobs[day.name]

    def discard(self, day: Day, job: str) -> None:
        with self.lock:
            own = self._job(day, job)
            del self.jobs[day.name]
        self.searches.cancel(own)

    def _job(self, day: Day, job: str) -> Job:
        if (own := self.jobs.get(day.name)) is None or own.id != job:
            raise ConflictError("that has been accepted or discarded already, perhaps in another tab")
        return own

    def _start(self, job: Job) -> None:
        self.searches.start(job)
        self.jobs[job.day] = job

    def _ended(self, job: Job, outcome: Result | Failure) -> None:
        """A day's first plan needs no answer."""
        with self.lock:
            if isinstance(outcome, Failure):
                job.error = for_screen(outcome.message, self.folder.path)
                return
            if job.base == 0 and self.jobs.get(job.day) is job:
                try:
                    Day(self.folder, job.day).add(0, outcome, job.version)
                    del self.jobs[job.day]
                except (InputError, OSError) as error:
                    cause = f"{error.filename}: {error.strerror}" if isinstance(error, OSError) else error
                    job.error = for_screen(f"the plan could not be saved: {cause}", self.folder.path)
            job.result = replace(outcome, _shows_fleet=True)

    def _add_by_hand(self, day: Day, base: int, result: Result, what: str) -> None:
        with self.lock:
            self._require_free(day, base)
            day.add(base, result, Version(what=what, source=day.version(base).source))

    def _require_free(self, day: Day, base: int) -> None:
        day.require_current(base)
        if (job := self.jobs.get(day.name)) and not job.error:
            raise ConflictError("a change is proposed for this day; accept or discard that first")
        self.jobs.pop(day.name, None)

    def _new_day(self, instance: Instance) -> Day:
        stem = f"{instance._clock.day or date.today()}-{file_stem(instance.name)}".rstrip("-")
        stored = (path.name for path in self.folder.file("days").glob("*"))
        taken = {name.casefold() for name in (*self.jobs, *stored)}
        names = (f"{stem}-{count}" if count > 1 else stem for count in itertools.count(1))
        return Day(self.folder, next(name for name in names if name.casefold() not in taken))


def _unpinned(result: Result, order: str) -> Kept:
    """A broken rule is no longer agreed once no order of its vehicle is pinned."""
    kept, carriers = result._kept.without(order), {entry.order: entry.vehicle for entry in result._entries}
    pinned = {carriers.get(name) for name in kept.names}
    agreed = {(b.field, b.owner) for b in result._lists.breaches if carriers.get(b.orders[0]) in pinned}
    return replace(kept, rules=tuple(rule for rule in kept.rules if rule in agreed))
