"""What a plant file says about reading its tables: own titles, rules, and the form of numbers and dates."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, tzinfo
from typing import NamedTuple

from scheddeliv_deap.errors import warn
from scheddeliv_deap.formats.note_roles import CUSTOMER, QUANTITY, ROLES, UNIT
from scheddeliv_deap.formats.tables.cells.units import TIME
from scheddeliv_deap.formats.tables.columns import standard_titles
from scheddeliv_deap.formats.tables.columns.standard_titles import Meaning
from scheddeliv_deap.formats.tables.fields import ORDERS, Vocabulary
from scheddeliv_deap.formats.tables.table import keyword, name_in

NOTE, IGNORE = "note", "ignore"
# What may stand as the field beside a machine's name.
TIME_WORDS = ("", "time", "unittime", "machine", "processing", "processingtime")


class OwnTitle(NamedTuple):
    """A meaning from the sheet `columns`. `word` is what it gives as the field, which may be blank."""

    title: str
    word: str
    machine: str
    unit: str
    sheet: str
    place: str


class Rule(NamedTuple):
    """A row of the sheet `rules`. `result` is what stands under `to`."""

    title: str
    test: str
    value: str
    action: str
    result: str
    sheet: str
    place: str

    def __str__(self) -> str:
        return f"{self.title!r} {self.test} {self.value}".strip()


@dataclass(frozen=True)
class Conventions:
    """`own` holds the planner's titles by their `title_key`. `seen` has those and the rules that were used.

    `today` is the date of the plan's start, if a flag or a setting states it. `added_rows` count as
    rows of the orders, and have their cells by title.
    """

    decimal: str | None = None
    day_first: bool | None = None
    time_zone: tzinfo | None = None
    today: date | None = None
    own: dict[str, list[OwnTitle]] = field(default_factory=dict)
    rules: tuple[Rule, ...] = ()
    added_rows: Sequence[Mapping[str, str]] = ()
    seen: set[str | Rule] = field(default_factory=set)

    def meanings(self, title: object, vocabulary: Vocabulary, sheet: str = "") -> list[Meaning]:
        """At least one. A row for this `sheet` goes before those for every table."""
        usual = standard_titles.meaning(title, vocabulary)
        if (key := self.key_of(title)) is None:
            return [usual]
        rows = [own for own in self.own[key] if own.sheet == (sheet or vocabulary.table)]
        rows = rows or [own for own in self.own[key] if not own.sheet]
        stated = (_confirmed(own, name_in(title), usual, vocabulary) for own in rows)
        return list(filter(None, stated)) or [usual]

    def key_of(self, title: object) -> str | None:
        if not self.own or not isinstance(title, str | int | float) or title == "":
            return None
        keys = map(title_key, (text := name_in(title)[:200], standard_titles.without_brackets(text)[0]))
        return next((key for key in keys if key in self.own), None)

    def is_known(self, title: object) -> bool:
        return self.key_of(title) is not None or standard_titles.is_known(title)

    def name_unseen(self) -> None:
        """A column that was renamed in the export would otherwise lose its meaning unnoticed."""
        for own in (own for key, rows in self.own.items() if key not in self.seen for own in rows):
            if own.machine or keyword(own.word) not in ("", NOTE, IGNORE):
                warn(own.place, f"no table has a column {own.title!r}")
        for rule in (rule for rule in self.rules if rule not in self.seen):
            warn(rule.place, f"has no effect, since the table of {rule.sheet} has no column {rule.title!r}")


def title_key(title: str) -> str:
    return keyword(title) or title


def _confirmed(own: OwnTitle, title: str, usual: Meaning, vocabulary: Vocabulary) -> Meaning | None:
    stated = stated_meaning(own, vocabulary) if own.word or own.machine else usual
    if stated == Meaning():
        return None
    # The header's own unit goes before that of a row which names the title without it.
    unit = own.unit or stated.unit if title_key(own.title) == title_key(title) else ""
    unit = unit or standard_titles.without_brackets(title)[1] or own.unit or usual.unit
    if not unit and not (own.machine and own.machine.casefold() == own.title.casefold()):
        unit = standard_titles.unit_among(
            own.title, (TIME,) if stated.machine else vocabulary.units_after(stated.field)
        )
    return stated._replace(unit=unit, rank=-1, format=1, is_confirmed=True)


def stated_meaning(own: OwnTitle, vocabulary: Vocabulary) -> Meaning:
    """What the row says, in a table with this vocabulary."""
    word = keyword(own.word)
    if word in (NOTE, "notes", IGNORE) and not own.machine and (own.sheet or vocabulary is ORDERS):
        return Meaning(IGNORE if word == IGNORE else NOTE)
    if vocabulary is not ORDERS:
        return Meaning() if own.machine or word == CUSTOMER else standard_titles.meaning(own.word, vocabulary)
    if own.machine:
        is_time = re.sub("per(unit|order|batch)$", "", word) in TIME_WORDS
        per_unit = word.endswith(("perunit", "unittime"))
        return Meaning(machine=own.machine, per_unit=per_unit) if is_time else Meaning()
    role = word.removeprefix(NOTE)
    if role in (*ROLES, UNIT) and word != QUANTITY:
        # As under its English title, the customer is the id of a table that has no other.
        return Meaning("id" if word == CUSTOMER else NOTE, role=role)
    return standard_titles.meaning("processing" if word == "time" else own.word, vocabulary)
