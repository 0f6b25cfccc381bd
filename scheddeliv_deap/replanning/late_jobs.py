"""Jobs that are stated to finish late. Each keeps its length, and is moved to end at the stated time."""

from collections.abc import Mapping
from dataclasses import replace

from scheddeliv_deap.errors import InputError, within
from scheddeliv_deap.model.downtime import TOLERANCE, latest_work
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import Plan
from scheddeliv_deap.model.production import production
from scheddeliv_deap.model.timetable import TimetableEntry
from scheddeliv_deap.replanning.events import Events
from scheddeliv_deap.replanning.record import Overtime, Replanning
from scheddeliv_deap.replanning.whole_instance import with_overtime


def with_late_jobs(
    instance: Instance, plan: Plan, planned: Mapping[str, TimetableEntry], events: Events, earlier: Replanning
) -> tuple[Plan, list[Overtime]]:
    """The plan with the jobs' new starts, and all the overtime that it needs."""
    clock, overtime = instance._clock, list(earlier.overtime)
    for name in events.finished:
        with within(f"--finished: order {name!r}"):
            if name not in planned:
                raise InputError("the plan leaves it out")
            if planned[name].start >= events.now and name not in earlier.late:
                begins = clock.text(planned[name].start)
                raise InputError(f"it is not begun before {begins}; to hold it back, give it a release")
    for name, finish in sorted(events.finished.items(), key=lambda item: planned[item[0]].start):
        entry = planned[name]
        if clock.minutes is not None and clock.text(finish) == clock.text(entry.finish):
            plan = _starting(plan, name, entry.start)
        else:
            others = [job for job in overtime if job.order != name]
            plan, own = _finishing(with_overtime(instance, others), plan, entry, finish)
            overtime = others + own
    # A late job that another pushes on is no longer made in its overtime.
    making = production(with_overtime(instance, overtime), plan)
    pushed = {name for name in earlier.late if name in making and making[name].start > planned[name].start}
    return plan, [job for job in overtime if job.order not in pushed - events.finished.keys()]


def _finishing(
    instance: Instance, plan: Plan, entry: TimetableEntry, finish: float
) -> tuple[Plan, list[Overtime]]:
    """The job keeps out of downtime if it can. Otherwise it runs through, if need be with its set-up."""
    name, machine = entry.order, entry.machine
    order = next(order for order in instance.orders if order.id == name)
    needed = order.processing[instance.machines.index(machine)] or 0
    usual, _ = latest_work(instance.downtime.get(machine, ()), finish, needed)
    start = finish - needed
    for begins, overtime in (
        (usual, []),
        (start, [Overtime(name, machine, start, finish)]),
        (start, [Overtime(name, machine, start - entry.setup, finish)]),
    ):
        moved = _starting(plan, name, begins)
        if abs(production(with_overtime(instance, overtime), moved)[name].finish - finish) <= TOLERANCE:
            return moved, overtime
    # The finish is too early for the work before it, so the job ends as soon as it can.
    return _starting(plan, name, usual), []


def _starting(plan: Plan, name: str, start: float) -> Plan:
    return replace(plan, starts={**plan.starts, name: max(0, start)})
