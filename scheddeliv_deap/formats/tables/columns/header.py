"""Sorting a table's columns by their titles: each holds a field, a machine's times or a note."""

import re
from collections import Counter
from functools import cached_property
from typing import Any, NamedTuple

from scheddeliv_deap.errors import InputError, warn
from scheddeliv_deap.formats.findings import is_tried_as_field, refuse
from scheddeliv_deap.formats.note_roles import role_of
from scheddeliv_deap.formats.tables.cells import units
from scheddeliv_deap.formats.tables.cells.clock_times import DATE, day_comes_first
from scheddeliv_deap.formats.tables.cells.words import note_text
from scheddeliv_deap.formats.tables.columns import standard_titles
from scheddeliv_deap.formats.tables.columns.conventions import IGNORE, NOTE, Conventions, Rule
from scheddeliv_deap.formats.tables.columns.header_search import (
    find_header,
    header_and_rows,
    likely_header,
    units_in,
    units_over,
)
from scheddeliv_deap.formats.tables.columns.standard_titles import Meaning
from scheddeliv_deap.formats.tables.fields import FLEET, LOOSE_RANK, ORDERS, Vocabulary
from scheddeliv_deap.formats.tables.table import Row, Table, keyword, letters, name_in
from scheddeliv_deap.limits import MAX_UNITS

TITLES_SHOWN = 12
IN_FORMAT_1 = "since the workbook states format 1; to use it, change the setting `format` to 2"
DATED = ("release", "earliest", "latest", "due", "window")


class Column(NamedTuple):
    """As a `Meaning` says. A column with a `rule` is not in the file: that rule has set its field."""

    position: int
    title: Any
    field: str
    unit: str = ""
    role: str | None = None
    is_confirmed: bool = False
    format: int = 1
    is_per_order: bool = False
    rule: Rule | None = None

    @property
    def label(self) -> str:
        return repr(str(self.title)) if str(self.title) else f"column {letters(self.position)}"


class NoHeaderError(InputError):
    """No row has the titles that the table needs."""


