"""The table of routings: a row for each step of a product, and each machine that can do it."""

import re
from typing import Any

from scheddeliv_deap.errors import InputError, suggestion
from scheddeliv_deap.formats.draft import Draft, RoutingStep
from scheddeliv_deap.formats.findings import refuse
from scheddeliv_deap.formats.note_roles import PRODUCT
from scheddeliv_deap.formats.tables.columns.conventions import Conventions
from scheddeliv_deap.formats.tables.columns.explanation import explain_table
from scheddeliv_deap.formats.tables.columns.reader import Columns
from scheddeliv_deap.formats.tables.columns.values import by_row, read_values, spelled_alike
from scheddeliv_deap.formats.tables.fields import ROUTINGS
from scheddeliv_deap.formats.tables.rows.lookups import NAMES_COMPARED, names_for
from scheddeliv_deap.formats.tables.rows.order_fields import machines_named
from scheddeliv_deap.formats.tables.table import Names, Row, Table, keyword
from scheddeliv_deap.wording import counted, figures

# A step's rows, each with what its cells hold.
StepRows = list[tuple[Row, dict[str, Any]]]


def add_routings(draft: Draft, table: Table, conventions: Conventions, has_products: bool) -> None:
    """An order with times of its own keeps those. As with products, only the needed rows are read."""
    columns = Columns(table, ROUTINGS, "step", conventions)
    machines_named(draft, dict.fromkeys(columns.names("machine")))
    products = spelled_alike(columns.names("product"))
    found = list(names_for(draft, dict.fromkeys(products), PRODUCT))
    ordered = {
        own[0] for extras, (own, _) in zip(draft.extras, found, strict=True) if own and not extras.has_times
    }
    columns.rows = [row for row, name in zip(columns.rows, products, strict=True) if name in ordered]
    steps = _rows_by_step(draft, columns, [name for name in products if name in ordered])
    routings = {product: _routing(columns, product, own) for product, own in steps.items()}
    for position, (extras, (matches, name)) in enumerate(zip(draft.extras, found, strict=True)):
        if matches and not extras.has_times:
            extras.routing = routings[matches[0]]
        elif name and not (extras.has_times or has_products):
            hint = suggestion(name, products) if position < NAMES_COMPARED else ""
            refuse(draft.places[position + 1], f"the product {name!r} is not in {table.source}{hint}")
            extras.refused.add("processing")
    explain_table(columns, f"the routings of {counted(len(routings), PRODUCT)}")


def _rows_by_step(draft: Draft, columns: Columns, products: list[str]) -> dict[str, dict[str, StepRows]]:
    values = read_values(columns, draft) | {"machine": machines_named(draft, columns.names("machine"))}
    steps: dict[str, dict[str, StepRows]] = {}
    for row, product, step, cells in zip(
        columns.rows, products, spelled_alike(columns.names("step")), by_row(columns, values), strict=True
    ):
        steps.setdefault(product, {}).setdefault(step, []).append((row, cells))
    return steps


def _routing(columns: Columns, product: str, steps: dict[str, StepRows]) -> list[RoutingStep]:
    """The steps are in the order of their first rows."""
    routing, names = [], Names(steps)
    for name, rows in steps.items():
        step, subject = RoutingStep(), f"step {name!r} of {product!r}"
        stated_in: dict[str, Row] = {}
        for row, cells in rows:
            _add_times(columns, row, cells, step, subject)
            for field, value in cells.items():
                if step.fields.setdefault(field, value) != value:
                    cause = f"{subject} has another value in row {stated_in[field].number}; give it once"
                    columns.refuse(row, columns.fields[field], cause)
                stated_in.setdefault(field, row)
        if step.fields.get("max_wait", float("inf")) < step.fields.get("min_wait", 0):
            most, least = figures(step.fields.pop("max_wait"), step.fields["min_wait"])
            cause = f"the max_wait of {subject} ({most}) is below its min_wait ({least})"
            columns.refuse(stated_in["max_wait"], columns.fields["max_wait"], cause)
        if "after" in step.fields:
            with columns.at(stated_in["after"], "after"):
                step.fields["after"] = _numbers_of(step.fields.pop("after"), names, name, subject)
        step.unit_batch_load, step.fields["name"] = step.fields.pop("batch_load", None), name
        routing.append(step)
    return routing


def _add_times(columns: Columns, row: Row, cells: dict[str, Any], step: RoutingStep, subject: str) -> None:
    """They are taken out of the `cells`."""
    machine, time, unit_time = cells.pop("machine"), cells.pop("time", None), cells.pop("unit_time", None)
    if machine in step.times:
        columns.refuse(row, columns.fields["machine"], f"{subject} has a row for {machine!r} already")
    elif time is None and unit_time is None and not columns.is_faulty(row):
        columns.refuse(row, None, f"{subject} has no time on {machine!r}")
    step.times[machine] = time or 0
    if unit_time is not None:
        step.unit_times[machine] = unit_time


def _numbers_of(text: str, names: Names, own: str, subject: str) -> tuple[int, ...]:
    if keyword(text) in ("", "none"):
        return ()
    steps, numbers = list(names.exact), []
    for word in [text] if names.find(text) else filter(None, map(str.strip, re.split("[,;]", text))):
        name = names.require(word, "a step of this product")
        if name == own:
            raise InputError(f"{subject} cannot come after itself")
        if steps.index(name) > steps.index(own):
            raise InputError(f"{subject} comes after {name!r}, so put its rows below those of that step")
        numbers.append(steps.index(name) + 1)
    return tuple(numbers)
