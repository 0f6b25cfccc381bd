"""A span of time in one cell, as people write it: a window, a shift or a break."""

import re
import unicodedata
from contextlib import suppress
from functools import lru_cache
from typing import Any

from scheddeliv_deap.errors import InputError
from scheddeliv_deap.formats.tables.cells.clock_times import (
    DATE,
    Moment,
    is_date,
    moment_in,
    moment_or_none,
    with_colon,
)
from scheddeliv_deap.formats.tables.cells.named_months import WEEKDAYS
from scheddeliv_deap.formats.tables.cells.words import is_nothing
from scheddeliv_deap.formats.tables.table import keyword

# An open end is blank.
Ends = tuple[Any, Any]
LONGEST = 3000
ANY_TIME = re.compile("any(time)?|allday|asap|assoonaspossible|flexible|nopreference|sofort|ganzt(ags|ägig)")
ONE_END = re.compile(r"(?:(after|from|ab)|before|by|until|till|bis|vor) ([0-9][^ -]*(?: ?[ap]m| uhr)?)")
BOTH_ENDS = re.compile(
    r"(.*?[0-9mr.時點分半])\s*(?:\s-\s|(?<=:[0-9]{2})-|(?<=[ap]m)-|[–—~至到]|\s(?:to|until|till|bis)\s)\s*([0-9上下].*)"
    r"|([^-]+)-([^-]+)"
)
# A run of spaces is tried only from its start.
BETWEEN = re.compile(
    r"(?i)(?:(?<!\s)\s+)?[;|&\n\uff1b\uff0c\u3001]\s*|(?<!\s)\s+(?:or|and|oder|und|/)\s+"
    r"|(?<=:[0-9]{2})[,/]\s*|,\s+"
)
# A name before the times or after them, as in "Afternoon (12:00-16:00)".
NAMED = re.compile(
    r"(?P<name>[^\W\d][^(\[]*?) ?[(\[](?P<times>.*[0-9].*)[)\]]"
    r"|(?P<name2>[a-zäöü][a-zäöü ]*?)(?: ?[:,-])? (?P<times2>[0-9].*)"
    r"|(?P<times3>[0-9][^(]*?) ?\((?P<name3>[^0-9]+)\)"
)
# These say more than a name does.
NO_NAME = re.compile(
    r"pause|\b(not?|never|excl\w*|except|closed|shut|avoid|nicht|kein|au(ss|ß)er|geschlossen|break"
    r"|tomorrow|morgen|demain|mañana|next|after"
    rf"|before|by|until|till|from|ab|bis|vor|{WEEKDAYS})\b|[0-9]{{2}}"
)
AFTER_NOON = re.compile("afternoon|evening|night|dinner|abend|nachmittag|soir|avond|tarde|\\bpm\\b")
# Any other name is questioned.
USUAL_NAME = re.compile(
    "((early|mid|late|morning|afternoon|evening|night|day|noon|breakfast|brunch|lunch|dinner|time|slot|window"
    "|delivery|standard|express|[ap]m|früh|spät|(vor|nach)?mittags?|abends?|matin|soir|[a-z0-9]\\b)[ -]?)*"
)


def is_any_time(cell: Any) -> bool:
    return isinstance(cell, str) and bool(ANY_TIME.fullmatch(keyword(cell)))


def odd_name(cell: Any) -> str:
    """The words that a window's times are read without, unless they are a usual name."""
    name = _without_name(cell.lower())[1] if isinstance(cell, str) and len(cell) < 100 else ""
    return "" if USUAL_NAME.fullmatch(name) or len(parts_of(cell)) > 1 else name


def spans_in(cell: Any, noun: str) -> list[Ends]:
    """One, or several with semicolons or words between them."""
    if isinstance(cell, str) and len(cell) < LONGEST and len(parts := parts_of(cell)) > 1:
        if day := re.match(f"{DATE} (?=[0-9])", parts[0]):
            parts = [part if re.match(DATE, part) else day[0] + part for part in parts]
        with suppress(InputError):
            return [ends_in(part, noun) for part in parts]
    return [ends_in(cell, noun)]


def moments_in(cell: Any, day_first: bool | None = True) -> list[Moment]:
    """The cell's clock time or date, or the ends of its windows, as far as they can be read."""
    ends = [cell]
    if not moment_or_none(cell):
        with suppress(InputError):
            ends = [end for span in spans_in(cell, "window") for end in span]
    return [moment for end in ends if (moment := moment_or_none(end, day_first))]


def has_clock_time(cell: Any) -> bool:
    """Whether it is a time of day, or begins with a window of such."""
    return any(moment.minutes for moment in moments_in(cell)[:2])


