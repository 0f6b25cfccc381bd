"""Which steps and stops a planner has moved by hand, and which of them a replanning has kept."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from difflib import SequenceMatcher
from itertools import pairwise
from typing import TypeVar

from scheddeliv_deap.model.plan import Plan, batches_of, steps_in
from scheddeliv_deap.replanning.record import Kept

Item = TypeVar("Item", bound=Hashable)
# By machine its batches, or by vehicle its trips.
Lines = Mapping[str, Sequence[Sequence[Item]]]


def moved_between(old: Plan, new: Plan) -> Kept:
    """An order that is newly left out counts too."""
    queues = ({m: list(map(sorted, queue)) for m, queue in batches_of(plan).items()} for plan in (old, new))
    left_out = (name for name in new.unserved if name not in old.unserved)
    return Kept(tuple(_moved(*queues)), (*_moved(_duties(old), _duties(new)), *left_out))


def still_kept(kept: Kept, old: Plan, new: Plan) -> Kept:
    """The steps that are on the same machine in both, and the orders that have the same vehicle, or none."""
    machines, carriers = (steps_in(old), steps_in(new)), (_carriers(old), _carriers(new))
    steps = (key for key in kept.steps if key in machines[1] and machines[0].get(key) == machines[1][key])
    orders = (
        name for name in kept.orders if name in carriers[1] and carriers[0].get(name) == carriers[1][name]
    )
    return Kept(tuple(steps), tuple(orders))


def _moved(old: Lines[Item], new: Lines[Item]) -> Iterator[Item]:
    """Those outside the longest runs that a line has kept, and those beside a new cut or join."""
    for name, groups in new.items():
        before, after = (
            {item: number for number, group in enumerate(line) for item in group}
            for line in (old.get(name, ()), groups)
        )
        items, matcher = list(after), SequenceMatcher(None, list(before), list(after), autojunk=False)
        stayed = [
            item for _, first, count in matcher.get_matching_blocks() for item in items[first : first + count]
        ]
        moved = set(items).difference(stayed)
        for one, other in pairwise(stayed):
            if (before[one] == before[other]) != (after[one] == after[other]):
                moved |= {one, other}
        yield from filter(moved.__contains__, items)


def _duties(plan: Plan) -> dict[str, list[tuple[str, ...]]]:
    duties: dict[str, list[tuple[str, ...]]] = {}
    for route in plan.routes:
        duties.setdefault(route.vehicle, []).append(route.orders)
    return duties


def _carriers(plan: Plan) -> dict[str, str]:
    return dict.fromkeys(plan.unserved, "") | {name: r.vehicle for r in plan.routes for name in r.orders}
