"""A planner's own plan in the place of a run's."""

from dataclasses import replace

from scheddeliv_deap.errors import within
from scheddeliv_deap.formats.files import AnyPath
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import Plan
from scheddeliv_deap.replanning.edits import checked, plan_in, situation_of
from scheddeliv_deap.replanning.kept import moved_between
from scheddeliv_deap.replanning.record import after_edit
from scheddeliv_deap.replanning.situation import Situation
from scheddeliv_deap.solving.result import Result, edited_result


def with_plan(run: Result, plan: Plan | AnyPath) -> Result:
    """`run` itself, if that is its plan."""
    situation = None if run._replanning is None else situation_of(run.instance, run.plan, run._replanning)
    if isinstance(plan, Plan):
        result = overruled(run.instance, plan, situation)
    else:
        read = plan_in(plan, run.instance, situation)
        with within(plan):
            result = overruled(run.instance, read, situation)
    if sorted(result._entries) == sorted(run._entries):
        return run
    kept = run._kept | result._kept | moved_between(run.plan, result.plan)
    return replace(result, _reading=run._reading, _replanning=after_edit(run._replanning), _kept=kept)


def overruled(instance: Instance, plan: Plan, situation: Situation | None) -> Result:
    return edited_result(instance, plan, checked(instance, replace(plan, cost=None), situation))