def as_hours(ends: Ends) -> Ends:
    """Beside clock times, 7.30-9.00, 10-2 and "by 4" are such too."""
    found = [re.fullmatch("([01]?[0-9]|2[0-4])(?:[.]([0-5][0-9]))?", str(end)) for end in ends]
    if not all(match or end == "" for match, end in zip(found, ends, strict=True)):
        return ends
    hours = [int(match[1]) if match else None for match in found]
    if None in hours:
        # By 4 is in the afternoon.
        hours = [hour and hour + 12 * (hour < 7) for hour in hours]
    elif (hours[1] or 0) < (hours[0] or 0) <= 12:
        hours[1] = (hours[1] or 0) + 12
    opens, closes = (
        f"{hour}:{match[2] or '00'}" if match else "" for hour, match in zip(hours, found, strict=True)
    )
    return opens, closes


def parts_of(cell: Any) -> list[Any]:
    if not isinstance(cell, str) or len(cell) >= LONGEST:
        return [cell]
    text = re.sub(r"(?i)\b(?:between|zwischen) (\S+(?: \S+)?) (?:and|und) ", r"\1 - ", cell)
    return list(filter(None, BETWEEN.split(text)))


def ends_in(cell: Any, noun: str) -> Ends:
    """Each end is a cell of its own. As a window, a date stands for both ends of its day."""
    if is_date(cell) and noun == "window":
        return cell, cell
    if is_nothing(cell):
        return "", ""
    if isinstance(cell, str) and len(cell) < 100 and (ends := _ends(cell, noun)):
        return ends
    if len(re.findall("[0-9]:[0-9]{2} ?[-–]", str(cell)[:LONGEST])) > 1 and noun != "window":
        raise InputError(f"{cell[:40]!r} holds several, and there can be one {noun}; choose one")
    raise InputError(f"{str(cell)[:40]!r} is not a {noun}, like 08:00-10:00")


@lru_cache(maxsize=1000)
def _ends(cell: str, noun: str) -> Ends | None:
    text, name = _without_name(unicodedata.normalize("NFKC", cell).lower())
    if is_any_time(text):
        return "", ""
    text = re.sub(r"^(?:between|zwischen) (.*) (?:and|und) ", r"\1 - ", text)
    if end := ONE_END.fullmatch(text):
        return (with_colon(end[2]), "") if end[1] else ("", with_colon(end[2]))
    both = BOTH_ENDS.fullmatch(re.sub("^(from|von) ", "", text))
    if (
        not both
        or (name and noun != "window" and ":" not in text)
        or len(re.findall("[0-9]:[0-9]{2} ?[-–]", text)) > 1
    ):
        return None
    opens, closes = (with_colon(end.strip()) for end in (both[1] or both[3], both[2] or both[4]))
    if AFTER_NOON.search(name) and re.fullmatch("([1-9]|1[01])([:.][0-9]{2})?", closes):
        closes += " pm"
    elif name and re.fullmatch("[0-9.]+", closes):
        closes += " uhr"
    if closes.endswith("uhr") and not opens.endswith("uhr"):
        opens += " uhr"
    if opens.startswith("下午") and closes[0].isdigit():
        closes = f"下午{closes}"
    return _with_halves_of_day(opens, closes)


def _without_name(text: str) -> tuple[str, str]:
    text = re.sub(r"(?:12 ?)?\b(?:noon|midday)\b(?! ?[(:]| [0-9])", "12pm", text)
    text = re.sub(r"(?:12 ?)?\bmidnight\b", "12am", text)
    if (named := NAMED.fullmatch(text)) and not re.search("[0-9]{4}|^(between|zwischen|von) ", text):
        name = named["name"] or named["name2"] or named["name3"]
        if not NO_NAME.search(name):
            return named["times"] or named["times2"] or named["times3"], name
    return text, ""


def _with_halves_of_day(opens: str, closes: str) -> Ends:
    """An end without am or pm gets the one that makes the span shorter, as in 1-3 pm and 11-1 pm."""
    has_half = [end.endswith(("m", "m.")) for end in (opens, closes)]
    if has_half[0] == has_half[1]:
        return opens, closes
    choices = [(opens, f"{closes} {h}") if has_half[0] else (f"{opens} {h}", closes) for h in ("am", "pm")]
    lengths = {}
    for choice in choices:
        with suppress(InputError):
            first, last = (moment_in(end, day_first=True) for end in choice)
            if first and last and first.minutes is not None and last.minutes is not None:
                lengths[choice] = (last.minutes - first.minutes) % (24 * 60)
    return min(lengths, key=lengths.__getitem__, default=(opens, closes))
