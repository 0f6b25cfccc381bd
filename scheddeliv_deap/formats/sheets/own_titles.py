"""The sheet `columns`: what the planner's own titles mean."""

import re

from scheddeliv_deap.errors import InputError, suggestion, warn
from scheddeliv_deap.formats.findings import explain
from scheddeliv_deap.formats.note_roles import ROLES
from scheddeliv_deap.formats.sheets import titles, units
from scheddeliv_deap.formats.sheets.columns import Columns
from scheddeliv_deap.formats.sheets.conventions import (
    IGNORE,
    NOTE,
    Conventions,
    OwnTitle,
    stated_meaning,
    title_key,
)
from scheddeliv_deap.formats.sheets.table import Row, Table, keyword, name_in
from scheddeliv_deap.wording import counted, listed

VOCABULARIES = (
    titles.ORDERS,
    titles.FLEET,
    titles.SETUPS,
    titles.DOWNTIME,
    titles.LEGS,
    titles.MACHINES,
    titles.PLANTS,
    titles.ROUTINGS,
)


def read_own_titles(table: Table) -> dict[str, OwnTitle]:
    """By their `title_key`."""
    columns = Columns(table, titles.OWN_TITLES, "title", Conventions())
    if not columns.fields.keys() & {"field", "machine", "unit"}:
        raise InputError(f"{columns.place(columns.header)}: there is no column 'field'")
    cells = (columns.optional(field, name_in) for field in ("field", "machine", "unit", "guess"))
    own, first_rows, guesses = {}, dict[str, Row](), []
    for row, title, word, machine, unit, guess in zip(
        columns.rows, columns.names("title"), *cells, strict=True
    ):
        entry, key = (
            OwnTitle(title, word or "", machine or "", unit or "", columns.place(row)),
            title_key(title),
        )
        if first_rows.setdefault(key, row) is not row:
            columns.refuse(
                row, columns.fields["title"], f"{title!r} stands in row {first_rows[key].number} too"
            )
        elif (word or machine) and all(
            stated_meaning(entry, each) == titles.Meaning() for each in VOCABULARIES
        ):
            columns.refuse(row, columns.fields["field"], _unknown(entry))
        elif word or machine or unit:
            own[key] = entry
            if machine and not unit and (word := _possible_unit(title, machine)):
                warn(entry.place, f"{word!r} in {title!r} may be a unit; say which under `unit`")
            guesses += [repr(title)] if guess else []
    if guesses:
        warn(
            table.source,
            f"the meaning of the {listed('title', guesses)} is a guess; check it, and clear `guess`",
        )
    explain(f"Read {table.source}: the meaning of {counted(len(own), 'title')}")
    return own


def _possible_unit(title: str, machine: str) -> str | None:
    """Such as "Std", which is hours in German and standard in English."""
    if titles.without_brackets(title)[1] or titles.unit_among(title, (units.TIME,)):
        return None
    words = (word for word in re.findall(r"[^\W_]+", title) if word not in machine)
    return next((word for word in words if units.unit_in(word).kind == units.TIME), None)


def _unknown(entry: OwnTitle) -> str:
    if entry.machine:
        return f"beside a machine, the field is `time` or `time per unit`, not {entry.word!r}"
    if keyword(entry.word) == "machine":
        return "needs the machine's name, in the column `machine`"
    known = [*titles.ORDERS, *ROLES, "time", NOTE, IGNORE]
    return (
        f"{entry.word!r} is not a field{suggestion(entry.word, known) or '; there are ' + ', '.join(known)}"
    )
