"""Jobs that are stated to finish late. Each keeps its length, and is moved to end at the stated time."""

from collections.abc import Mapping

from scheddeliv_deap.errors import InputError, within
from scheddeliv_deap.model.downtime import TOLERANCE, latest_work
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import Plan, starts_of, with_starts
from scheddeliv_deap.model.production import Making, production
from scheddeliv_deap.model.steps import OrderStep
from scheddeliv_deap.replanning.events import Events, step_names
from scheddeliv_deap.replanning.record import Overtime, Replanning
from scheddeliv_deap.replanning.whole_instance import with_overtime


def late_finishes(
    instance: Instance, planned: Mapping[OrderStep, Making], events: Events, earlier: Replanning
) -> dict[OrderStep, float]:
    """The stated finishes by step, in order of the planned starts."""
    names, finishes = step_names(instance), {}
    for name, finish in events.finished.items():
        meant = [names[name]] if name in names else [step.key for step in instance._steps_of[name]]
        with within(f"--finished: order {name!r}"):
            if meant[0] not in planned:
                raise InputError("the plan leaves it out")
            meant.sort(key=lambda key: planned[key].start)
            begun = [key for key in meant if planned[key].start < events.now or key in earlier.late_steps]
            if not begun:
                begins = instance._clock.text(planned[meant[0]].start)
                raise InputError(f"it is not begun before {begins}; to hold it back, give it a release")
        finishes[begun[-1]] = finish
    return dict(sorted(finishes.items(), key=lambda item: planned[item[0]].start))


def with_late_jobs(
    instance: Instance,
    plan: Plan,
    planned: Mapping[OrderStep, Making],
    finishes: Mapping[OrderStep, float],
    earlier: Replanning,
) -> tuple[Plan, list[Overtime]]:
    """The plan with the jobs' new starts, and all the overtime that it needs."""
    clock, overtime = instance._clock, list(earlier.overtime)
    for key, finish in finishes.items():
        own = planned[key]
        if clock.minutes is not None and clock.text(finish) == clock.text(own.finish):
            plan = _starting(instance, plan, own, own.start)
        else:
            others = [job for job in overtime if all(job.key != step.key for step in own.batch.steps)]
            plan, needed = _finishing(with_overtime(instance, others), plan, key, own, finish)
            overtime = others + needed
    # A late job that another pushes on is no longer made in its overtime.
    making = production(with_overtime(instance, overtime), plan)
    pushed = {key for key in earlier.late_steps if key in making and making[key].start > planned[key].start}
    return plan, [job for job in overtime if job.key not in pushed - finishes.keys()]


def _finishing(
    instance: Instance, plan: Plan, key: OrderStep, own: Making, finish: float
) -> tuple[Plan, list[Overtime]]:
    """The job keeps out of downtime if it can. Otherwise it runs through, if need be with its set-up."""
    usual, _ = latest_work(instance.downtime.get(own.machine, ()), finish, own.batch.duration)
    start = finish - own.batch.duration
    for begins, overtime in (
        (usual, []),
        (start, [Overtime(key.order, own.machine, start, finish, key.step)]),
        (start, [Overtime(key.order, own.machine, start - own.setup, finish, key.step)]),
    ):
        moved = _starting(instance, plan, own, begins)
        if abs(production(with_overtime(instance, overtime), moved)[key].finish - finish) <= TOLERANCE:
            return moved, overtime
    # The finish is too early for the work before it, so the job ends as soon as it can.
    return _starting(instance, plan, own, usual), []


def _starting(instance: Instance, plan: Plan, own: Making, start: float) -> Plan:
    """For its whole batch."""
    return with_starts(
        instance, plan, starts_of(plan) | {step.key: max(0, start) for step in own.batch.steps}
    )
