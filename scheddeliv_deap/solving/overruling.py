"""A planner's own plan in the place of a run's."""

from dataclasses import replace

from scheddeliv_deap.errors import within
from scheddeliv_deap.formats.files import AnyPath
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import Plan
from scheddeliv_deap.model.plan_faults import too_many_trips
from scheddeliv_deap.model.pricing import Breach
from scheddeliv_deap.replanning.edits import checked, plan_in, situation_of, with_breaches, with_trips_of
from scheddeliv_deap.replanning.record import Replanning
from scheddeliv_deap.replanning.situation import Situation
from scheddeliv_deap.solving.result import Result, edited_result


def with_plan(run: Result, plan: Plan | AnyPath) -> Result:
    """`run` itself, if that is its plan."""
    situation = past_of(run)
    if isinstance(plan, Plan):
        result = overruled(run.instance, plan, situation)
    else:
        read = plan_in(plan, run.instance, situation)
        with within(plan):
            result = overruled(run.instance, read, situation)
    if sorted(result._entries) == sorted(run._entries):
        return run
    return replace(result, _reading=run._reading, _replanning=without_account(run._replanning))


def past_of(run: Result) -> Situation | None:
    return None if run._replanning is None else situation_of(run.instance, run.plan, run._replanning)


def overruled(instance: Instance, plan: Plan, situation: Situation | None) -> Result:
    """A trip too many can be agreed like any other exception, so here it is timed."""
    lifted = with_trips_of(instance, plan)
    pricing = checked(lifted, replace(plan, cost=None), situation)
    extra = []
    for vehicle in instance.vehicles if lifted is not instance else ():
        routes = [route for route in plan.routes if route.vehicle == vehicle.id and route.orders]
        if text := too_many_trips(vehicle, len(routes)):
            orders = tuple(name for route in routes[vehicle.max_trips :] for name in route.orders)
            extra.append(Breach(text, orders, vehicle.id, "max_trips", len(routes)))
    return edited_result(lifted, plan, pricing if pricing.cost is None else with_breaches(pricing, extra))


def without_account(record: Replanning | None) -> Replanning | None:
    """What still holds of a replanning once its plan is edited."""
    return record and replace(
        record, cost_before=None, change_cost=None, changes=None, remarks=(), reasons={}
    )
