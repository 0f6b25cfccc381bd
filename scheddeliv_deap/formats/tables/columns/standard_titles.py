"""What a title means without a plant file. One that is not in the table of fields is never guessed at."""

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from scheddeliv_deap.formats.tables.cells import units
from scheddeliv_deap.formats.tables.fields import (
    DOWNTIME,
    FLEET,
    LEGS,
    LOOSE_RANK,
    ORDERS,
    SETUPS,
    Vocabulary,
)
from scheddeliv_deap.formats.tables.table import keyword, name_in

# These could be either of two fields, and the wrong one would give a wrong plan.
UNCLEAR = ("readytime", "ready")
UNCLEAR_ADVICE = "name it `release` if making cannot start before it, or `earliest` if delivery cannot"
# After `time`, these words speak of the order, and name no machine.
NO_MACHINE = re.compile(
    r"(?i)(of|to|for|at|in|on)[\s_]|(slots?|windows?)([\s_-]+\d)?[\s_-]+(start|begin|from|end|to|until)$"
    r"|(slots?|windows?|frame|unit|limit|stamp|zone|due|ordered|placed|received|created"
    r"|delivered|promised|requested|from|to|until|total)$"
)
BRACKETS = re.compile(r"[(\[\uff08\u3010]([^()\[\]]*)[)\]\uff09\u3011](.*)", re.DOTALL)
PER_BATCH = re.compile(r"(?i)\s+per\s+(batch|load)\b")
BEFORE_UNIT = re.compile(r"(?i)[\s_]+in[\s_]+|\s*[/,]\s*|[\s_-]+")
PER = re.compile(
    r"(?i)(?:[\s_]+per[\s_]+|\s*/\s*)(unit|piece|item|order)(?![^\W_]| \d)|^(unit)[\s_]+(?=time)|\s(each)$"
)
# After a machine's name, these may well be part of it, as in "time Line H".
NAME_ENDINGS = re.compile(r"[A-Z]|(?i:d|days?|second|hour|std|tag|時|时|日)")


class Meaning(NamedTuple):
    """A title's field and its `rank` among the synonyms, or else its `machine`.

    `format` is the one in which the title became known. `per_order` says that it is not per unit or per line.
    `role` is that of a note. `is_confirmed` says that the planner stated all this in the sheet `columns`.
    """

    field: str | None = None
    rank: int = 0
    format: int = 1
    machine: str | None = None
    unit: str = ""
    per_unit: bool = False
    per_order: bool = False
    role: str | None = None
    is_confirmed: bool = False


def meaning(title: object, vocabulary: Vocabulary) -> Meaning:
    if not isinstance(title, str) or len(title) > 200:
        return Meaning()
    words, unit = without_brackets(title)
    if keyword(unit) == "note":
        return Meaning()
    if field := _field(words, unit, vocabulary):
        return field
    if vocabulary in (LEGS, SETUPS) and len(title) > 2 and units.unit_in(title).kind == units.TIME:
        return Meaning("time", 1, unit=title)
    if vocabulary is not ORDERS:
        return Meaning()
    per = PER.search(words)
    plain = (words[: per.start()] + words[per.end() :]).strip() if per else words
    found = _field("processing" if per and keyword(plain) == "time" else plain, unit, ORDERS)
    if found is None or found.field not in ("processing", "size", "weight", "batch_load"):
        found = _machine(plain, unit, "" if per else title)
    if per is None or found == Meaning():
        return found
    return (
        found._replace(per_order=True) if (per[1] or "").lower() == "order" else found._replace(per_unit=True)
    )


def without_brackets(title: str) -> tuple[str, str]:
    """A title, and what its last brackets hold."""
    match = BRACKETS.fullmatch(title, max(0, *map(title.rfind, "([\uff08\u3010")))
    if match is None or not (before := title[: match.start()].strip()):
        return title, ""
    after, unit = match[2].rstrip(), match[1].strip()
    return (before + after, unit) if not after or units.unit_in(unit).kind == units.TIME else (title, "")


def _field(words: str, unit: str, vocabulary: Vocabulary) -> Meaning | None:
    if known := vocabulary.by_title.get(keyword(words)):
        return Meaning(*known, unit=unit)
    for head, tail in () if unit else _endings(words):
        known = vocabulary.by_title.get(keyword(head))
        if known and units.kind_in_title(tail) in vocabulary.units_after(known[0]):
            if keyword(head) != "service":
                return Meaning(known[0], max(known[1], LOOSE_RANK), known[2], unit=tail)
            # "Service hours" may be when the customer is open.
            if units.unit_in(tail) != units.HOURS:
                return Meaning(known[0], LOOSE_RANK + 1, 3, unit=tail)
    return None


def unit_among(title: str, kinds: tuple[str, ...]) -> str:
    """That of a title like "Saw hrs", if it is of one of these kinds. One letter counts only at the end."""
    words = re.findall(r"[^\W_]+", re.sub("(小時|分鐘|公斤)", r" \1 ", title))
    candidates = [*words[-1:], *(word for word in words if len(word) > 1)]
    sure = (word for word in candidates if not NAME_ENDINGS.fullmatch(word))
    return next((word for word in sure if units.kind_in_title(word) in kinds), "")


def _endings(words: str) -> Iterator[tuple[str, str]]:
    return ((words[: gap.start()], words[gap.end() :]) for gap in BEFORE_UNIT.finditer(words))


def _machine(words: str, unit: str, title: str) -> Meaning:
    """Brackets that hold no unit belong to the name, which is then read from the whole `title`."""
    stated = words
    for head, tail in () if unit else _endings(words):
        is_named = NAME_ENDINGS.fullmatch(tail) and words[len(head) : -len(tail)].strip(" _-") == ""
        if units.unit_in(tail).kind == units.TIME and not is_named and keyword(head) != "time":
            words, unit = head, tail
            break
    if numbered := re.fullmatch(r"[mM\uff4d\uff2d][ _-]?(\d+)", words):
        return Meaning(machine=f"M{unicodedata.normalize('NFKC', numbered[1])}", unit=unit)
    if words != stated and units.unit_in(unit) == units.MINUTES:
        # Stored plans and tables of set-ups call this machine by its whole title.
        words = stated
    elif title and unit and not _is_unit(unit):
        words, unit = title, ""
    named = re.fullmatch(r"time[\s:_-]+(\S.*)", words, re.IGNORECASE | re.DOTALL)
    if named and not NO_MACHINE.match(named[1]):
        return Meaning(machine=name_in(named[1]), unit=unit)
    return Meaning()


def _is_unit(text: str) -> bool:
    kinds = {side.kind for side in units.rate_in(text) if side}
    return bool(kinds & {units.TIME, units.CLOCK, units.OTHER_TIME}) or units.rate_in(text)[0] is None


def is_known(title: object) -> bool:
    """Whether a cell could stand in the header of some table."""
    return keyword(title) == "depot" or any(
        meaning(title, vocabulary) != Meaning() for vocabulary in (ORDERS, FLEET, SETUPS, DOWNTIME)
    )
