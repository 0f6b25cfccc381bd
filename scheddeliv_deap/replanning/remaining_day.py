"""What is left of a day once part of it has happened: the instance that a replanning searches."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import Plan
from scheddeliv_deap.model.records import DAY_SEQUENCING
from scheddeliv_deap.model.steps import OrderStep


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class RemainingDay(Instance):
    """The search adds `change_cost` for each change to the plan `former`; see `timing.changes`.

    That plan names only orders, machines and vehicles of this instance, and need not name all.
    """

    # By machine: no set-up or making begins before this.
    free_from: tuple[float, ...] = field(default=(), metadata=DAY_SEQUENCING)
    former: Plan
    change_cost: float = 0
    # For the deliveries and steps that the planner has put in their place, a higher one.
    kept_costs: Mapping[str | OrderStep, float] = field(default_factory=dict)
    # By order: what the search adds to a skip cost that is meant to outweigh all else.
    skip_surcharges: Mapping[str, float] = field(default_factory=dict)
    # The values that the past has given the objective's maxima.
    reached: Mapping[str, float] = field(default_factory=dict)
    latest_starts: Mapping[OrderStep, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        """It is made from an instance that was checked, and may pass a limit on sizes by one machine."""

    @property
    def _free_from(self) -> tuple[float, ...]:
        return self.free_from

    @property
    def _latest_starts(self) -> Mapping[OrderStep, float]:
        return self.latest_starts

    @property
    def _former(self) -> Plan:
        return self.former

    @property
    def _reached(self) -> Mapping[str, float]:
        return self.reached

    def _change_cost(self, subject: str | OrderStep) -> float:
        return self.kept_costs.get(subject, self.change_cost)

    def _surcharge(self, order: str) -> float:
        return self.skip_surcharges.get(order, 0)