class Header:
    """Each column is in `fields`, in `machines` or `unit_times` by its machine, or in `others`.

    `id_parts` has the further columns that make up an id, and `ignored` those that the planner leaves out.
    `dates` has a point in time's second column, where its date and its time stand apart. `further_units` has
    the other columns of a load that is given in several units.

    The rest names rows by their `id()`. `lines` has those that are one of an order's several lines. The rules
    fill `left_out`, `added_skills`, and `accepted`, which has the cells that need no warning.
    """

    def __init__(
        self,
        table: Table,
        vocabulary: Vocabulary,
        needed: str,
        conventions: Conventions,
        role: str | None = None,
        sheet: str = "",
    ) -> None:
        position = find_header(table, vocabulary, needed, conventions, role)
        is_fleet_without_id = position is None and vocabulary is FLEET
        if is_fleet_without_id:
            position = likely_header(table)
        if position is None:
            raise _no_header(table, role or needed)
        self.table, self.header, self.rows = table, table.rows[position], table.rows[position + 1 :]
        self.above, self.vocabulary, self.conventions = table.rows[:position], vocabulary, conventions
        self.fields: dict[str, Column] = {}
        self.machines: dict[str, Column] = {}
        self.unit_times: dict[str, Column] = {}
        self.id_parts: list[Column] = []
        self.others: list[Column] = []
        self.ignored: list[Column] = []
        self.dates: dict[str, Column] = {}
        self.further_units: list[Column] = []
        self.notes: dict[str, Column] = {}
        self.lines: set[int] = set()
        self.left_out: dict[Rule, list[Row]] = {}
        self.added_skills: dict[int, list[str]] = {}
        self.accepted: set[tuple[int, int]] = set()
        self.sheet = sheet or vocabulary.table
        self.width = max(len(row.cells) for row in (self.header, *self.rows))
        if vocabulary.table in ("orders", "fleet"):
            ids = [n for n, cell in enumerate(self.header.cells) if self._meanings(cell)[0].field == "id"]
            self.header, self.rows = header_and_rows(table, position, ids, self._is_known)
        self._sort_columns(role)
        if is_fleet_without_id:
            self._choose_id()

    def place(self, row: Row, column: Column | None = None) -> str:
        if column is None:
            return self.table.place(row)
        if column.rule:
            return f"{self.table.place(row)}, by the rule in {column.rule.place}"
        return self.table.place(row, column.position, column.title)

    def title_place(self, column: Column) -> str:
        return self.place(self.header, column)

    def require(self, *fields: str, advice: str = "") -> None:
        for field in fields:
            if field not in self.fields:
                raise InputError(f"{self.place(self.header)}: there is no column {field!r}{advice}")

    def of_fields(self, *fields: str) -> list[Column]:
        """The columns of those that the table has."""
        return [self.fields[field] for field in fields if field in self.fields]

    def of_kinds(self, *kinds: str) -> dict[str, Column]:
        return {field: each for field, each in self.fields.items() if self.vocabulary[field].kind in kinds}

    @property
    def clock_columns(self) -> list[Column]:
        return [*self.of_kinds("opening", "closing", "span").values(), *self.dates.values()]

    def notes_of(self, role: str) -> list[Column]:
        notes = (*self.notes.values(), *self.others)
        return [column for column in notes if (column.role or role_of(note_text(column.title))) == role]

    def is_depot(self, row: Row) -> bool:
        key = self.fields.get("id")
        return key is not None and str(row.at(key.position)).casefold() == "depot"

    @cached_property
    def day_first(self) -> bool | None:
        """As the settings say, or the dates of the fields show, or else any date in the table."""
        if self.conventions.day_first is not None:
            return self.conventions.day_first
        own = self._dates_in(self.clock_columns)
        shown = day_comes_first(own, self.conventions.today)
        if shown is None and not any("." in text for text in own):
            notes = self._dates_in([*self.notes.values(), *self.others, *self.ignored])
            return day_comes_first((text for text in notes if "/" in text), self.conventions.today)
        return shown

    def _dates_in(self, columns: list[Column]) -> set[str]:
        cells = {row.at(column.position) for row in self.table.rows for column in columns}
        return {found[0] for cell in cells if isinstance(cell, str) and (found := re.match(DATE, cell))}

    def cells(self, column: Column) -> list[Any]:
        position = column.position
        return [cells[position] if position < len(cells) else "" for _, cells in self.rows]

    def filled(self, column: Column) -> list[Any]:
        """Its cells that are not blank."""
        return [cell for cell in self.cells(column) if cell != ""]

    def _is_known(self, title: str) -> bool:
        return self._meanings(title) != [Meaning()]

    def _meanings(self, title: Any) -> list[Meaning]:
        return self.conventions.meanings(title, self.vocabulary, self.sheet)

    def _sort_columns(self, role: str | None) -> None:
        cells = [self.header.at(index) for index in range(self.width)]
        self.conventions.seen.update(filter(None, map(self.conventions.key_of, cells)))
        stated = list(map(self._meanings, cells))
        for index in (index for index, cell in enumerate(cells) if keyword(cell) == role):
            # It names the rows here, whatever that title means in the export.
            stated[index] = [Meaning("id", role=role, is_confirmed=True)]
        first = {index: meanings[0] for index, meanings in enumerate(stated)}
        self._add_units_from_other_rows(first)
        self._settle_machines(first)
        further = ((index, meaning) for index, meanings in enumerate(stated) for meaning in meanings[1:])
        settled = [(index, self._settled(index, meaning)) for index, meaning in (*first.items(), *further)]
        # By a field, or by a machine and whether its times are per unit: the first column, and its rank.
        taken: dict[tuple[Any, ...], tuple[Column, int]] = {}
        for index, meaning in sorted(settled, key=lambda item: (item[1].rank, item[0])):
            column = Column(index, cells[index], meaning.field or "", meaning.unit, meaning.role)
            column = column._replace(
                is_confirmed=meaning.is_confirmed, format=meaning.format, is_per_order=meaning.per_order
            )
            group = self.fields if meaning.field else self.unit_times if meaning.per_unit else self.machines
            name = meaning.field or meaning.machine
            key = (meaning.field,) if meaning.field else (str(name).casefold(), meaning.per_unit)
            if meaning.field == IGNORE:
                self.ignored.append(column)
            elif name is None or meaning.field == NOTE:
                self.others.append(column._replace(field=""))
            elif key in taken:
                self._add_second(column, meaning.rank, *taken[key])
            else:
                group[name], taken[key] = column, (column, meaning.rank)
        self.others.sort(key=lambda column: column.position)

    def _add_second(self, column: Column, rank: int, rival: Column, rivals_rank: int) -> None:
        """The field's own name beats a synonym. Between two synonyms, only an id is safe to choose."""
        place = self.title_place(column)
        is_note = f"is only a note, since {rival.title!r} is the {column.field}"
        if column.field == "id" and column.is_confirmed and not column.role:
            self.id_parts.append(column)
            return
        if column.field in DATED and column.is_confirmed and column.field not in self.dates:
            self.dates[column.field] = column
            return
        if rank >= LOOSE_RANK and column.field:
            warn(place, is_note)
            self.others.append(column._replace(field="", is_confirmed=True))
            return
        is_spare = column.field == "coordinates" or (column.field == "id" and column.role)
        is_rival = not is_spare and (rank == rivals_rank or (rivals_rank > 0 and column.field != "id"))
        if is_rival and self._has_further_unit(column, rival):
            self.further_units.append(column)
            return
        if is_rival and column.format == 3:
            warn(place, is_note)
        elif is_rival:
            advice = "rename one, or say what each means in a plant file"
            refuse(place, f"means the same as {rival.title!r}; {advice}")
        self.others.append(column._replace(field=""))

    def _has_further_unit(self, column: Column, first: Column) -> bool:
        others = [first, *(each for each in self.further_units if each.field == column.field)]
        if len(others) > MAX_UNITS:
            raise InputError(f"{self.title_place(others[-1])}: the limit is {MAX_UNITS} units")
        own = units.unit_in(column.unit)
        return (
            column.field != ""
            and self.vocabulary[column.field].kind == "load"
            and all(each.unit for each in (column, *others))
            and all(own.factor_to(units.unit_in(each.unit)) is None for each in others)
        )

    def _settled(self, index: int, meaning: Meaning) -> Meaning:
        """What the unit and the cells show of a title that could mean two things."""
        column = Column(index, self.header.at(index), "")
        if meaning.format > 1 and self.table.format == 1:
            warn(self.title_place(column), f"is only a note, {IN_FORMAT_1}")
            return Meaning(NOTE, is_confirmed=True)
        if meaning.format == 3 and self.table.format != 3 and not is_tried_as_field(str(column.title)):
            return Meaning(NOTE, is_confirmed=True)
        if self.vocabulary is not ORDERS:
            return meaning
        if (
            keyword(column.title) in standard_titles.UNCLEAR
            and not meaning.field
            and any(self.filled(column))
        ):
            refuse(self.title_place(column), standard_titles.UNCLEAR_ADVICE)
        if meaning.machine and not meaning.is_confirmed:
            machine = standard_titles.PER_BATCH.sub("", meaning.machine)
            meaning = meaning._replace(machine=machine)
            if re.search(r"(?i)\sper\s", machine):
                cause = "a time is per order, batch or unit; give it for one, as `time NAME per unit`"
                refuse(self.title_place(column), cause)
        if meaning.field == "id" and meaning.role:
            return meaning._replace(rank=2 + len(ORDERS["id"].titles.split(", ")))
        if meaning.field == "weight":
            shown = {meaning.unit, *(units.split_unit(cell)[1] for cell in self.filled(column))}
            if meaning.per_unit or any(units.unit_in(text).kind == units.MASS for text in shown):
                meaning = meaning._replace(field="size", rank=-1 if meaning.is_confirmed else LOOSE_RANK)
        top, bottom = units.rate_in(meaning.unit)
        if bottom == units.unit_in("unit") and (meaning.machine or meaning.field in ("size", "processing")):
            unit = re.split(r"[/\s每]", meaning.unit)[0] if top else ""
            meaning = meaning._replace(per_unit=True, unit=unit)
        if meaning.per_unit and meaning.field:
            return meaning._replace(field=f"unit_{meaning.field}")
        return meaning

    def _add_units_from_other_rows(self, meanings: dict[int, Meaning]) -> None:
        """From a row of units under the header, or from a title over one column or several."""
        under = units_in(self.rows[0]) if self.rows else {}
        if any(meanings[index].field in ("id", "from", "title", "order") for index in under):
            under = {}
        self.rows = self.rows[1:] if under else self.rows
        over = units_over(self.table, self.above[-1], meanings, self.vocabulary) if self.above else {}
        for index, text in (over | under).items():
            if not meanings[index].unit:
                meanings[index] = meanings[index]._replace(unit=text)
            elif index in under and _differ(text, meanings[index].unit):
                place = self.table.place(self.header, index, self.header.at(index))
                refuse(place, f"its unit is {meanings[index].unit!r}, but the row under it says {text!r}")

    def _settle_machines(self, meanings: dict[int, Meaning]) -> None:
        """The other machines' titles show what is part of a name, and whether m3 is one."""
        machines = {index: each for index, each in meanings.items() if each.machine and not each.is_confirmed}
        stated = {index: str(self.header.at(index)) for index in machines}
        stems = Counter(re.sub(r"[\s_-]*(\(.*\)|[^\s_-]+)$", "", title) for title in stated.values())
        numbered = {title[0] for title in stated.values() if re.match(r"(?i)m[ _-]?(?![23]\b)\d", title)}
        for index, meaning in machines.items():
            title, place = stated[index], self.table.place(self.header, index, stated[index])
            ending = re.search(r"[\s_-]*(\((.*)\)|[^\s_-]+)$", title)
            if re.fullmatch("(?i)m[23]", title) and title[0] not in numbered:
                named = (str(self.header.at(position)) for position, each in meanings.items() if each.machine)
                others = [other for other in named if other not in ("m2", "m3")]
                is_volume = title.islower() and bool(others) and (title, others) != ("m2", ["M1"])
                meanings[index] = Meaning() if is_volume else meaning
                reading = "a note" if is_volume else "a machine"
                advice = (
                    f"title it `size ({title.lower()})` if it is the order's size, or `time {title.upper()}`"
                )
                warn(place, f"is read as {reading}; {advice} if it is a machine")
            elif ending is None or ending.start() <= len("time"):
                continue
            elif stems[title[: ending.start()]] > 1:
                if meaning.unit == ending[1] and len(meaning.unit) == 1:
                    meanings[index] = Meaning(machine=name_in(title[len("time") :].lstrip(" :_-")))
            elif not meaning.unit and (ending[2] or units.unit_in(ending[1]).kind == units.TIME):
                advice = "If it is a unit, write (min), (h) or (s)"
                warn(place, f"{ending[1]!r} is read as part of the name, and the times as minutes. {advice}")

    def _choose_id(self) -> None:
        """For a fleet, the first column that tells the rows apart will do."""
        for column in self.others:
            names = list(map(str, self.filled(column)))
            if column.title != "" and len(set(names)) == len(names) >= max(1, len(self.rows) - 1):
                self.others.remove(column)
                self.fields["id"] = column._replace(field="id")
                warn(self.title_place(column), "no column is titled 'id', so this one names the vehicles")
                return
        raise _no_header(self.table, "id")


def _differ(*texts: str) -> bool:
    first, second = map(units.unit_in, texts)
    return first != second and first.kind == second.kind != units.UNKNOWN


def _no_header(table: Table, needed: str) -> NoHeaderError:
    found = "it is empty"
    if (position := likely_header(table)) is not None:
        row = table.rows[position]
        cells = [repr(text[:30]) for text in map(str, row.cells) if text]
        found = f"row {row.number} has {', '.join(cells[:TITLES_SHOWN])}{'…' * (len(cells) > TITLES_SHOWN)}"
    return NoHeaderError(f"{table.source}: no header was found, a row with a title {needed!r}; {found}")
