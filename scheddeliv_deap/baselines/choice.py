"""The baselines by name, and those that a result is compared with."""

from typing import NamedTuple

from scheddeliv_deap.baselines.dispatch import dispatch
from scheddeliv_deap.baselines.wspt import wspt, wspt_nearest
from scheddeliv_deap.model.features import is_day
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import Plan
from scheddeliv_deap.model.pricing import check

DISPATCH = "dispatch"
BASELINES = {"wspt": wspt, "wspt-nearest": wspt_nearest, DISPATCH: dispatch}


class LeftOut(NamedTuple):
    """How many orders a baseline leaves out, of those that must be served and of those with a skip cost."""

    required: int = 0
    optional: int = 0
    # None for a stored run that did not record them.
    skip_costs: float | None = 0.0


def baselines_of(instance: Instance) -> tuple[dict[str, Plan], dict[str, float | None]]:
    """Their plans, and the costs of those that are feasible.

    The dispatching rule joins in a working day, with steps, and wherever W_SPT-nearest breaks a rule.
    """
    plans: dict[str, Plan] = {}
    costs: dict[str, float | None] = {}
    for name, baseline in BASELINES.items():
        if name != DISPATCH or is_day(instance) or instance._has_steps or costs["wspt-nearest"] is None:
            plans[name] = baseline(instance)
            pricing = check(instance, plans[name])
            costs[name] = None if pricing.violations else pricing.cost
    return plans, costs


def left_out_by_dispatch(instance: Instance, plans: dict[str, Plan]) -> LeftOut:
    unserved = set(plans[DISPATCH].unserved if DISPATCH in plans else ())
    costs = [o.skip_cost for o in instance.orders if o.id in unserved and o.skip_cost is not None]
    return LeftOut(len(unserved) - len(costs), len(costs), float(sum(costs)))
