"""The rows of an export that hold no record: sums, headings, repeated titles, and "Page 1 of 2"."""

import math
import re
from typing import Any

from scheddeliv_deap.errors import InputError, warn
from scheddeliv_deap.formats.note_roles import ADDRESS, CUSTOMER, PRODUCT
from scheddeliv_deap.formats.tables.cells import numbers, units
from scheddeliv_deap.formats.tables.cells.clock_times import moment_in
from scheddeliv_deap.formats.tables.columns.header import Column, Header
from scheddeliv_deap.formats.tables.fields import PLACES
from scheddeliv_deap.formats.tables.table import Names, Row, keyword

SUMS = re.compile(
    r"(?i)(?:(?:grand |sub[ -]?)?totals?|sum|(?:gesamt|zwischen|end)?summen?|(?:ins)?gesamt|totaal|totale)"
    r"(?:\W.*)?|Σ|.*\s(?:total|ergebnis)|.*[合總总小共]\s*[計计].*"
)
PLAIN_SUMS = {
    *("total", "totals", "subtotal", "grandtotal", "sum", "totaal", "totale"),
    *("summe", "summen", "gesamt", "gesamtsumme", "zwischensumme", "合計", "總計", "小計", "合计", "总计"),
}
# The heading of a group, with the number of its rows.
GROUP = re.compile(r".*\S \([0-9]+\)")
FOOTER = re.compile(
    r"(?i)(?:page|seite)\s*[0-9].*|(?:printed|exported|generated|gedruckt|erstellt|stand:|end of)\W.*"
    r"|.*(?:製表|列印|第 ?[0-9]+ ?頁).*"
)


def drop_summary_rows(header: Header, key: Column, ids: Names | None) -> dict[str, list[Row]]:
    """Take them out of the header's rows, and return them by their kind. A row with one of `ids` stays."""
    places = header.of_fields(*PLACES)
    dropped: dict[str, list[Row]] = {"sums": [], "repeated titles": [], "headings": [], "footer": []}
    kept: list[Row] = []
    sums, is_after_sums = _Sums(), False
    above = {str(row.cells) for row in header.above}
    numeric = [c for field, c in header.fields.items() if field != key.field] + [*header.machines.values()]
    merged = {span.top for span in header.table.merged if span.right > span.left + 1}
    products = header.notes_of(PRODUCT)
    about_order = [*places, *products, *header.notes_of(CUSTOMER), *header.notes_of(ADDRESS)]
    for row in header.rows:
        cells = [cell for cell in row.cells if str(cell)]
        label = row.at(key.position) or next(iter(cells), "")
        text = label if isinstance(label, str) and len(label) < 100 else ""
        is_plain = keyword(text) in PLAIN_SUMS
        goods = [str(row.at(c.position)) for c in products if row.at(c.position) != ""]
        is_line = row.at(key.position) == "" and bool(goods) and not _counts_rows(goods[0], len(kept))
        if goods and row.at(key.position) == "" and not is_line:
            label, text, is_plain = goods[0], goods[0], True
        if (is_line and not is_plain and not _repeats(row, header.header)) or (
            ids and ids.find(str(row.at(key.position)))
        ):
            kept.append(row)
            continue
        # A customer may be called "Total Fitness", but then the row has other words too.
        has_words = any(isinstance(cell, str) and cell != label and cell[0].isalpha() for cell in cells)
        is_labelled = is_plain or (bool(SUMS.fullmatch(text)) and not has_words)
        has_place = any(row.at(column.position) != "" for column in places)
        has_id = row.at(key.position) != ""
        is_footer = not has_place and _is_footer(cells, is_after_sums and len(header.header.cells) > 3)
        amounts = [c for c in numeric if _amount(row.at(c.position))] if is_labelled or is_footer else []
        may_be_sums = is_labelled or not (has_id or has_place or has_words)
        must_fit = places if has_place else amounts if has_id and not is_plain and not places else []
        if _repeats(row, header.header) or (above and str(row.cells) in above):
            kind = "repeated titles"
        elif may_be_sums and sums.match(row, kept, must_fit):
            kind = "sums"
        elif (
            is_labelled and not has_place and (places or not has_id or (is_plain and row is header.rows[-1]))
        ):
            kind = "sums"
            if len(cells) > 1:
                warn(header.place(row), f"{label!r} is left out as a row of sums, though it does not add up")
        elif (len(cells) == 1 and row.number in merged) or (
            about_order and GROUP.fullmatch(text) and all(row.at(c.position) == "" for c in about_order)
        ):
            kind = "headings"
        elif is_footer and not amounts:
            kind = "footer"
        else:
            if is_plain:
                warn(header.place(row), f"{label!r} does not add up the rows above, so it is read like them")
            kept.append(row)
            is_after_sums = False
            continue
        dropped[kind].append(row)
        is_after_sums |= kind == "sums"
    header.rows = kept
    return {kind: rows for kind, rows in dropped.items() if rows}


def _counts_rows(text: str, rows: int) -> bool:
    """Whether this is what a row of sums has in place of a product."""
    things = "(products?|items?|lines?|orders?|artikel|produkte|positionen)"
    return keyword(text) in PLAIN_SUMS or bool(re.fullmatch(f"(?i)(alle?|[0-9]+) {things}|{rows}", text))


def _repeats(row: Row, header: Row) -> bool:
    return all(cell in ("", header.at(index)) for index, cell in enumerate(row.cells)) and (
        len(row.cells) - row.cells.count("") > 1
    )


def _is_footer(cells: list[Any], is_after_sums: bool) -> bool:
    if not cells or not isinstance(cells[0], str) or len(cells) > 3:
        return False
    return bool(FOOTER.fullmatch(cells[0][:200])) or (is_after_sums and len(cells) == 1)


class _Sums:
    """The sums of each column, of all rows so far and of those since the last row of sums."""

    def __init__(self) -> None:
        self._counted = 0
        self._all: dict[int, float] = {}
        self._recent: dict[int, float] = {}

    def match(self, row: Row, before: list[Row], must_fit: list[Column]) -> bool:
        """Whether `row` adds up the rows `before` it: in some column, and in each of `must_fit`."""
        for each in before[self._counted :]:
            for index, value in enumerate(map(_amount, each.cells)):
                self._all[index] = self._all.get(index, 0) + value
                self._recent[index] = self._recent.get(index, 0) + value
        self._counted = len(before)
        fitting = {
            index
            for index, value in enumerate(map(_amount, row.cells))
            if value
            and any(math.isclose(value, s.get(index, 0), rel_tol=1e-4) for s in (self._all, self._recent))
        }
        matches = (
            all(c.position in fitting for c in must_fit) if must_fit else bool(fitting) and len(before) > 1
        )
        if matches:
            self._recent = {}
        return matches


def _amount(cell: Any) -> float:
    """0 for anything but a number or a length of time. A comma is taken as the decimal mark."""
    try:
        cell = units.split_unit(cell)[0]
        if isinstance(cell, str) and ":" not in cell:
            fits = numbers.readings(cell)
            return fits.get(",", fits.get(".", 0)) if re.search(r"\.[0-9]{3}|,", cell) else fits.get(".", 0)
        moment = moment_in(cell)
        return numbers.number_in(cell, None) if moment is None else moment.minutes or 0
    except InputError:
        return 0
