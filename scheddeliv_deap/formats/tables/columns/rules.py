"""Applying the sheet `rules` to a table's rows: leaving some out, translating words, and setting fields."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import date
from typing import Any

from scheddeliv_deap.errors import InputError, within
from scheddeliv_deap.formats.findings import recovering
from scheddeliv_deap.formats.tables.cells import numbers, units
from scheddeliv_deap.formats.tables.cells.clock_times import DATE_ADVICE, is_date, moment_in
from scheddeliv_deap.formats.tables.cells.spans import moments_in
from scheddeliv_deap.formats.tables.cells.words import is_nothing, note_text, skills_in, words_in
from scheddeliv_deap.formats.tables.columns.conventions import Rule, title_key
from scheddeliv_deap.formats.tables.columns.header import Column, Header
from scheddeliv_deap.formats.tables.columns.standard_titles import without_brackets
from scheddeliv_deap.formats.tables.table import Row, Unreadable, keyword

LEAVE_OUT, KEEP, READ_AS = ACTIONS = ("leave out", "keep", "read as")
TESTS = ("is", "is not", "contains", "does not contain", "is blank", "is not blank", "is before", "is after")
TODAY = "today"


def apply_rules(header: Header) -> None:
    """In the order of the sheet, so each rule sees what those above it have done."""
    kept = {id(row) for row in header.rows if header.is_depot(row)}
    for rule in (rule for rule in header.conventions.rules if rule.sheet == header.sheet):
        if (column := _column_of(header, rule)) is None:
            continue
        header.conventions.seen.add(rule)
        with recovering():
            holds = _test(header, rule, column)
            rows = [row for row in header.rows if not header.is_depot(row) and holds(row)]
            if rule.action == KEEP:
                kept.update(map(id, rows))
                header.accepted.update((id(row), column.position) for row in rows)
            elif rule.action == LEAVE_OUT:
                header.left_out[rule] = [row for row in rows if id(row) not in kept]
                gone = set(map(id, header.left_out[rule]))
                header.rows = [row for row in header.rows if id(row) not in gone]
            elif rule.action == "skills":
                for row in rows:
                    header.added_skills.setdefault(id(row), []).extend(skills_in(rule.result))
            else:
                target = column if rule.action == READ_AS else _field_column(header, rule)
                for row in rows:
                    row.put(target.position, rule.result)


def _column_of(header: Header, rule: Rule) -> Column | None:
    titles = [note_text(cell)[:200] for cell in header.header.cells]
    for spellings in (titles, [without_brackets(title)[0] for title in titles]):
        for position, title in enumerate(spellings):
            if title_key(title) == title_key(rule.title):
                return Column(position, header.header.at(position), "")
    return None


def _field_column(header: Header, rule: Rule) -> Column:
    """A table without one gets a column behind all others."""
    if rule.action not in header.fields:
        header.fields[rule.action] = Column(
            header.width, rule.action, rule.action, is_confirmed=True, rule=rule
        )
        header.width += 1
    return header.fields[rule.action]


def _test(header: Header, rule: Rule, column: Column) -> Callable[[Row], bool]:
    is_negated = "not" in rule.test.split()
    is_one = is_date(rule.value) or numbers.readings(rule.value)
    words = [rule.value] if is_one else [rule.value, *words_in(rule.value)]
    days = [_stated_day(header, rule, word) for word in words if keyword(word) == TODAY or is_date(word)]
    marks = numbers.marks_shown(header.cells(column))
    mark = header.conventions.decimal or numbers.choose_mark(marks, set(), header.table.delimiter)
    amounts = [amount for word in words if (amount := _amount(word, mark)) is not None]
    texts = set(map(_plain, words))

    def holds(row: Row) -> bool:
        cell = row.at(column.position)
        if isinstance(cell, Unreadable):
            raise InputError(f"{header.place(row, column)}: {cell.cause}")
        is_blank = cell == "" or is_nothing(cell)
        if "blank" in rule.test:
            return is_blank != is_negated
        if "contain" in rule.test:
            return any(text in _plain(cell) for text in texts) != is_negated
        if _plain(cell) in texts and rule.test in ("is", "is not"):
            return not is_negated
        own: Any = day_in(header, row, column) if days else _amount(cell, mark) if amounts else None
        if rule.test in ("is before", "is after"):
            if own is None and not (days or is_blank):
                raise InputError(f"{header.place(row, column)}: the rule in {rule.place} needs a number here")
            limit: Any = (days or amounts)[0]
            return own is not None and (own < limit if rule.test == "is before" else own > limit)
        if days:
            # A row without a date is for any day.
            return own is not None and (own in days) != is_negated
        return (own in amounts) != is_negated

    return holds


def is_comparable(value: str) -> bool:
    return keyword(value) == TODAY or is_date(value) or len({*numbers.readings(value).values()}) == 1


def _plain(cell: Any) -> str:
    return " ".join(note_text(cell).casefold().split())


def _amount(cell: Any, mark: str | None) -> float | None:
    """Without its unit."""
    with suppress(InputError):
        return numbers.number_in(units.split_unit(cell)[0], mark)
    return None


def _stated_day(header: Header, rule: Rule, word: str) -> date | None:
    if keyword(word) != TODAY:
        try:
            return (moment := moment_in(word, header.conventions.day_first)) and moment.day
        except InputError as error:
            raise InputError(f"{rule.place}: {error}") from None
    if header.conventions.today is None:
        raise InputError(f"{rule.place}: `today` is the plan's date; give it like --start-time 2026-03-02")
    return header.conventions.today


def day_in(header: Header, row: Row, column: Column) -> date | None:
    """That of a date, of a time with a date, or of a window with one."""
    cell = row.at(column.position)
    if moments := moments_in(cell, header.day_first):
        return moments[0].in_zone(header.conventions.time_zone).day
    if re.search("[0-9]", note_text(cell)):
        with within(header.place(row, column)):
            moment_in(cell, header.day_first)
            raise InputError(f"{note_text(cell)[:40]!r} is no date; {DATE_ADVICE}")
    return None
