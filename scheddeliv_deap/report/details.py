"""The words and figures of the page: the headlines, and what pointing at an order shows."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from scheddeliv_deap.model import timetable
from scheddeliv_deap.model.pins import pinned_vehicle
from scheddeliv_deap.model.records import Order
from scheddeliv_deap.model.terms import TERMS
from scheddeliv_deap.model.timetable import TimetableEntry
from scheddeliv_deap.replanning.record import Changes
from scheddeliv_deap.report.lists.listings import Listing
from scheddeliv_deap.report.lists.notes import Cell
from scheddeliv_deap.report.lists.overview import overview
from scheddeliv_deap.solving.comparison import BASELINE_TITLES
from scheddeliv_deap.solving.result import COST, Result
from scheddeliv_deap.solving.summary import term_text
from scheddeliv_deap.wording import counted, figure


class Headline(NamedTuple):
    title: str
    figure: str
    note: str = ""
    is_bad: bool = False


class Details:
    def __init__(self, result: Result) -> None:
        self.result, self.instance, self.lists = result, result.instance, result._lists
        self.changes = result.changes or Changes({}, {}, {})

    def headlines(self) -> list[Headline]:
        """What a planner asks first."""
        result, lists, plan = self.result, self.lists, overview(self.lists)
        first = f"the first leaves at {lists.time(lists.trips[0].stops[0].departure)}" if plan.trips else ""
        last = f"last delivery at {lists.time(max(e.delivery for e in lists.entries))}" if plan.trips else ""
        one_way = not all(trip.tour.returns for trip in lists.trips)
        found = [
            Headline("On time", str(plan.on_time), f"of {counted(len(lists.orders), 'order')}"),
            Headline("Late", str(plan.late), f"by {plan.delay} at most" if plan.late else "", plan.late > 0),
            Headline("Left out", str(plan.unserved), "see below" if plan.unserved else "", plan.unserved > 0),
            Headline(
                "Vehicles", str(plan.vehicles), f"of {len(self.instance.vehicles)}; {first}".rstrip("; ")
            ),
            Headline("Trips", str(plan.trips), last),
            Headline(
                "Driving", plan.driving, "without the last drives back" if one_way else "with the drives back"
            ),
        ]
        if result.violations:
            found.insert(0, Headline("Rules broken", str(len(result.violations)), "marked ⚠ below", True))
        if result.now is not None:
            changed = (
                f"{counted(len(self.changes.orders), 'order')} changed"
                if result.changes
                else "and edited since"
            )
            found.append(Headline("Planned again at", lists.time(result.now), changed))
        return found

    def costs(self) -> list[Headline]:
        result = self.result
        parts = [f"{title} {part:,.2f}" for title, part in result.parts.titled() if part]
        note = "; ".join(parts) if any(result.parts[1:]) else "weighted delivery time"
        cost = Headline("Cost", f"{result.cost:,.2f}", note)
        if result.objective != COST:
            objective = Headline(
                "Objective", result._fitness_shown, f"{result.objective}, {result._directions}"
            )
            return [objective, cost._replace(title="Cost, not the objective")]
        terms = [
            Headline(
                TERMS[term].capitalize(),
                term_text(self.instance, term, value),
                f"with a weight of {weight:g}",
            )
            for (term, value), weight in zip(
                result._terms.items(), self.instance.objective.values(), strict=True
            )
        ]
        return [*terms, cost, *self._against_baseline(), *self._against_bound()]

    def _against_baseline(self) -> Iterator[Headline]:
        comparison = self.result._comparison
        for name, cost in comparison.baselines_shown.items():
            if cost is not None and name != self.result.method:
                rule = f"{BASELINE_TITLES[name]}, a simple way to plan"
                saving, more = comparison.saving(name), comparison.more_served(name)
                if more:
                    yield Headline(
                        f"{'More' if more > 0 else 'Fewer'} orders served", str(abs(more)), f"than by {rule}"
                    )
                note = f"on {rule}, which costs {cost:,.2f}{comparison.saving_proviso(name)}"
                yield Headline("Saving" if saving >= 0 else "Extra cost", f"{abs(saving):.1f}%", note)
                break
        if more := comparison.by_dispatch.required:
            note = "than the dispatching rule, a simple way to plan, finds a place for"
            yield Headline("More orders served", str(more), note)

    def _against_bound(self) -> Iterator[Headline]:
        result, comparison = self.result, self.result._comparison
        if result.lower_bound is None:
            return
        plan = "plan" if result.now is None else "plan that keeps the past"
        note = f"no {plan} costs less than {result.lower_bound:,.2f}"
        if result.gap == 0:
            yield Headline("How good", "proven optimal:", note)
        elif comparison.gap_shown:
            yield Headline(
                "How good", f"at most {comparison.gap_shown} above optimal{comparison.gap_proviso}:", note
            )
        else:
            yield Headline("How good", "not known:", f"{note}, but that bound is too loose to tell")

    def facts(self, entry: TimetableEntry) -> dict[str, str]:
        """All about one order. What does not apply to it is left out."""
        lists, order = self.lists, self.lists.orders[entry.order]
        facts = {
            **self._making(order),
            "Set-up": lists.length(entry.setup),
            "Leaves": f"{timetable.trip_name(self.instance, entry)}, at {lists.time(entry.departure)}",
            "Delivered": f"{lists.time(entry.delivery)}, as stop {entry.stop}",
            "Waits there": lists.wait(entry),
            "Window": lists.window(order),
            "Due": lists.due(order),
            "Late by": lists.length(lists.lateness(entry)),
            "Age": self._age(entry, order),
            "Used at": lists.time(order.used_at) if order.used_at else "",
            "Expires": lists.steps.expires(order),
            "Needs": lists.needs(order),
            "Pinned to": pinned_vehicle(order) or "",
            "Weight": figure(order.weight),
            "Size": lists.size(order.size),
            "Collect": lists.pickup(order),
            "Parking": lists.length(order.parking),
            "Cost": f"{entry.cost:,.2f}",
            "Changed": self.changes.orders.get(order.id, ""),
            "Breach": lists.breached.get(order.id, ""),
        }
        return _with_notes(facts, order)

    def unserved_facts(self, name: str) -> dict[str, str]:
        order = self.lists.orders[name]
        facts = {
            "Left out because": self.result.unserved[name],
            "Window": self.lists.window(order),
            "Due": self.lists.due(order),
            "Skip cost": f"{order.skip_cost:,.2f}",
        }
        return _with_notes(facts, order)

    def unserved_lists(self) -> list[Listing]:
        facts = {name: self.unserved_facts(name) for name in self.result.unserved}
        titles = list(dict.fromkeys(title for each in facts.values() for title in each))
        rows = [(name, [Cell(each.get(title, "")) for title in titles]) for name, each in facts.items()]
        listing = Listing("Not made and not delivered", None, counted(len(rows), "order"), titles, rows)
        return [listing] if rows else []

    def _making(self, order: Order) -> dict[str, str]:
        lists, facts = self.lists, {}
        for step in self.instance._steps_of[order.id]:
            own, batch = lists.making[step.key], lists.steps.batch(step)
            text = f"{own.machine}, {lists.time(own.start)} to {lists.time(own.finish)}"
            title = "Made" if step.is_only else f"Step {lists.steps.name(step)}"
            facts[title] = f"{text}, in batch {batch}" if batch else text
        return facts

    def _age(self, entry: TimetableEntry, order: Order) -> str:
        if order.shelf_life == math.inf:
            return ""
        age, keeps = map(self.instance._clock.length, (entry.delivery - entry.finish, order.shelf_life))
        return f"{age} on delivery; it keeps {keeps}"


def _with_notes(facts: dict[str, str], order: Order) -> dict[str, str]:
    """Without those that are blank."""
    notes = {f"{title} (note)" if title in facts else title: text for title, text in order.notes.items()}
    return {title: text for title, text in (facts | notes).items() if text}
