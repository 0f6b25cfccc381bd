"""A table's header: which column holds a field, a machine's times or a note."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from scheddeliv_deap.errors import InputError, warn
from scheddeliv_deap.formats.findings import refuse
from scheddeliv_deap.formats.sheets import titles, units
from scheddeliv_deap.formats.sheets.conventions import IGNORE, NOTE, Conventions
from scheddeliv_deap.formats.sheets.header_row import find_header, likely_header, units_in
from scheddeliv_deap.formats.sheets.table import Row, Table, keyword, letters, name_in
from scheddeliv_deap.formats.sheets.titles import Meaning

TITLES_SHOWN = 12


class Column(NamedTuple):
    """`part` says which half of each cell is meant, where a cell holds two values."""

    position: int
    title: Any
    field: str
    unit: str = ""
    role: str | None = None
    is_confirmed: bool = False
    part: int | None = None

    @property
    def label(self) -> str:
        return repr(str(self.title)) if str(self.title) else f"column {letters(self.position)}"


class NoHeaderError(InputError):
    """No row has the titles that the table needs."""


class Header:
    """Each column is in `fields`, in `machines` or `unit_times` by its machine, or in `others`.

    `id_parts` has the further columns that make up an id, and `ignored` those that the planner leaves out.
    """

    def __init__(
        self,
        table: Table,
        vocabulary: titles.Vocabulary,
        needed: str,
        conventions: Conventions,
        role: str | None = None,
    ) -> None:
        position = find_header(table, vocabulary, needed, conventions, role)
        is_fleet_without_id = position is None and vocabulary is titles.FLEET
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
        self.units_row: Row | None = None
        self._sort_columns()
        if is_fleet_without_id:
            self._choose_id()

    def place(self, row: Row, column: Column | None = None) -> str:
        return (
            self.table.place(row) if column is None else self.table.place(row, column.position, column.title)
        )

    def filled(self, column: Column) -> Iterator[Any]:
        """Its cells that are not blank."""
        return (cell for row in self.rows if (cell := row.at(column.position)) != "")

    def _sort_columns(self) -> None:
        cells = [
            self.header.at(index) for index in range(max(len(r.cells) for r in (self.header, *self.rows)))
        ]
        self.conventions.seen.update(filter(None, map(self.conventions.key_of, cells)))
        meanings = dict(enumerate(self.conventions.meaning(cell, self.vocabulary) for cell in cells))
        self._add_units_from_other_rows(meanings)
        self._settle_machines(meanings)
        for index, meaning in meanings.items():
            meanings[index] = self._settled(index, meaning)
        for index, meaning in sorted(meanings.items(), key=lambda item: item[1].rank):
            column = Column(
                index, cells[index], meaning.field or "", meaning.unit, meaning.role, meaning.is_confirmed
            )
            group = self.fields if meaning.field else self.unit_times if meaning.per_unit else self.machines
            name = meaning.field or meaning.machine
            rival = next(
                (each for key, each in group.items() if key.casefold() == str(name).casefold()), None
            )
            if name == IGNORE and meaning.field:
                self.ignored.append(column)
            elif name is None or meaning.field == NOTE:
                self.others.append(column._replace(field=""))
            elif rival is None:
                group[name] = column
            else:
                self._add_second(column, rival, meaning.rank, meanings[rival.position].rank)
        self.others.sort(key=lambda column: column.position)

    def _add_second(self, column: Column, rival: Column, rank: int, rivals_rank: int) -> None:
        """The field's own name beats a synonym. Between two synonyms, only an id is safe to choose."""
        if column.field == "id" and column.is_confirmed and not column.role:
            self.id_parts.append(column)
            return
        is_spare = column.field == "coordinates" or (column.field == "id" and column.role)
        if not is_spare and (rank == rivals_rank or (rivals_rank > 0 and column.field != "id")):
            advice = "rename one, or say what each means in a plant file"
            refuse(self.place(self.header, column), f"means the same as {rival.title!r}; {advice}")
        self.others.append(column._replace(field=""))

    def _settled(self, index: int, meaning: Meaning) -> Meaning:
        """What the unit and the cells show of a title that could mean two things."""
        column = Column(index, self.header.at(index), "")
        if self.vocabulary is not titles.ORDERS:
            return meaning
        if (
            (cause := titles.UNCLEAR.get(keyword(column.title)))
            and not meaning.field
            and any(self.filled(column))
        ):
            refuse(self.place(self.header, column), cause)
        if meaning.field == "id" and meaning.role:
            return meaning._replace(rank=1 + len(titles.ORDERS["id"]))
        if meaning.field == "weight":
            shown = {meaning.unit, *(units.split_unit(cell)[1] for cell in self.filled(column))}
            if meaning.per_unit or any(units.unit_in(text).kind == units.MASS for text in shown):
                meaning = meaning._replace(field="size", rank=-1 if meaning.is_confirmed else 1)
        if units.rate_in(meaning.unit)[1] == units.unit_in("unit") and (
            meaning.machine or meaning.field in ("size", "processing")
        ):
            top = units.rate_in(meaning.unit)[0]
            meaning = meaning._replace(
                per_unit=True, unit=re.split(r"[/\s每]", meaning.unit)[0] if top else ""
            )
        if meaning.per_unit and meaning.field:
            return meaning._replace(field=f"unit_{meaning.field}")
        return meaning

    def _add_units_from_other_rows(self, meanings: dict[int, Meaning]) -> None:
        """From a row of units under the header, or from a title over one column or several."""
        found: dict[int, str] = {}
        if self.above:
            over = self.above[-1]
            reach = {span.left: span.right for span in self.table.merged if span.bottom == over.number}
            for index, cell in enumerate(over.cells):
                text = titles.without_brackets(cell)[1] or cell if isinstance(cell, str) else ""
                is_group = index > 0 and units.unit_in(text).kind in (units.TIME, units.MASS, units.VOLUME)
                found |= dict.fromkeys(range(index, reach.get(index, index) + 1), text) if is_group else {}
        under = units_in(self.rows[0]) if self.rows else {}
        if any(meanings[index].field in ("id", "from", "title", "order") for index in under):
            under = {}
        if under:
            found |= under
            self.units_row, self.rows = self.rows[0], self.rows[1:]
        for index, text in found.items():
            if index in meanings and not meanings[index].unit:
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
                is_volume = title.islower() and any(
                    each.machine for i, each in meanings.items() if i != index
                )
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
                warn(
                    place,
                    f"{ending[1]!r} is read as part of the name, and the times as minutes. {advice}",
                )

    def _choose_id(self) -> None:
        """For a fleet, the first column that tells the rows apart will do."""
        for column in self.others:
            names = list(map(str, self.filled(column)))
            if column.title != "" and len(set(names)) == len(names) >= max(1, len(self.rows) - 1):
                self.others.remove(column)
                self.fields["id"] = column._replace(field="id")
                warn(
                    self.place(self.header, column),
                    "no column is titled 'id', so this one names the vehicles",
                )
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
