"""What a cell's number format says of its number: that it is a time or a date, has a unit, or is an id."""

import re
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import Any, NamedTuple

from scheddeliv_deap.formats.tables.table import Padded, Shown, ShownWhole, Unreadable
from scheddeliv_deap.wording import figure

# The formats that a file names by number alone. Those from 27 on are East Asian and Thai. Of these, 34, 35,
# 55 and 56 are times in Chinese and dates in Japanese, so the number decides.
BUILT_IN = {
    1: "0",
    **dict.fromkeys(
        (*range(14, 18), *range(27, 32), 36, *range(50, 55), 57, 58, *range(71, 75), 81), "y-m-d"
    ),
    **dict.fromkeys((*range(18, 22), 32, 33, 45, 47, 75, 76, 78, 80), "h:mm"),
    **dict.fromkeys((22, 77), "y-m-d h:mm"),
    **dict.fromkeys((34, 35, 55, 56), "y-m-d s"),
    **dict.fromkeys((46, 79), "[h]:mm"),
}
TOKEN = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]|general|g/\w+|e[+-]|.', re.IGNORECASE | re.DOTALL)
CONDITION = r"(<=|>=|<>|!=|<|>|=) ?(-?[0-9]+(?:\.[0-9]+)?)"
UNIT_CHARACTER = re.compile(r"[^\W\d_]|[€$£¥]")
DAY_ZERO, DAY_ZERO_1904 = datetime(1899, 12, 30), datetime(1904, 1, 1)
# A count of days below this is a time past 24:00, and no date in the calendar's first year.
FIRST_DATE = 367
LAST_DATE = 2_900_000


class NumberFormat(NamedTuple):
    """`codes` has the letters of a date or a time, and `mask` the places for digits between its own text."""

    codes: str = ""
    is_elapsed: bool = False
    unit: str = ""
    # The text in front of the number, if that holds the unit.
    prefix: str = ""
    mask: tuple[str | None, ...] = ()
    # Zeros in front fill the mask up to so many digits.
    least_digits: int = 0
    is_whole: bool = False
    # Each comma after the digits shows the number a thousand times smaller.
    divisor: int = 1
    # A comparison and a number, and the format of the numbers that fail it.
    condition: tuple[str, float] | None = None
    otherwise: "NumberFormat | None" = None

    @property
    def is_plain(self) -> bool:
        """Whether it leaves a number of 1 or more as it is."""
        return not (self.codes or self.unit or self.mask or self.condition)


@lru_cache(maxsize=1000)
def number_format(code: str) -> NumberFormat:
    """Only its first section counts, which is for positive numbers, unless that has a condition."""
    tokens = TOKEN.findall(code[:255])
    end = tokens.index(";") if ";" in tokens else len(tokens)
    form = _section(tokens[:end])._replace(is_whole=code == "0")
    for token in tokens[:end]:
        if condition := re.fullmatch(rf"\[{CONDITION}\]", token):
            otherwise = number_format("".join(tokens[end + 1 :]))
            return form._replace(condition=(condition[1], float(condition[2])), otherwise=otherwise)
    return form


def holds(number: float, comparison: str, other: float) -> bool:
    sign = "<" if number < other else ">" if number > other else "="
    return sign in comparison.replace("!=", "<>")


def _section(tokens: list[str]) -> NumberFormat:
    is_elapsed = any(re.fullmatch(r"(?i)\[(h+|m+|s+)\]", token) for token in tokens)
    bare = "".join(token.lower() for token in tokens if len(token) == 1)
    if is_elapsed or re.match("[^0#?]*[ymdhs]", bare):
        return NumberFormat(re.sub("[^ymdhs]", "", bare) + "h" * is_elapsed, is_elapsed)
    texts = [_own_text(token) for token in tokens]
    unit = "".join(texts).strip(" -()")
    places = re.sub("[^0#]", "", bare)
    mask = [None if token in "0#" else text for token, text in zip(tokens, texts, strict=True)]
    if not places or re.search("[.,%/?]", bare) or (places.count("0") < 2 and not any(mask)):
        mask = []
    digits_from = next((n for n, token in enumerate(tokens) if token.lower() in ("0", "#", "general")), 0)
    prefix = "".join(texts[:digits_from]).lstrip()
    return NumberFormat(
        prefix=prefix if prefix.strip(" -()") == unit else "",
        unit=unit if UNIT_CHARACTER.search(unit) else "",
        mask=tuple(part for part in mask if part != ""),
        least_digits=len(places.lstrip("#")),
        divisor=1000 ** min(5, len(bare.rstrip()) - len(bare.rstrip().rstrip(","))),
    )


