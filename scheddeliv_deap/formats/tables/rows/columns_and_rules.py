"""Reading the sheets `columns` and `rules`: what the planner's own titles and words mean."""

import re
from contextlib import suppress
from typing import Any

from scheddeliv_deap.errors import InputError, suggestion, warn
from scheddeliv_deap.formats.findings import explain
from scheddeliv_deap.formats.note_roles import ROLES, UNIT
from scheddeliv_deap.formats.tables.cells import units
from scheddeliv_deap.formats.tables.cells.words import note_text, words_in
from scheddeliv_deap.formats.tables.columns import rules, standard_titles
from scheddeliv_deap.formats.tables.columns.conventions import (
    IGNORE,
    NOTE,
    Conventions,
    OwnTitle,
    Rule,
    stated_meaning,
    title_key,
)
from scheddeliv_deap.formats.tables.columns.reader import Columns
from scheddeliv_deap.formats.tables.columns.values import by_row
from scheddeliv_deap.formats.tables.fields import ORDERS, OWN_TITLES, RULES, SHEETS, TABLES, Vocabulary
from scheddeliv_deap.formats.tables.table import Row, Table, keyword
from scheddeliv_deap.wording import counted, listed

# Those that an export's titles can be for. The others with a role have the orders' fields.
OF_DATA = {
    name: each for name, each in TABLES.items() if name not in ("columns", "rules", "settings", "headings")
}
IS_A_GUESS = "is a guess; check it, and clear `guess`"
OTHER_TESTS = {"equals": "is", "isbelow": "is before", "isabove": "is after", "isempty": "is blank"}


def read_own_titles(table: Table) -> dict[str, list[OwnTitle]]:
    """By their `title_key`."""
    columns = Columns(table, OWN_TITLES, "title", Conventions())
    if not columns.fields.keys() & {"field", "machine", "unit"}:
        columns.require("field")
    own, first_rows, guesses = dict[str, list[OwnTitle]](), dict[tuple[str, ...], Row](), []
    for row, title, cells in zip(columns.rows, columns.names("title"), _texts(columns), strict=True):
        machine, unit, key = cells.get("machine", ""), cells.get("unit", ""), title_key(title)
        # An earlier release ignored a column of this title.
        sheet = standard_titles.meaning(cells.get("sheet", ""), SHEETS).field or ""
        whole = OwnTitle(title, cells.get("field", ""), machine, unit, sheet, columns.place(row))
        words = [whole.word] if _is_known(whole) else words_in(re.sub(r"[+&]| and ", ",", whole.word))
        if len(words) > len(ORDERS):
            columns.refuse(row, columns.fields["field"], f"names {len(words)} fields, more than there are")
            continue
        for entry in (whole._replace(word=word) for word in words or [whole.word]):
            first = first_rows.setdefault((key, sheet, keyword(entry.word), machine), row)
            if first is not row:
                columns.refuse(row, columns.fields["title"], f"{title!r} stands in row {first.number} too")
            elif (entry.word or machine) and not _is_known(entry):
                columns.refuse(row, columns.fields["field"], _unknown(entry))
            elif entry.word or machine or unit:
                own.setdefault(key, []).append(entry)
        if machine and not unit and (word := _possible_unit(title, machine)):
            warn(whole.place, f"{word!r} in {title!r} may be a unit; say which under `unit`")
        if "guess" in cells and key in own:
            guesses.append(repr(title))
    if guesses:
        warn(table.source, f"the meaning of the {listed('title', guesses)} {IS_A_GUESS}")
    explain(f"Read {table.source}: the meaning of {counted(len(own), 'title')}")
    return own


def read_rules(table: Table) -> tuple[Rule, ...]:
    """A row without anything under `then` has no effect."""
    columns, found, guesses = Columns(table, RULES, "column", Conventions()), [], []
    for row, title, cells in zip(columns.rows, columns.names("column"), _texts(columns), strict=True):
        if "then" not in cells:
            continue
        sheet, test, action = "orders", "is", ""
        with columns.at(row, "sheet"):
            sheet = _choice(cells.get("sheet", sheet), [*OF_DATA, "processing", "products", "customers"])
        with columns.at(row, "if"):
            test = cells.get("if", test)
            test = OTHER_TESTS.get(keyword(test)) or _choice(test, rules.TESTS)
        with columns.at(row, "then"):
            action = _action(cells["then"], TABLES.get(sheet, ORDERS))
        rule = Rule(
            title, test, cells.get("value", ""), action, cells.get("to", ""), sheet, columns.place(row)
        )
        if columns.is_faulty(row):
            continue
        if "blank" not in test and not rule.value:
            columns.refuse(row, columns.fields.get("value"), f"`{test}` needs a value; or write `is blank`")
        elif test in ("is before", "is after") and not rules.is_comparable(rule.value):
            columns.refuse(row, columns.fields["value"], f"`{test}` needs a number, a date or today")
        elif action not in rules.ACTIONS and not rule.result:
            columns.refuse(row, columns.fields.get("to"), f"say under `to` which {action} such a row gets")
        else:
            found.append(rule)
            guesses += [str(row.number)] if "guess" in cells else []
    if guesses:
        warn(table.source, f"the rule in {listed('row', guesses)} {IS_A_GUESS}")
    explain(f"Read {table.source}: {counted(len(found), 'rule')}")
    return tuple(found)


def _texts(columns: Columns) -> list[dict[str, Any]]:
    return by_row(columns, {name: columns.read(c, note_text) for name, c in columns.fields.items()})


def _choice(text: str, choices: Any) -> str:
    if found := next((choice for choice in choices if keyword(choice) == keyword(text)), None):
        return found
    raise InputError(f"must be one of {', '.join(choices)}, not {text!r:.40}")


def _action(text: str, vocabulary: Vocabulary) -> str:
    field = standard_titles.meaning(text, vocabulary)
    if field.field and not field.per_unit and not field.unit and vocabulary[field.field].kind != "id":
        return field.field
    with suppress(InputError):
        return _choice(text, rules.ACTIONS)
    hint = suggestion(text, [*rules.ACTIONS, *vocabulary])
    raise InputError(f"must be {', '.join(rules.ACTIONS)}, or a field such as skills, not {text!r:.40}{hint}")


def _is_known(entry: OwnTitle) -> bool:
    return any(stated_meaning(entry, each) != standard_titles.Meaning() for each in OF_DATA.values())


def _possible_unit(title: str, machine: str) -> str | None:
    """Such as "Std", which is hours in German and standard in English."""
    if standard_titles.without_brackets(title)[1] or standard_titles.unit_among(title, (units.TIME,)):
        return None
    words = (word for word in re.findall(r"[^\W_]+", title) if word not in machine)
    return next((word for word in words if units.unit_in(word).kind == units.TIME), None)


def _unknown(entry: OwnTitle) -> str:
    if entry.machine:
        return f"beside a machine, the field is `time` or `time per unit`, not {entry.word!r}"
    known = [*ORDERS, *ROLES, "time", UNIT, NOTE, IGNORE]
    return (
        f"{entry.word!r} is not a field{suggestion(entry.word, known) or '; there are ' + ', '.join(known)}"
    )
