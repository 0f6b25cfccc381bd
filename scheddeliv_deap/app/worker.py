"""The process that searches. It stands apart, since a search reseeds `random` and stops on a signal."""

import math
import os
import signal
import time
from contextlib import suppress
from dataclasses import replace
from multiprocessing.connection import Connection
from typing import NamedTuple

from scheddeliv_deap.errors import InputError, RunError
from scheddeliv_deap.genetic.encoding import decode
from scheddeliv_deap.model.infeasible import InfeasibleError
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import Plan
from scheddeliv_deap.model.postponing import postponed
from scheddeliv_deap.parallel.watchdog import follow_parent
from scheddeliv_deap.replanning.remaining_search import Search
from scheddeliv_deap.replanning.replan import replanned
from scheddeliv_deap.replanning.situation import Situation
from scheddeliv_deap.solving.callbacks import Callbacks, Generation, Progress
from scheddeliv_deap.solving.compiling import load_everything
from scheddeliv_deap.solving.context import RunContext
from scheddeliv_deap.solving.result import Result
from scheddeliv_deap.solving.settings import Settings
from scheddeliv_deap.solving.solve import solve

READY, STOP = "ready", "stop"
SECONDS_BETWEEN_REPORTS, SECONDS_BETWEEN_PLANS = 0.2, 1


class FirstPlan(NamedTuple):
    instance: Instance


class Replan(NamedTuple):
    old: Result
    situation: Situation
    change_cost: float | None
    settings: Settings


class Failure(NamedTuple):
    message: str


def work(connection: Connection, server: int) -> None:
    """It answers each task with `Progress` and better plans, and last with a `Result` or a `Failure`."""
    # Ctrl-C in the terminal is for the server. A search would not stop on a signal that is ignored.
    signal.signal(signal.SIGINT, lambda *_: None)
    follow_parent(lambda: os._exit(0), server)
    with suppress(EOFError, ConnectionError):  # The server has ended.
        load_everything()
        connection.send(READY)
        while True:
            if (task := connection.recv()) != STOP:
                connection.send(_outcome(task, _Reporter(connection)))


def _outcome(task: FirstPlan | Replan, reporter: "_Reporter") -> Result | Failure:
    try:
        result = _first_plan(task, reporter) if isinstance(task, FirstPlan) else _replan(task, reporter)
    except (InputError, InfeasibleError, RunError) as error:
        return Failure("\n".join([str(error), *getattr(error, "__notes__", ())]))
    except KeyboardInterrupt:
        return Failure("the search was stopped before it had a plan")
    return replace(result, population=[])


def _first_plan(task: FirstPlan, reporter: "_Reporter") -> Result:
    def show(generation: Generation) -> None:
        if reporter.is_plan_due(generation.record["best"]):
            reporter.show(postponed(task.instance, decode(task.instance, generation.best)))

    with suppress(InfeasibleError):
        reporter.show(solve(task.instance, method="dispatch").plan)
    return solve(task.instance, progress=reporter.report, callback=show)


def _replan(task: Replan, reporter: "_Reporter") -> Result:
    context = RunContext(started=time.perf_counter(), callbacks=Callbacks(progress=reporter.report))
    search = Search(None, {}, task.settings, context, None, task.change_cost)
    return replanned(task.old, task.situation, search)


class _Reporter:
    def __init__(self, connection: Connection) -> None:
        self._connection, self._is_stopped = connection, False
        self._reported_at, self._shown_at, self._shown_cost = -math.inf, 0.0, math.inf

    def report(self, progress: Progress) -> None:
        if self._connection.poll() and self._connection.recv() == STOP and not self._is_stopped:
            self._is_stopped = True
            signal.raise_signal(signal.SIGINT)
        if (now := time.perf_counter()) > self._reported_at + SECONDS_BETWEEN_REPORTS:
            self._reported_at = now
            self._connection.send(progress)

    def is_plan_due(self, cost: float) -> bool:
        is_due = cost < self._shown_cost and time.perf_counter() > self._shown_at + SECONDS_BETWEEN_PLANS
        self._shown_cost = cost if is_due else self._shown_cost
        return is_due

    def show(self, plan: Plan) -> None:
        self._shown_at = time.perf_counter()
        self._connection.send(plan)
