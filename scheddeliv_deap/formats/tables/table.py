"""A table's cells before they mean anything, and the names of places in it."""

import re
import unicodedata
from dataclasses import dataclass
from datetime import date, time, timedelta
from functools import cached_property
from typing import Any, NamedTuple

from scheddeliv_deap.errors import InputError, suggestion
from scheddeliv_deap.formats.csv_output import unescaped
from scheddeliv_deap.formats.findings import plain_numbers
from scheddeliv_deap.limits import MAX_ORDERS, MAX_VALUES

ROWS_ABOVE_HEADER = 50
# The most that a table of orders can have, with its titles, header and depot.
ORDER_ROWS = MAX_ORDERS + ROWS_ABOVE_HEADER + 1
# As many as a spreadsheet program has.
MAX_COLUMNS = 16_384


@dataclass(frozen=True, repr=False)
class Unreadable:
    """A cell without a value. It is a fault only if its column is read, and as text it is blank."""

    cause: str

    def __repr__(self) -> str:
        return ""


class Padded(int):
    """A whole number that its cell shows with zeros in front."""

    text: str


class Shown(float):
    """A number that its cell shows as `text`, with a `unit` or with other text of its format."""

    text: str
    unit: str


class ShownWhole(float):
    """A number below 1 that its cell shows without decimals. pandas saves lengths of time so, in days."""


class Span(NamedTuple):
    """Merged cells. Rows count from 1, and columns from 0."""

    top: int
    left: int
    bottom: int
    right: int

    def __str__(self) -> str:
        return f"{letters(self.left)}{self.top}:{letters(self.right)}{self.bottom}"


class Row(NamedTuple):
    """`number` is as the user sees it. A blank cell is "", and text has no spaces around it."""

    number: Any
    cells: list[Any]

    def at(self, column: int) -> Any:
        return self.cells[column] if column < len(self.cells) else ""

    def put(self, column: int, cell: Any) -> None:
        self.cells.extend([""] * (column + 1 - len(self.cells)))
        self.cells[column] = cell


class Table(NamedTuple):
    """The rows that are not blank. `delimiter` is that of a text file; a DataFrame is not `lettered`.

    `format` is the version that its workbook states, if any.
    """

    source: str
    rows: list[Row]
    delimiter: str | None = None
    lettered: bool = True
    hidden_columns: frozenset[int] = frozenset()
    merged: tuple[Span, ...] = ()
    format: int | None = None

    def place(self, row: Row, column: int | None = None, title: object = "") -> str:
        place = f"{self.source}, row {row.number}"
        if column is None:
            return place
        title = "" if isinstance(title, Unreadable) else title
        if not self.lettered:
            return f"{place}, column {title!r}" if title != "" else f"{place}, column {column + 1}"
        return f"{place}, column {letters(column)}" + (f" ({title!r})" if title != "" else "")


def require_room(source: str, rows: int, cells: int, most_rows: int) -> None:
    """Refuse a table as soon as it is known to have so many."""
    if rows > most_rows:
        limit = f"{MAX_ORDERS} orders" if most_rows == ORDER_ROWS else f"{most_rows:,} rows"
        raise InputError(f"{source}: has too many rows; the limit is {limit}")
    if cells > MAX_VALUES:
        raise InputError(f"{source}: has more than the limit of {MAX_VALUES:,} cells")


def letters(column: int) -> str:
    """A spreadsheet's name for the column that is so far from the first."""
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def filled(cells: list[Any]) -> bool:
    return cells.count("") < len(cells)


def trimmed(text: str) -> str:
    return text.strip().strip("\u200b\u2060").strip()


def keyword(cell: object) -> str:
    """A title or a sheet's name, without its case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", str(cell)).casefold())


def unformatted(cell: Any) -> Any:
    """A number without the text that its format shows around it."""
    return float(cell) if isinstance(cell, Shown) else cell


def name_in(cell: Any) -> str:
    """A cell as an id or a family."""
    if isinstance(cell, str):
        return unescaped(unicodedata.normalize("NFC", re.sub(r"[\x00-\x1f\x7f\ud800-\udfff]+", " ", cell)))
    if isinstance(cell, Unreadable):
        raise InputError(cell.cause)
    if isinstance(cell, date | time | timedelta):
        raise InputError(f"the spreadsheet has turned this name into the date or time {cell}; make it text")
    if isinstance(cell, Padded):
        return cell.text
    if isinstance(cell, Shown):
        plain_numbers()[name_in(cell.text)] = name_in(float(cell))
        return name_in(cell.text)
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)


def as_read(name: str) -> str:
    """The name that comes of a cell which holds `name`."""
    return name_in(trimmed(name))


def _loose(name: str) -> str:
    """Without any of the apostrophes that saving it as CSV may have put before a formula."""
    name = as_read(name)
    if unescaped(name) != name:
        name = name.lstrip(" '")
    return trimmed(name).casefold()


class Names:
    """Finds a name as a table spells it: exactly, as its cell is read, or in another case or format."""

    def __init__(self, names: Any) -> None:
        self.exact = dict.fromkeys(names)
        self._folded: dict[str, str | None] = {}
        for name in self.exact:
            self._folded[_loose(name)] = None if _loose(name) in self._folded else name

    def find(self, name: str) -> str | None:
        if name in self.exact:
            return name
        found = self._spelled.get(name) or self._folded.get(_loose(name))
        return found or self._by_number.get(plain_numbers().get(name, name))

    def spelling(self, name: str) -> str:
        """What to write in a cell, so that `find` gives `name` again."""
        text = as_read(name)
        return name if text == name or (text and self._folded[_loose(name)] == name) else ascii(name)

    @cached_property
    def _by_number(self) -> dict[str, str | None]:
        """One sheet may show 7 as A-007, where another has it plain."""
        found: dict[str, str | None] = {}
        for name in self.exact:
            number = plain_numbers().get(name, name)
            found[number] = None if number in found else name
        return found

    @cached_property
    def _spelled(self) -> dict[str, str]:
        return {self.spelling(name): name for name in self.exact}

    def require(self, name: str, kind: str) -> str:
        """As `find`, but another name is refused as not being a `kind`, such as "a machine"."""
        if (match := self.find(name)) is None:
            close = suggestion(name, self.exact)
            raise InputError(
                f"{name!r} is not {kind}{close or '; there are ' + ', '.join(list(self.exact)[:10])}"
            )
        return match
