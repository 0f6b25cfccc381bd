"""Guesses at what an export's columns mean. They go only into a draft, for the planner to confirm."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from scheddeliv_deap.formats.note_roles import CUSTOMER, QUANTITY, REMARKS, role_of
from scheddeliv_deap.formats.sheets import numbers, titles, units
from scheddeliv_deap.formats.sheets.conventions import IGNORE, NOTE
from scheddeliv_deap.formats.sheets.places import is_pair
from scheddeliv_deap.formats.sheets.table import keyword
from scheddeliv_deap.formats.sheets.times import is_clock_time, is_date

# Parts of titles in English, German, Dutch, French, Spanish and Chinese. The first that fits is taken.
PARTS = {
    IGNORE: "price|preis|betrag|umsatz|amount|prijs|prix|precio|金額|單價|價格",
    "id": "^(ord(er)?|auftrags?|beleg|bestell(ung)?|ticket|so|n?commande|pedido)"
    "(s?(no|nr|num|nummer|number|ref|id))?$|單號|訂單|^(no|nr|ref)$",
    "lat": "^lat|breite|緯度|纬度",
    "lon": "^(lon|lng)|längengrad|^länge$|geo.*länge|經度|经度",
    "window": "window|slot|fenster|créneau|時段|時窗",
    "earliest": "frühest|earliest|^(liefer(ung|n)?)?(ab|von)$|from$|最早",
    "latest": "spätest|latest|^(liefer(ung|n)?)?bis$|最晚",
    "due": "deliverby|neededby|promised|termin|fällig|交期|送達|交貨|到貨",
    "unload": "unload|entlad|ablad|卸貨",
    "shelf_life": "shelf|haltbar|保存|保鮮",
    "size": "gewicht|volumen|paletten|pallets|poids|peso|重量|材積|體積",
    QUANTITY: "^qty|^qté|portions|pieces|covers|^stück|aantal|quantit|cantidad|份數|件數",
    "family": "family|familie|produktgruppe|warengruppe|類別",
    "weight": "^prio|dringlich|優先",
    CUSTOMER: "deliverto|soldto|lieferan$|收貨",
}
HIGHER_FIRST = "a higher number goes first; if 1 is the most urgent, give the unit rank"
TIME_WORDS = re.compile(r"(?i)\b(time|duration|laufzeit|dauer|zeit|temps|tiempo)\b|時間|工時")


class Guess(NamedTuple):
    """`reason` is blank if the title is understood as it stands."""

    field: str
    machine: str = ""
    unit: str = ""
    reason: str = ""


def guess_columns(
    header: Sequence[str], shown_units: Sequence[str], cells: Sequence[list[Any]]
) -> list[Guess]:
    """`shown_units` are from a row under the header, and `cells` has each column's, without the blanks.

    No two columns get one field.
    """
    guesses = list(map(_guess, header, shown_units, cells))
    fields = [guess.field for guess in guesses]
    for axis, other in (("lat", "lon"), ("lon", "lat")):
        # "Länge" and "Breite" are also a length and a width.
        if axis in fields and guesses[fields.index(axis)].reason and other not in fields:
            guesses[fields.index(axis)] = Guess(NOTE)
    taken = set()
    for position in sorted(range(len(guesses)), key=lambda position: bool(guesses[position].reason)):
        field = guesses[position].field
        if field in taken:
            guesses[position] = Guess(NOTE, reason=f"another column is the {field}")
        elif field in titles.ORDERS:
            taken.add(field)
    if "id" not in taken:
        distinct = (n for n, column in enumerate(cells) if len(set(map(str, column))) == len(column) > 0)
        first = next((n for n in distinct if guesses[n].field in (NOTE, CUSTOMER)), None)
        if first is not None and guesses[first].field == NOTE:
            guesses[first] = Guess("id", reason="no two of its cells are alike")
    return guesses


def _guess(title: str, shown_unit: str, cells: list[Any]) -> Guess:
    meaning, role = titles.meaning(title, titles.ORDERS), role_of(title)
    words, unit = titles.without_brackets(title)
    worded = "" if unit else titles.unit_among(title, (units.TIME, units.MASS, units.VOLUME))
    if worded:
        words = " ".join(words.replace(worded, " ").split()).strip(" ,._-") or words
    unit = unit or shown_unit or worded
    if cells and all(map(is_date, cells)) and meaning.field != "release":
        return Guess(
            NOTE, reason="if these are the dates of the deliveries, give it the field of their times"
        )
    kind = units.unit_in(unit).kind
    if meaning.machine:
        return Guess("time per unit" if meaning.per_unit else "time", meaning.machine, meaning.unit)
    if meaning.field == "weight" and (kind == units.MASS or keyword(words) == "weight"):
        return Guess("size", unit=meaning.unit, reason="it may be what the order weighs")
    if meaning.field == "coordinates" and not any(map(is_pair, cells)):
        return Guess(NOTE)
    if meaning.field == "weight":
        return Guess("weight", unit=meaning.unit, reason=HIGHER_FIRST)
    if meaning.field and role != CUSTOMER:
        return Guess(meaning.field, unit=meaning.unit)
    if role != REMARKS:
        return Guess(role, reason="from its title" if role == QUANTITY else "")
    if cells and all(map(is_pair, cells)):
        return Guess("coordinates", reason="each cell is a pair of numbers")
    are_times = bool(cells) and all(map(is_clock_time, cells))
    are_spans = are_times and all(
        re.search("[-–~至]", str(cell)[4:]) and str(cell).count(":") == 2 for cell in cells
    )
    field = next((field for field, parts in PARTS.items() if re.search(parts, keyword(words))), None)
    if are_spans:
        return Guess("window", reason="each cell holds two times")
    if field in ("lat", "lon") and kind == units.LENGTH:
        return Guess(NOTE)
    if field == "weight":
        return Guess(field, reason=HIGHER_FIRST)
    if field:
        return Guess(field, unit=unit if kind != units.UNKNOWN else "", reason="from its title")
    if (kind == units.TIME or TIME_WORDS.search(words)) and all(map(_is_amount, cells)):
        machine = TIME_WORDS.sub("", words).strip(" :_-") or "M1"
        return Guess("time", machine, unit, "it holds lengths of time")
    if kind in (units.MASS, units.VOLUME):
        return Guess("size", unit=unit, reason="from its unit")
    return Guess("due", reason="it holds clock times") if are_times else Guess(NOTE)


def _is_amount(cell: Any) -> bool:
    value = units.split_unit(cell)[0]
    return bool(numbers.readings(value)) if isinstance(value, str) else isinstance(value, int | float)
