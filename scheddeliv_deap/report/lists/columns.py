"""Which columns a list has, and what stands in their cells."""

import math
from collections.abc import Sequence
from typing import NamedTuple
from urllib.parse import quote

from scheddeliv_deap.formats.list_columns import OWN_COLUMNS, STEP_COLUMNS, is_same_title
from scheddeliv_deap.formats.note_roles import ADDRESS, CUSTOMER, PHONE, ROLES
from scheddeliv_deap.formats.tables.table import keyword
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.steps import FullStep
from scheddeliv_deap.model.timetable import TimetableEntry, trip_name
from scheddeliv_deap.report.lists.notes import Cell
from scheddeliv_deap.report.lists.plan_texts import PlanTexts
from scheddeliv_deap.wording import short

# Phones open this in their navigation app. It is followed only when a driver taps it.
NAVIGATION = "https://www.google.com/maps/dir/?api=1&destination="
# By each column's title, the titles of the notes that it shows. One of our own columns has none.
Columns = dict[str, list[str]]
# An order's id, and its cells.
Row = tuple[str, list[Cell]]


class Item(NamedTuple):
    """What a row is about: a step on a machine's list, and a whole order on a trip's."""

    entry: TimetableEntry
    step: FullStep | None = None


def columns_for(
    plan: PlanTexts, first: Sequence[str], usual: Sequence[str], chosen: Sequence[str] | None = None
) -> Columns:
    """The `first`, and then those that the planner has `chosen`, or else the `usual`."""
    columns: Columns = {title: [] for title in first}
    own = {keyword(title): title for title in _own_titles(plan.instance)}
    reserved = (*own.values(), "State", "Breach")
    note_titles = [title for titles in plan.notes.titles.values() for title in titles]
    for name in usual if chosen is None else chosen:
        named = [title for title in note_titles if chosen and is_same_title(title, name)]
        if named or keyword(name) in ROLES:
            for title, notes in plan.notes.columns(named, keyword(name)):
                columns[f"{title} (note)" if title in reserved else title] = notes
        elif keyword(name) in own and (chosen or not plan.notes.say(name)):
            columns[own[keyword(name)]] = []
    return columns


def place_titles(plan: PlanTexts, columns: Columns) -> set[str]:
    """Of the columns that say where a stop is."""
    notes = {title for role in (CUSTOMER, ADDRESS, PHONE) for title in plan.notes.titles[role]}
    about_place = {"Place", "Map", *notes}
    return {title for title, shown in columns.items() if (shown[0] if shown else title) in about_place}


def table(plan: PlanTexts, items: Sequence[Item], columns: Columns) -> tuple[list[str], list[Row]]:
    """The titles and rows, without the columns that are blank throughout."""
    cells = {title: [_cell(plan, item, title, notes) for item in items] for title, notes in columns.items()}
    cells = {title: column for title, column in cells.items() if any(cell.text for cell in column)}
    return list(cells), [(item.entry.order, row) for item, *row in zip(items, *cells.values(), strict=True)]


def _own_titles(instance: Instance) -> list[str]:
    titles = [*OWN_COLUMNS, *(STEP_COLUMNS if instance._has_steps else ())]
    if any(step.shelf_life < math.inf for step in instance._steps.values()):
        titles.append("Expires")
    if any(order.pickup for order in instance.orders):
        titles.append("Collect")
    return titles


def _cell(plan: PlanTexts, item: Item, title: str, notes: list[str]) -> Cell:
    order = plan.orders[item.entry.order]
    if notes:
        return plan.notes.cell(order, notes)
    if title == "Map":
        place = _pair(order.lat, order.lon).replace(" ", "") or plan.notes.text(order, ADDRESS)[:200]
        return Cell(plan.word("Navigate"), NAVIGATION + quote(place, safe=",")) if place else Cell("")
    return Cell(_text(plan, item, title))


def _text(plan: PlanTexts, item: Item, title: str) -> str:
    entry, step = item
    order = plan.orders[entry.order]
    match title:
        case "Start":
            return plan.time(entry.start)
        case "Finish":
            return plan.time(entry.finish)
        case "Leaves":
            return plan.time(entry.departure)
        case "Deliver":
            return plan.time(entry.delivery)
        case "Stop":
            return str(entry.stop)
        case "Set-up":
            return plan.length(entry.setup)
        case "Late":
            return plan.length(plan.lateness(entry))
        case "Wait":
            return plan.wait(entry)
        case "Window":
            return plan.window(order)
        case "Due":
            return plan.due(order)
        case "Size":
            return plan.size(order.size)
        case "Collect":
            return plan.pickup(order)
        case "Needs":
            return plan.needs(order)
        case "Family":
            return (step or order).family or ""
        case "Step" if step:
            return plan.steps.name(step)
        case "Batch" if step:
            return plan.steps.batch(step)
        case "Next" if step:
            return plan.steps.following(step, trip_name(plan.instance, entry))
        case "Expires":
            return plan.steps.expires(order, step)
        case "Machine":
            return entry.machine
        case "Vehicle":
            return trip_name(plan.instance, entry)
        case "Place":
            return _pair(order.lat, order.lon) or _pair(order.x, order.y)
        case "State" if plan.is_past(entry.start):
            return plan.word("made" if plan.is_past(entry.finish) else "begun")
        case "Breach":
            return plan.breached.get(order.id, "")
    return ""


def _pair(first: float | None, second: float | None) -> str:
    return "" if first is None or second is None else f"{short(first, 6)}, {short(second, 6)}"
