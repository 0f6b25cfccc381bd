"""The table of fields, `fields.csv`. It drives reading, the templates and the manual's page of fields."""

import csv
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import NamedTuple

from scheddeliv_deap.formats.tables.cells.units import LENGTH, MASS, TIME, VOLUME
from scheddeliv_deap.formats.tables.table import keyword

# The latest format that is read, and that of a template, which states nothing newer.
FORMAT, TEMPLATE_FORMAT = 3, 2
# The rank of a title like `weight kg`. Beside another title for its field, it is a note. So is a later title.
LOOSE_RANK = 50
# The fields that say where a row is.
PLACES = ("x", "y", "lat", "lon", "coordinates")


class Kind(NamedTuple):
    """`meaning` is for the manual. `units` are the kinds that may follow a title without brackets."""

    meaning: str = ""
    units: tuple[str, ...] = ()
    is_text: bool = False


KINDS = {
    **dict.fromkeys(("id", "name", "text", "plant", "profile"), Kind(is_text=True)),
    **dict.fromkeys(("pattern", "setting", "sheet"), Kind()),
    **dict.fromkeys(("number", "quantity", "count", "trips", "factor", "speed"), Kind("number")),
    **dict.fromkeys(("opening", "closing"), Kind("clock time", (TIME,))),
    "words": Kind("words", is_text=True),
    "answer": Kind("yes or no", is_text=True),
    "span": Kind("clock times", is_text=True),
    "place": Kind("degrees", is_text=True),
    "breaks": Kind("minutes", (TIME,), is_text=True),
    "duration": Kind("minutes", (TIME,)),
    "load": Kind("load", (MASS, VOLUME)),
    # With such a unit, a weight is what the order weighs.
    "priority": Kind("number", (MASS, VOLUME)),
    "distance": Kind("distance", (LENGTH,)),
    "degrees": Kind("degrees"),
    "money": Kind("money"),
    "rate": Kind("money per minute"),
}


class Field(NamedTuple):
    """A row of `fields.csv`.

    `format` is the one that it came with. In a table of an earlier one, its title may mean something else, as
    may its `later_titles`, which came with the latest. In those, `a/b c` stands for `a c` and `b c`.
    `is_of_line` says that the lines of one order may differ in it. `hints` is a pattern for the titles
    that a draft takes for it, in lower case.
    """

    name: str
    kind: str
    is_of_line: bool
    format: int
    titles: str
    later_titles: str
    help: str
    hints: str

    def spellings(self) -> Iterator[tuple[str, int, int]]:
        """Each title, with its rank and its format. Of two titles for an id, the lower rank is the id."""
        for rank, title in enumerate(filter(None, (self.name, *self.titles.split(", ")))):
            yield title, rank, self.format
        for pattern in filter(None, self.later_titles.split(", ")):
            for words in product(*(word.split("/") for word in pattern.split())):
                yield " ".join(words), LOOSE_RANK + 1, FORMAT


class Vocabulary(dict[str, Field]):
    """A table's fields by name. `described` has also the patterns of titles, such as `time NAME`."""

    def __init__(self, table: str) -> None:
        self.table, self.described = table, [field for tables, field in _FIELDS if table in tables]
        super().__init__((field.name, field) for field in self.described if field.kind != "pattern")
        self.by_title: dict[str, tuple[str, int, int]] = {}
        for field in self.values():
            for title, rank, since in field.spellings():
                self.by_title.setdefault(keyword(title), (field.name, rank, since))

    def __missing__(self, name: str) -> Field:
        """A field per unit is of the same kind as the field itself."""
        if not name.startswith("unit_"):
            raise KeyError(name)
        return self[name.removeprefix("unit_")]

    def units_after(self, field: str | None) -> tuple[str, ...]:
        return KINDS[self[field].kind].units if field and field in self else ()


def _read_fields() -> list[tuple[list[str], Field]]:
    lines = Path(__file__).with_suffix(".csv").read_text("utf-8").splitlines()[1:]
    return [
        (tables.split(), Field(name, kind, of == "line", int(since), *texts))
        for tables, name, kind, of, since, *texts in csv.reader(lines, delimiter=";")
    ]


_FIELDS = _read_fields()
SHEETS, TIMETABLE = Vocabulary("sheets"), Vocabulary("timetable")
TABLES = {name: vocabulary for name in SHEETS if (vocabulary := Vocabulary(name))}
ORDERS, FLEET, SETUPS, DOWNTIME = (TABLES[name] for name in ("orders", "fleet", "setups", "downtime"))
LEGS, SETTINGS, OWN_TITLES, RULES = (TABLES[name] for name in ("travel", "settings", "columns", "rules"))
ROUTINGS, MACHINES, PLANTS = (TABLES[name] for name in ("routings", "machines", "plants"))
