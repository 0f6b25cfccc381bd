"""What a run returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from scheddeliv_deap.baselines.choice import LeftOut
from scheddeliv_deap.bounds.vehicle_costs import forced_skip_costs
from scheddeliv_deap.errors import InputError, fault_list
from scheddeliv_deap.model.breach import Breach
from scheddeliv_deap.model.cost_parts import CostParts
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.obstacles import NO_OBSTACLE, unserved_reasons
from scheddeliv_deap.model.plan import Plan
from scheddeliv_deap.model.pricing import Pricing, priced
from scheddeliv_deap.model.roads import Shapes
from scheddeliv_deap.model.timetable import TimetableEntry, as_frame
from scheddeliv_deap.replanning.overruns import past_breaches, with_limits
from scheddeliv_deap.replanning.record import Changes, Kept, Replanning
from scheddeliv_deap.replanning.summary import overrun_lines, replanning_lines
from scheddeliv_deap.report.lists.listings import Lists
from scheddeliv_deap.report.lists.overview import overview
from scheddeliv_deap.roads.shapes import shapes_for
from scheddeliv_deap.solving.comparison import Comparison
from scheddeliv_deap.solving.summary import choice_lines, expiry_lines, term_lines, trip_lines, unserved_lines
from scheddeliv_deap.storage.front_files import FrontPoint
from scheddeliv_deap.storage.history import History
from scheddeliv_deap.wording import counted, listed

if TYPE_CHECKING:
    import pandas as pd
    from deap import tools

    from scheddeliv_deap.genetic.individual import Individual

STOP_REASONS = {
    "generations": "",
    "evaluations": ", at the limit on evaluations",
    "time": ", at the time limit",
    "stall": ", when it stopped improving",
    "interrupted": ", when it was interrupted",
    "callback": ", when the callback stopped it",
    "optimal": ", when its plan was proven optimal",
    "memory": ", when the proof grew too large for memory",
}
# The method of a stored plan that is no longer what its run found.
EDITED = "edited"
BY_EDIT = "the edited plan does not serve it"
# The name of the built-in objective.
COST = "cost"


@dataclass(frozen=True, kw_only=True, eq=False)
class Result:
    """The best plan of a run, and how the run went. `solve`, `replan` and `load_run` return one.

    Attributes:
        instance: The problem that was solved.
        method: The method's name, or "edited" if the plan was changed after the run.
        cost: The plan's cost, whatever the objective.
        parts: What the cost is made of.
        objective: What was optimised. It is "cost", or the name of your own objective or `evaluate`.
        weights: The fitness's weight for each objective. A negative one stands for minimising.
        fitness: The plan's value in each objective.
        lower_bound: No feasible plan costs less. It equals `cost` if the plan is proven optimal, and is None
            if there is no bound.
        seconds: How long the run took.
        seed: The seed that was given or drawn, or None for a method that needs none.
        generations: How many generations were run.
        evaluations: How many individuals were evaluated.
        stopped: Why the run ended. It is "generations", "evaluations", "time", "stall", "optimal",
            "interrupted", "callback" or "memory", or None if there was no search.
        plan: The best plan.
        baselines: The cost of each simple rule's plan, by the name of its method. It is None where the rule
            does not apply.
        logbook: DEAP's logbook, with a row for each generation.
        settings: The settings and operators that the run used, as plain data.
        population: The last generation. It is empty for a method without one, after a replanning, and in a
            run that was read back.
        front: With several objectives, up to 200 feasible plans that no other beats in all, `plan` first.
    """

    instance: Instance
    method: str
    cost: float
    parts: CostParts
    objective: str = COST
    weights: tuple[float, ...] = (-1.0,)
    fitness: tuple[float, ...] = ()
    lower_bound: float | None = None
    seconds: float
    seed: int | None = None
    generations: int = 0
    evaluations: int = 0
    stopped: str | None = None
    plan: Plan = field(repr=False)
    baselines: Mapping[str, float | None] = field(repr=False)
    logbook: tools.Logbook = field(repr=False)
    settings: Mapping[str, Any] = field(repr=False, default_factory=dict)
    population: list[Individual] = field(repr=False, default_factory=list)
    front: tuple[FrontPoint, ...] = field(repr=False, default=())
    _by_dispatch: LeftOut = field(repr=False, default_factory=LeftOut)
    _entries: tuple[TimetableEntry, ...] = field(repr=False)
    _breaches: tuple[Breach, ...] = field(repr=False, default=())
    _replanning: Replanning | None = field(repr=False, default=None)
    _kept: Kept = field(repr=False, default_factory=Kept)
    _shows_fleet: bool = field(repr=False, default=False)
    # The flags that the instance was read with.
    _reading: Mapping[str, Any] = field(repr=False, default_factory=dict)

    @property
    def violations(self) -> tuple[str, ...]:
        """The rules that the plan breaks. Only an edited plan that `load_run` was given can have any."""
        return tuple(breach.text for breach in self._breaches)

    @property
    def now(self) -> float | None:
        """The time of the replanning, if it was one."""
        return None if self._replanning is None else self._replanning.now

    @property
    def changes(self) -> Changes | None:
        """What a replanning changed, or None if the run was not one."""
        return None if self._replanning is None else self._replanning.changes

    @cached_property
    def timetable(self) -> pd.DataFrame:
        """A row per order, or per step, by vehicle and stop."""
        return as_frame(self._lists.timetable, self.instance, self._lists.making)

    @cached_property
    def _lists(self) -> Lists:
        record, changes = self._replanning or Replanning(), self.changes or Changes({}, {}, {})
        instance = with_limits(self.instance, record.true_limits)
        breaches, pricing = (*self._overruns, *self._breaches), priced(instance, self.plan)
        return Lists(
            instance,
            pricing,
            breaches,
            self.now,
            changes.machines,
            changes.vehicles,
            self._shows_fleet,
            record.broken,
        )

    @cached_property
    def _overruns(self) -> tuple[Breach, ...]:
        """The limits that trips had exceeded by the time of a replanning. `instance` has them relaxed."""
        return past_breaches(self.instance, self.plan, self._replanning or Replanning())

    @cached_property
    def _terms(self) -> dict[str, float]:
        """The plan's value in each term of the instance's objective."""
        values = priced(self.instance, self.plan).terms if self.instance.objective else {}
        return {term: values[term] for term in self.instance.objective}

    @cached_property
    def _shapes(self) -> Shapes | None:
        return shapes_for(self.instance, self._lists.trips)

    @cached_property
    def unserved(self) -> dict[str, str]:
        """The ids of the orders that the plan leaves out, each with the reason."""
        reasons = unserved_reasons(self.instance, self.plan.unserved)
        if self.method == EDITED:
            return {name: BY_EDIT if why == NO_OBSTACLE else why for name, why in reasons.items()}
        later = self._replanning.reasons if self._replanning else {}
        return {name: later.get(name, why) if why == NO_OBSTACLE else why for name, why in reasons.items()}

    def improvement(self, baseline: str = "wspt") -> float | None:
        """How much less the plan costs than a baseline's. Unlike the summary, this counts skip costs too.

        Args:
            baseline: A key of `baselines`.

        Returns:
            (baseline − cost) / baseline, in per cent. It is 0 if the baseline costs nothing, and None if it
            does not apply.

        Raises:
            KeyError: The run has no such baseline.
        """
        reference = self.baselines[baseline]
        return reference and 100 * (reference - self.cost) / reference

    @property
    def gap(self) -> float | None:
        """How far above optimal the cost can be, in per cent. None if there is no bound above 0.

        Skip costs that no plan can avoid are taken off both the cost and the bound.
        """
        return self._comparison.gap

    @cached_property
    def _comparison(self) -> Comparison:
        left_out = [order for order in self.instance.orders if order.id in self.unserved]
        proven = {name for name, reason in self.unserved.items() if not reason.endswith(NO_OBSTACLE)}
        return Comparison(
            cost=self.cost,
            skipped=[(order.skip_cost or 0, order.id in proven) for order in left_out],
            forced=forced_skip_costs(self.instance, proven) if left_out else 0,
            lower_bound=self.lower_bound,
            baselines=self.baselines,
            by_dispatch=self._by_dispatch,
            is_replanning=self._replanning is not None,
        )

    def summary(self) -> str:
        """Describe the result, as the command does.

        Returns:
            Lines of text on the cost, the trips, the orders left out and how the run ended.
        """
        lines = [str(self.instance)]
        if self.objective == COST:
            lines += [*term_lines(self.instance, self._terms), f"Cost: {self.cost:.2f}", *self.parts.lines()]
            lines += self._comparison.lines(for_planner=bool(self.instance._origin.understood))
        else:
            lines.append(f"Objective {self.objective}: {self._fitness_shown} ({self._directions})")
            if self.front:
                lines.append(f"The front has {counted(len(self.front), 'plan')}, and this is the first")
            lines += [f"Cost, which was not the objective: {self.cost:.2f}", *self.parts.lines()]
        if self._entries:
            lines += [
                str(overview(self._lists)),
                *(choice_lines(self.instance) if self.objective == COST else ()),
                *overrun_lines(self._overruns),
                f"Made on the {listed('machine', self.instance.machines)}",
                *trip_lines(self.instance, self._lists.trips, self.now or 0),
                *expiry_lines(self._lists),
            ]
        else:
            lines.append("Nothing is made or delivered.")
        lines += unserved_lines(self.unserved, self.cost - self.parts.unserved)
        lines += replanning_lines(self.instance, self._replanning)
        if self._breaches:
            lines.append(fault_list("The plan breaks these rules", self.violations))
        return "\n".join([*lines, self._run_description])

    @property
    def _fitness_shown(self) -> str:
        return ", ".join(f"{value:.8g}" for value in self.fitness)

    @property
    def _directions(self) -> str:
        return ", ".join("minimised" if weight < 0 else "maximised" for weight in self.weights)

    @property
    def _best_title(self) -> str:
        """What the logbook's `best` is."""
        if self.objective == COST:
            return "best cost" if self.now is None else "best cost with changes"
        return f"best {self.objective}" + (" (first objective)" if len(self.weights) > 1 else "")

    @property
    def _run_description(self) -> str:
        """How the plan came about."""
        if self.method == EDITED:
            return "The plan or the instance was edited after the run"
        if self.stopped is None:
            return f"Method {self.method}"
        if self.seed is None:
            return f"Method {self.method}: ended after {self.seconds:.1f} s{STOP_REASONS[self.stopped]}"
        return (
            f"Method {self.method}, seed {self.seed}: ended after {counted(self.generations, 'generation')}"
            f" and {self.seconds:.1f} s{STOP_REASONS[self.stopped]}"
        )


def edited_result(instance: Instance, plan: Plan, pricing: Pricing) -> Result:
    """The result for a plan that no run made. It may break rules, but must be one that can be carried out."""
    if pricing.cost is None or pricing.parts is None:
        raise InputError(fault_list("the plan does not fit the instance", pricing.violations))
    return Result(
        instance=instance,
        method=EDITED,
        plan=replace(plan, cost=pricing.cost),
        cost=pricing.cost,
        parts=pricing.parts,
        fitness=(pricing.cost,),
        seconds=0.0,
        baselines={},
        logbook=History().logbook(),
        _entries=pricing.entries,
        _breaches=pricing._breaches,
        _kept=Kept(rules=tuple(dict.fromkeys((each.field, each.owner) for each in pricing._breaches))),
    )
