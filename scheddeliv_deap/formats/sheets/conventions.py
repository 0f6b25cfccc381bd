"""How a planner writes tables: the decimal mark, and the titles that the sheet `columns` explains."""

from dataclasses import dataclass, field
from typing import NamedTuple

from scheddeliv_deap.errors import warn
from scheddeliv_deap.formats.note_roles import CUSTOMER, QUANTITY, ROLES
from scheddeliv_deap.formats.sheets import titles
from scheddeliv_deap.formats.sheets.table import keyword, name_in
from scheddeliv_deap.formats.sheets.titles import Meaning, Vocabulary
from scheddeliv_deap.formats.sheets.units import TIME

NOTE, IGNORE = "note", "ignore"
# What may stand as the field beside a machine's name.
TIME_WORDS = ("", "time", "unittime", "machine", "processing", "processingtime")


class OwnTitle(NamedTuple):
    """A row of the sheet `columns`. `word` is what it gives as the field, which may be blank."""

    title: str
    word: str
    machine: str
    unit: str
    place: str


@dataclass(frozen=True)
class Conventions:
    """`own` holds the planner's titles by their `title_key`, and `seen` the keys that some header has."""

    decimal: str | None = None
    own: dict[str, OwnTitle] = field(default_factory=dict)
    seen: set[str] = field(default_factory=set)

    def meaning(self, title: object, vocabulary: Vocabulary) -> Meaning:
        usual = titles.meaning(title, vocabulary)
        if (key := self.key_of(title)) is None:
            return usual
        own = self.own[key]
        stated = stated_meaning(own, vocabulary) if own.word or own.machine else usual
        if stated == Meaning():
            return usual
        brackets = titles.without_brackets(name_in(title))[1]
        # The header's own unit goes before that of a row which names the title without it.
        unit = own.unit or stated.unit if key == title_key(name_in(title)) else ""
        unit = unit or brackets or own.unit or usual.unit
        if not unit and not (own.machine and own.machine.casefold() == own.title.casefold()):
            kinds = (TIME,) if stated.machine else titles.UNITS_AFTER.get(stated.field or "", ())
            unit = titles.unit_among(own.title, kinds)
        return stated._replace(unit=unit, rank=-1, is_confirmed=True)

    def key_of(self, title: object) -> str | None:
        if not self.own or not isinstance(title, str | int | float) or title == "":
            return None
        keys = map(title_key, (text := name_in(title)[:200], titles.without_brackets(text)[0]))
        return next((key for key in keys if key in self.own), None)

    def is_known(self, title: object) -> bool:
        return self.key_of(title) is not None or titles.is_known(title)

    def name_unseen(self) -> None:
        """A column that was renamed in the export would otherwise lose its meaning unnoticed."""
        for key, own in self.own.items():
            if key not in self.seen and (own.machine or keyword(own.word) not in ("", NOTE, IGNORE)):
                warn(own.place, f"no table has a column {own.title!r}")


def title_key(title: str) -> str:
    return keyword(title) or title


def stated_meaning(own: OwnTitle, vocabulary: Vocabulary) -> Meaning:
    """What the row says, in a table with this vocabulary."""
    word = keyword(own.word)
    if vocabulary is not titles.ORDERS:
        return Meaning() if own.machine or word == CUSTOMER else titles.meaning(own.word, vocabulary)
    if own.machine:
        per_unit = word.endswith(("perunit", "unittime"))
        is_time = word.removesuffix("perunit").removesuffix("perorder").removesuffix("perbatch") in TIME_WORDS
        return Meaning(machine=own.machine, per_unit=per_unit) if is_time else Meaning()
    role = word.removeprefix(NOTE)
    if role in ROLES and word != QUANTITY:
        # As under its English title, the customer is the id of a table that has no other.
        return Meaning("id" if word == CUSTOMER else NOTE, role=role)
    if word in (NOTE, "notes", IGNORE):
        return Meaning(IGNORE if word == IGNORE else NOTE)
    return titles.meaning("processing" if word == "time" else own.word, vocabulary)
