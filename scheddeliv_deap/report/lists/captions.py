"""The line above a trip's or a machine's list. It is a sentence, or with translated headings only figures."""

import math
from collections.abc import Mapping, Sequence

from scheddeliv_deap.model.amounts import total
from scheddeliv_deap.model.steps import OrderStep
from scheddeliv_deap.model.trips import Trip
from scheddeliv_deap.report.lists.plan_texts import PlanTexts
from scheddeliv_deap.report.lists.stop_texts import plant_text
from scheddeliv_deap.wording import counted


def machine_caption(plan: PlanTexts, machine: str, queue: Sequence[OrderStep]) -> str:
    instance, last = plan.instance, plan.making[queue[-1]] if queue else None
    changed = _changed(plan, plan.machine_changes.get(machine))
    if instance._origin.headings:
        orders = {key.order for key in queue}
        figures = {"Orders": str(len(orders)), "Finish": plan.time(last.finish) if last else ""}
        return _labelled(plan, figures) + changed
    text = counted(len(queue), "step" if len(instance._steps) > len(instance.orders) else "order")
    if last and machine in instance.batch_capacity:
        text += f" in {last.batch.place} batch{'es' * (last.batch.place > 1)}"
    if last:
        text += f", done at {plan.time(last.finish)}"
    if plants := [plant.id for plant in instance.plants if machine in plant.machines]:
        text += f", at {' and '.join(plants)}"
    return text + changed


def trip_title(plan: PlanTexts, trip: Trip) -> str:
    is_translated = plan.word("Trip") != "Trip" and trip.name != trip.vehicle.id
    return f"{trip.vehicle.id}, {plan.word('Trip')} {trip.stops[0].trip}" if is_translated else trip.name


def trip_caption(plan: PlanTexts, trip: Trip) -> str:
    departure, size = trip.stops[0].departure, plan.size(total(order.size for order in trip.tour.orders))
    has_left, change = plan.is_past(departure), plan.vehicle_changes.get(trip.vehicle.id)
    if plan.instance._origin.headings:
        figures = {"Loading": plan.time(trip.loading_from), "Leaves": plan.time(departure)}
        back = plan.time(trip.back) if trip.back < math.inf else ""
        text = _labelled(plan, figures | {"Orders": str(len(trip.stops)), "Size": size, "Back": back})
    else:
        text = _sentence(plan, trip, size) + (". It has left" if has_left else "")
    text = "; ".join([text, *map(": ".join, trip.vehicle.notes.items())])
    if change and plan.instance._has_reloads:
        change = f"{trip.vehicle.id}, over all its trips: {change}"
    return text if has_left else text + _changed(plan, change)


def _sentence(plan: PlanTexts, trip: Trip, size: str) -> str:
    stops, time = trip.stops, plan.time
    text = f"loads from {time(trip.loading_from)}, " if trip.vehicle.loading else "loads and "
    text += f"leaves{plant_text(plan.instance, trip.vehicle)} at {time(stops[0].departure)}"
    text += f" with {counted(len(stops), 'order')}"
    if shared := plan.same_stops(trip):
        text += f" for {counted(len(stops) - len(shared), 'stop')}"
    if size:
        text += f", of size {size}"
    if (trip.vehicle.id, stops[0].trip) in plan.broken:
        text += f", and broke down at {time(trip.back)}"
    elif trip.back < math.inf:
        text += f", and {'is' if trip.tour.returns else 'can be'} back at {time(trip.back)}"
    return text


def _labelled(plan: PlanTexts, figures: Mapping[str, str]) -> str:
    return "; ".join(f"{plan.word(title)} {figure}" for title, figure in figures.items() if figure)


def _changed(plan: PlanTexts, change: str | None) -> str:
    return f". {plan.word('Changed')}: {change}" if change else ""
