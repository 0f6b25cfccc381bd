"""Numbers, counts and lists as messages and tables show them."""

import math
import os
import re
import shlex
import sys
from collections.abc import Sequence
from decimal import ROUND_HALF_UP, Decimal
from unicodedata import east_asian_width

NAMES_LISTED = 10
LONGEST_STEM = 50


def rounded(value: float, digits: int) -> float:
    """`value` to so many digits, but with two decimals at least, since a time may be a Unix time stamp."""
    if not value or not math.isfinite(value):
        return value
    return round(value, max(2, digits - 1 - math.floor(math.log10(abs(value)))))


def figure(value: float, digits: int = 6) -> str:
    """`value`, rounded, and without a trailing zero."""
    return repr(rounded(float(value), digits)).removesuffix(".0")


def figures(*values: float) -> list[str]:
    """`values` with few digits, yet enough to tell them apart."""
    for digits in range(6, 18):
        texts = [figure(value, digits) for value in values]
        if len(set(texts)) == len(set(values)):
            break
    return texts


def short(value: float, decimals: int | None = None) -> str:
    """`value` to one decimal, or to three digits if it is below 10. A half rounds up, as in a spreadsheet."""
    if not value or not abs(value) < 1e15:
        return figure(value)
    if decimals is None:
        decimals = min(9, max(1, 2 - math.floor(math.log10(abs(value)))))
    text = format(Decimal(f"{value:.15g}").quantize(Decimal(10) ** -decimals, ROUND_HALF_UP), "f")
    return text.rstrip("0").removesuffix(".") if decimals else text


def duration(seconds: float) -> str:
    """A rough length of time."""
    if seconds < 90:
        return f"{math.ceil(seconds)} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


def columns_taken(text: str) -> int:
    """The width of `text` in letters, of which a Chinese character takes two."""
    if text.isascii():
        return len(text)
    return sum(2 if east_asian_width(character) in ("W", "F") else 1 for character in text)


def abbreviated(names: Sequence[str], most: int) -> list[str]:
    """Each name in at most so many characters. What is cut is chosen so that they still differ."""
    best = list(names)
    for ending in (most // 2, 0, most - 2):
        texts = [n if len(n) <= most else f"{n[: most - ending - 1]}…{n[len(n) - ending :]}" for n in names]
        if ending == most // 2 or len(set(texts)) > len(set(best)):
            best = texts
    alike: dict[str, list[int]] = {}
    for position, text in enumerate(best):
        alike.setdefault(text, []).append(position)
    for positions in (positions for positions in alike.values() if len(positions) > 1):
        # They differ in their middles.
        start = max(0, len(os.path.commonprefix([names[position] for position in positions])) - most // 3)
        for position in positions if start else ():
            best[position] = f"…{names[position][start : start + most - 2]}…"
    return best


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def listed(noun: str, names: Sequence[str]) -> str:
    """The first few `names`, after their noun."""
    more = f" and {len(names) - NAMES_LISTED} more" if len(names) > NAMES_LISTED else ""
    return f"{noun}{'s' * (len(names) > 1)} {', '.join(names[:NAMES_LISTED])}{more}"


def command_line(words: Sequence[str]) -> str:
    """A command to paste into this system's shell. Those of Windows know only double quotes."""
    if sys.platform != "win32":
        return shlex.join(words)
    return " ".join(word if re.fullmatch(r"[\w+=:./\\-]+", word) else _double_quoted(word) for word in words)


def _double_quoted(word: str) -> str:
    """Backslashes are doubled before a quote, and a quote is written twice."""
    return '"' + re.sub(r'(\\+)(?="|$)', r"\1\1", word).replace('"', '""') + '"'


def section(title: str, lines: list[str], most: int, whole_list: str) -> list[str]:
    """The title over the first `most` lines, or nothing if there are no lines."""
    if not lines:
        return []
    if len(lines) > most:
        lines = [*lines[:most], f"and {len(lines) - most} more in {whole_list}"]
    return [title, *(f"  {line}" for line in lines)]


def file_stem(text: str) -> str:
    """Its words, joined by hyphens, as a part of a file's name. It may be empty."""
    return re.sub(r"\W+", "-", text)[:LONGEST_STEM].strip("-")
