"""A plan's cost beside the lower bound and the baselines, as the summary and the report state it.

Skip costs can dwarf all else, so none of these figures may gain from them.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from scheddeliv_deap.baselines.choice import DISPATCH, LeftOut
from scheddeliv_deap.wording import counted

BASELINE_TITLES = {"wspt": "W_SPT", "wspt-nearest": "W_SPT-nearest", DISPATCH: "the dispatching rule"}
PLANNERS_TITLE = "a simple rule of thumb"
# In per cent. A wider gap is not shown, since it cannot tell a poor plan from an optimal one.
WIDEST_GAP = 50


@dataclass(frozen=True, kw_only=True)
class Comparison:
    cost: float
    # The skip cost of each order that the plan leaves out, and whether it is proven that this is best.
    skipped: list[tuple[float, bool]]
    # What every plan pays in further skip costs, for want of capacity.
    forced: float = 0
    lower_bound: float | None
    baselines: Mapping[str, float | None]
    by_dispatch: LeftOut
    is_replanning: bool

    @property
    def skip_costs(self) -> float:
        return sum(cost for cost, _ in self.skipped)

    @property
    def unavoidable(self) -> float:
        """The skip costs that the gap leaves aside: proven, forced, and large ones within the bound."""
        total = proven = sum(cost for cost, is_proven in self.skipped if is_proven)
        for cost, is_proven in sorted(self.skipped, reverse=True):
            if not is_proven and self.cost - self.skip_costs < cost <= (self.lower_bound or 0) - total:
                total += cost
        return max(total, proven + self.forced)

    @property
    def gap(self) -> float | None:
        if self.lower_bound == self.cost:
            return 0.0
        if not self.lower_bound:
            return None
        rest = self.lower_bound - self.unavoidable
        return (self.cost - self.lower_bound) / rest * 100 if rest > 0 else math.inf

    @property
    def gap_shown(self) -> str | None:
        """Rounded up, so that it stays true. None if the bound is too loose to inform."""
        return None if self.gap is None or self.gap > WIDEST_GAP else f"{math.ceil(self.gap * 10) / 10:.1f}%"

    @property
    def gap_proviso(self) -> str:
        return ", unavoidable skip costs aside" if self.unavoidable else ""

    @property
    def baselines_shown(self) -> Mapping[str, float | None]:
        """Their costs without skip costs, the dispatching rule's first.

        Those that do not apply are named only if there is nothing else to compare with.
        """
        costs = {name: cost for name, cost in self.baselines.items() if name != DISPATCH and cost is not None}
        cost, skip_costs = self.baselines.get(DISPATCH), self.by_dispatch.skip_costs
        if cost is not None and skip_costs is not None:
            return {DISPATCH: max(0.0, cost - skip_costs)} | costs
        is_compared = costs or cost is not None or self.by_dispatch.required or self.is_replanning
        return costs if is_compared else self.baselines

    def saving(self, name: str) -> float:
        """In per cent, without skip costs. Any that this plan pays beyond the baseline's count against it."""
        baseline = self.baselines_shown[name]
        cost = self.cost - min(self.skip_costs, self._left_out(name).skip_costs or 0)
        return 100 * (baseline - cost) / baseline if baseline else 0.0

    def saving_proviso(self, name: str) -> str:
        if not (its := self._left_out(name).skip_costs):
            return ""
        return (
            ", skip costs aside"
            if self.skip_costs <= its * (1 + 1e-9)
            else ", counting this plan's extra skip costs"
        )

    def more_served(self, name: str) -> int:
        """How many more orders this plan serves than the baseline. It is negative if fewer."""
        left_out = self._left_out(name)
        return left_out.required + left_out.optional - len(self.skipped)

    def lines(self, for_planner: bool) -> list[str]:
        """The baselines' names mean nothing to a planner, who gets one baseline and not its name."""
        lines = self._bound_lines()
        if self.by_dispatch.required:
            orders = counted(self.by_dispatch.required, "order")
            lines.append(f"The dispatching rule finds no place for {orders}, which this plan serves")
        costs = {name: cost for name, cost in self.baselines_shown.items() if cost is not None}
        if first := next(iter(costs), None):
            title = PLANNERS_TITLE if for_planner else BASELINE_TITLES[first]
            if more := self.more_served(first):
                orders = counted(abs(more), "more order" if more > 0 else "fewer order")
                lines.append(f"Serves {orders} than {title}")
            if for_planner:
                saving = self.saving(first)
                verdict = f"Saves {saving:.1f}% on" if saving >= 0 else f"Costs {-saving:.1f}% more than"
                lines.append(f"{verdict} {title}, which costs {costs[first]:.2f}{self.saving_proviso(first)}")
        return lines if for_planner else lines + [self._baseline_line(name) for name in self.baselines_shown]

    def _left_out(self, name: str) -> LeftOut:
        """W_SPT serves every order."""
        return self.by_dispatch if name == DISPATCH else LeftOut()

    def _bound_lines(self) -> list[str]:
        given = ", given the past" if self.is_replanning else ""
        if self.gap == 0:
            return [f"Proven optimal{given}: at most 0% above optimal"]
        if self.gap_shown:
            bound = f"lower bound {self.lower_bound:.2f}"
            return [f"That is at most {self.gap_shown} above optimal{given}{self.gap_proviso} ({bound})"]
        if self.lower_bound is not None:
            return [f"The lower bound, {self.lower_bound:.2f}, is too loose to tell how good this plan is"]
        return []

    def _baseline_line(self, name: str) -> str:
        title, cost = BASELINE_TITLES[name], self.baselines_shown[name]
        if cost is None:
            return f"{title} does not apply: its plan breaks a rule"
        return f"Improvement on {title} ({cost:.2f}): {self.saving(name):.2f}%{self.saving_proviso(name)}"
