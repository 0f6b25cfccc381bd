"""A table's header: which column holds a field, a machine's times or a note."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from scheddeliv_deap.errors import InputError, warn
from scheddeliv_deap.formats.findings import refuse
from scheddeliv_deap.formats.sheets import titles, units
from scheddeliv_deap.formats.sheets.conventions import IGNORE, NOTE, Conventions
from scheddeliv_deap.formats.sheets.header_row import find_header, likely_header, units_in, units_over
from scheddeliv_deap.formats.sheets.table import Row, Table, keyword, letters, name_in
from scheddeliv_deap.formats.sheets.titles import Meaning

TITLES_SHOWN = 12
DATED = ("release", "earliest", "latest", "due", "window")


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
    `dates` has a point in time's second column, where its date and its time stand apart. `further_units` has
    the other columns of a load that is given in several units.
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
        self.dates: dict[str, Column] = {}
        self.further_units: list[Column] = []
        self._sort_columns(role)
        if is_fleet_without_id:
            self._choose_id()

    def place(self, row: Row, column: Column | None = None) -> str:
        return (
            self.table.place(row) if column is None else self.table.place(row, column.position, column.title)
        )

    def filled(self, column: Column) -> Iterator[Any]:
        """Its cells that are not blank."""
        return (cell for row in self.rows if (cell := row.at(column.position)) != "")

    def _sort_columns(self, role: str | None) -> None:
        cells = [
            self.header.at(index) for index in range(max(len(r.cells) for r in (self.header, *self.rows)))
        ]
        self.conventions.seen.update(filter(None, map(self.conventions.key_of, cells)))
        meanings = dict(enumerate(self.conventions.meaning(cell, self.vocabulary) for cell in cells))
        for index in (index for index, cell in enumerate(cells) if keyword(cell) == role):
            # It names the rows here, whatever that title means in the export.
            meanings[index] = Meaning("id", role=role, is_confirmed=True)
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
        if column.field in DATED and column.is_confirmed and column.field not in self.dates:
            self.dates[column.field] = column
            return
        if rank >= titles.LOOSE_RANK and column.field:
            warn(
                self.place(self.header, column),
                f"is only a note, since {rival.title!r} is the {column.field}",
            )
            self.others.append(column._replace(field="", is_confirmed=True))
            return
        is_spare = column.field == "coordinates" or (column.field == "id" and column.role)
        is_rival = not is_spare and (rank == rivals_rank or (rivals_rank > 0 and column.field != "id"))
        if is_rival and self._has_further_unit(column, rival):
            self.further_units.append(column)
            return
        if is_rival and column.field in titles.FORMAT_3_FIELDS and not column.is_confirmed:
            warn(
                self.place(self.header, column),
                f"is only a note, since {rival.title!r} is the {column.field}",
            )
        elif is_rival:
            advice = "rename one, or say what each means in a plant file"
            refuse(self.place(self.header, column), f"means the same as {rival.title!r}; {advice}")
        self.others.append(column._replace(field=""))

    def _has_further_unit(self, column: Column, first: Column) -> bool:
        others = [first, *(each for each in self.further_units if each.field == column.field)]
        own = units.unit_in(column.unit)
        return (
            column.field in titles.LOAD_FIELDS
            and all(each.unit for each in (column, *others))
            and all(own.factor_to(units.unit_in(each.unit)) is None for each in others)
        )

    def _settled(self, index: int, meaning: Meaning) -> Meaning:
        """What the unit and the cells show of a title that could mean two things."""
        column = Column(index, self.header.at(index), "")
        if meaning.field in titles.FORMAT_2_FIELDS and self.table.format == 1 and not meaning.is_confirmed:
            warn(self.place(self.header, column), f"is only a note, {titles.IN_FORMAT_1}")
            return Meaning(NOTE, is_confirmed=True)
        if self.vocabulary is not titles.ORDERS:
            return meaning
        if (
            (cause := titles.UNCLEAR.get(keyword(column.title)))
            and not meaning.field
            and any(self.filled(column))
        ):
            refuse(self.place(self.header, column), cause)
        if meaning.machine and not meaning.is_confirmed:
            meaning = meaning._replace(machine=titles.PER_BATCH.sub("", meaning.machine))
        if meaning.machine and not meaning.is_confirmed and re.search(r"(?i)\sper\s", meaning.machine):
            cause = "a time is per order, batch or unit; give it for one, as `time NAME per unit`"
            refuse(self.place(self.header, column), cause)
        if meaning.field == "id" and meaning.role:
            return meaning._replace(rank=1 + len(titles.ORDERS["id"]))
        if meaning.field == "weight":
            shown = {meaning.unit, *(units.split_unit(cell)[1] for cell in self.filled(column))}
            if meaning.per_unit or any(units.unit_in(text).kind == units.MASS for text in shown):
                meaning = meaning._replace(
                    field="size", rank=-1 if meaning.is_confirmed else titles.LOOSE_RANK
                )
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
        under = units_in(self.rows[0]) if self.rows else {}
        if any(meanings[index].field in ("id", "from", "title", "order") for index in under):
            under = {}
        self.rows = self.rows[1:] if under else self.rows
        over = units_over(self.table, self.above[-1], meanings) if self.above else {}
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
