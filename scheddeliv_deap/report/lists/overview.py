"""What a planner asks first of a plan."""

import math
from typing import NamedTuple

from scheddeliv_deap.report.lists.plan_texts import PlanTexts
from scheddeliv_deap.wording import counted, short


class Overview(NamedTuple):
    """An order is late after its due time or its window. `delay` and `driving` are as they are shown."""

    on_time: int
    late: int
    delay: str
    unserved: int
    vehicles: int
    trips: int
    driving: str

    def __str__(self) -> str:
        delay = f" (by {self.delay} at most)" if self.late else ""
        return (
            f"Orders: {self.on_time} on time, {self.late} late{delay}, {self.unserved} left out."
            f" {counted(self.vehicles, 'vehicle')}, {counted(self.trips, 'trip')}, {self.driving} of driving"
        )


def overview(plan: PlanTexts) -> Overview:
    delays = [lateness for entry in plan.entries if (lateness := plan.lateness(entry))]
    driving = math.fsum(leg for trip in plan.trips for leg in trip.tour.driven)
    return Overview(
        on_time=len(plan.entries) - len(delays),
        late=len(delays),
        delay=plan.length(max(delays, default=0)),
        unserved=len(plan.orders) - len(plan.entries),
        vehicles=len({trip.number for trip in plan.trips}),
        trips=len(plan.trips),
        driving=_hours(driving) if plan.instance._clock.shows(driving) else short(driving),
    )


def _hours(minutes: float) -> str:
    hours, rest = divmod(round(minutes), 60)
    return f"{hours} h {rest:02} min" if hours else f"{rest} min"