def _own_text(token: str) -> str:
    if token[0] in '"\\':
        return token[1:].removesuffix('"')
    if token.startswith("[$"):
        return token[2:-1].partition("-")[0]
    return token if len(token) == 1 and token not in "0#?.,%@" else ""


def formatted(number: float, form: NumberFormat, day_zero: datetime) -> Any:
    """The cell that holds `number`."""
    if form.condition and form.otherwise and not holds(number, *form.condition):
        return formatted(number, form.otherwise, day_zero)
    if form.codes:
        return moment_of(number, form, day_zero)
    if form.mask and isinstance(number, int) and number >= 0:
        return masked_cell(number, _masked(number, form), form.unit)
    if form.unit:
        number /= form.divisor
        digits = figure(number, 12)
        return shown_as(number, form.prefix + digits if form.prefix else f"{digits} {form.unit}", form.unit)
    return ShownWhole(number) if form.is_whole and 0 < number < 1 else number


def shown_as(number: float, text: str, unit: str) -> float:
    cell: Padded | Shown = Padded(number) if text.isdigit() else Shown(number)
    cell.text = text
    if isinstance(cell, Shown):
        cell.unit = unit
    return cell


def masked_cell(number: float, text: str, unit: str) -> float | str:
    """A number that is shown like a clock time becomes that text, and is read as if it had been typed."""
    if re.fullmatch(r"([01]?[0-9]|2[0-4])\.[0-5][0-9]( Uhr)?", text):
        return text.replace(".", ":")
    return text if re.match("[0-9]* ?[:h] ?[0-9]", text) else shown_as(number, text, unit)


def _masked(number: int, form: NumberFormat) -> str:
    """The places are filled from the right, and the first takes all digits that are left."""
    digits, first = str(number).zfill(form.least_digits), form.mask.index(None)
    parts = []
    for position, part in reversed(list(enumerate(form.mask))):
        if part is None:
            digits, part = ("", digits) if position == first else (digits[:-1], digits[-1:])
        parts.append(part)
    return "".join(reversed(parts)).strip()


def moment_of(days: float, form: NumberFormat, day_zero: datetime) -> date | time | timedelta | Unreadable:
    """A spreadsheet counts times and dates in days."""
    has_time = "h" in form.codes or "s" in form.codes
    if not abs(days) < LAST_DATE or (1 <= days < FIRST_DATE and not has_time):
        return Unreadable(f"the number {days:g} is formatted as a date; check the cell's format")
    length = timedelta(milliseconds=round(days * 86_400_000))
    if form.is_elapsed or days < FIRST_DATE:
        return (datetime.min + length).time() if length.days == 0 else length
    moment = day_zero + length
    return moment.date() if moment.time() == time() and "h" not in form.codes else moment


def days_in(text: str, day_zero: datetime) -> float:
    """From the ISO 8601 text of a date, a time or a length of time."""
    number = r"(?:([0-9.]+){})?"
    days, hours, minutes, seconds = map(number.format, "DHMS")
    if length := re.fullmatch(f"(-?)P{days}T?{hours}{minutes}{seconds}", text):
        parts = zip(length.groups()[1:], (1, 24, 1440, 86_400), strict=True)
        return (-1 if length[1] else 1) * sum(float(part or 0) / in_a_day for part, in_a_day in parts)
    moment = datetime.fromisoformat(text if "-" in text[:5] else f"{day_zero.date()}T{text.lstrip('T')}")
    return (moment.replace(tzinfo=None) - day_zero) / timedelta(1)
