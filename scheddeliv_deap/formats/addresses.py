"""Coordinates for the stops that have only an address, and the file in which a planner corrects them."""

import os
import re
from collections.abc import Callable, Mapping
from contextlib import closing
from dataclasses import replace
from typing import Any, NamedTuple

from scheddeliv_deap.errors import InputError, warn, within
from scheddeliv_deap.formats.csv_output import csv_line, csv_lines
from scheddeliv_deap.formats.decoding import decode
from scheddeliv_deap.formats.draft import Draft
from scheddeliv_deap.formats.files import read_bytes, write_text
from scheddeliv_deap.formats.findings import (
    advise,
    explain,
    recovering,
    refuse,
    rule_out_retries,
    stop_at_faults,
)
from scheddeliv_deap.formats.tables.cells.places import pair_in
from scheddeliv_deap.formats.tables.columns.reader import in_range
from scheddeliv_deap.formats.tables.delimited import delimited_table
from scheddeliv_deap.formats.tables.fields import FORMAT
from scheddeliv_deap.formats.tables.table import Row, keyword, name_in
from scheddeliv_deap.model.roads import CREDIT, Roads
from scheddeliv_deap.model.validation import COORDINATE_LIMITS
from scheddeliv_deap.roads.choice import geocoder_for
from scheddeliv_deap.roads.geocoder import Found

TITLES = ("address", "coordinates", "remark")
NEEDS_A_GEOCODER = (
    "To look addresses up, give a map as --roads or --geocoder, or a Nominatim server's URL as --geocoder."
)


class Wanted(NamedTuple):
    """A stop without coordinates. `place` is where it stands in its file."""

    address: str
    place: str
    locate: Callable[[dict[str, float]], object]


def locate_addresses(draft: Draft, settings: Mapping[str, Any]) -> None:
    """What stands in the file of results goes before any map or server."""
    path = settings.get("addresses")
    if not (wanted := _wanted(draft)):
        return
    book, source = AddressBook(path), settings.get("geocoder")
    if source is None and "roads" in settings and not Roads(settings["roads"]).is_server:
        source = settings["roads"]
    if source is None and not book.remarks:
        advise(NEEDS_A_GEOCODER)
        return
    # A server is slow to ask, and must not be asked for a table that is refused anyway.
    stop_at_faults()
    kept = sum(book.place_of(address) is not None for address in {each.address for each in wanted})
    rule_out_retries()
    if source is not None:
        _look_up(book, [each.address for each in wanted], source)
    for each in wanted:
        remark = book.remarks.get(_key(each.address), "has not been looked up")
        if (place := book.place_of(each.address)) is None:
            refuse(each.place, f"the address {each.address!r} {remark}")
            continue
        each.locate({"lat": place[0], "lon": place[1]})
        if remark.startswith(Found.DOUBT):
            warn(
                each.place,
                f"the address {each.address!r} {remark}. If that is right, clear its remark in {path}",
            )
    how = f"Correct the address, or paste its coordinates into {path}" if path else "Correct the address"
    advise(f"{how}. {NEEDS_A_GEOCODER if source is None else ''}".strip())
    stop_at_faults()
    advise("")
    new = len({each.address for each in wanted}) - kept
    where = [f"{count} in {name}" for count, name in ((new, source), (kept, path)) if count]
    explain(f"Found the addresses: {', and '.join(where)}. Map data {CREDIT}")
    if path and new:
        explain(f"  They are kept in {path}, where you can correct them")


def _wanted(draft: Draft) -> list[Wanted]:
    """A table that has x and y is on no map."""
    stops = [draft.depot, *draft.orders]
    if any("x" in stop and "lat" not in stop for stop in stops):
        return []
    wanted = [
        Wanted(extras.address, place, order.update)
        for order, extras, place in zip(draft.orders, draft.extras, draft.places[1:], strict=True)
        if extras.address and not (order.keys() | extras.refused) & {*COORDINATE_LIMITS, "coordinates"}
    ]
    for index, address in draft.plant_addresses.items():

        def locate(point: dict[str, Any], index: int = index) -> None:
            draft.plants[index] = replace(draft.plants[index], **point)
            draft.depot = draft.depot if index else point

        wanted.append(Wanted(address, draft.plant_places[index], locate))
    if draft.depot_address and not (draft.depot or draft.plants or draft.refused_of_depot):
        wanted.insert(0, Wanted(draft.depot_address, draft.places[0], draft.depot.update))
    return wanted


def _look_up(book: "AddressBook", addresses: list[str], source: str) -> None:
    """A server is asked for each address once, ever. A map is asked again for those that it lacked."""
    is_server = Roads(source).is_server
    missing: dict[str, str] = {}
    for address in addresses:
        if book.place_of(address) is None and not (is_server and _key(address) in book.remarks):
            missing.setdefault(_key(address), address)
    if not missing:
        return
    if is_server and book.path is None:
        raise InputError(
            f"{source}: a server's answers must be kept; name a CSV file for them as `addresses`"
        )
    with closing(geocoder_for(source, len(missing))) as geocoder:
        try:
            for address in missing.values():
                book.add(address, geocoder.find(address))
        finally:
            book.save()


def _key(address: str) -> str:
    return " ".join(address.casefold().replace(",", " ").split())


def _point_in(cell: str) -> tuple[float, float]:
    """A planner may paste a whole candidate, which has its coordinates in brackets at the end."""
    lat, lon = pair_in(re.sub(r".* \(([^()]*)\)$", r"\1", cell[-300:]))
    return in_range("lat", lat), in_range("lon", lon)


class AddressBook:
    """The file of results. Whatever the planner has put in it stays."""

    def __init__(self, path: str | None) -> None:
        self.path = path
        # These three are by an address's key.
        self.remarks: dict[str, str] = {}
        self._places: dict[str, tuple[float, float]] = {}
        self._rows: dict[str, Row] = {}
        self._table = [Row(1, [*TITLES, f"format {FORMAT}"])]
        self._delimiter, self._is_changed = ",", False
        self._columns = list(range(len(TITLES)))
        if path and os.path.lexists(path):
            self._read(path)

    def _read(self, path: str) -> None:
        with within(path):
            content = read_bytes(path)
        table = delimited_table(decode(content, path, None), path)
        if not table.rows:
            return
        titles = list(map(keyword, table.rows[0].cells))
        for title in (t for t in titles if re.fullmatch("format[0-9]{1,9}", t) and int(t[6:]) > FORMAT):
            raise InputError(f"{path}: this release reads formats up to {FORMAT}, not {title[6:]}")
        if missing := [repr(title) for title in TITLES if title not in titles]:
            advice = "if it is no file of addresses, name another as --addresses"
            raise InputError(f"{table.place(table.rows[0])}: there is no column {missing[0]}; {advice}")
        self._table, self._delimiter = table.rows, table.delimiter or ","
        self._columns = [titles.index(title) for title in TITLES]
        for row in table.rows[1:]:
            row.cells[:] = map(name_in, row.cells)
            address, pair, remark = (row.at(column) for column in self._columns)
            key = _key(address)
            with recovering(table.place(row, self._columns[1], TITLES[1])):
                if pair and self._places.setdefault(key, point := _point_in(pair)) != point:
                    raise InputError(f"{address!r} has other coordinates in row {self._rows[key].number}")
            self._rows[key], self.remarks[key] = row, remark or ("" if pair else "has no coordinates")

    def place_of(self, address: str) -> tuple[float, float] | None:
        return self._places.get(_key(address))

    def add(self, address: str, found: Found) -> None:
        key = _key(address)
        if key not in self._rows:
            self._table.append(self._rows.setdefault(key, Row(len(self._table) + 1, [])))
            self._rows[key].put(self._columns[0], address)
        if found.match:
            self._places[key] = (found.match.lat, found.match.lon)
        self._is_changed |= self.remarks.get(key) != found.remark
        self.remarks[key] = found.remark
        self._rows[key].put(self._columns[1], found.match.coordinates if found.match else "")
        self._rows[key].put(self._columns[2], found.remark)

    def save(self) -> None:
        if self.path is None or not self._is_changed:
            return
        text = csv_lines(csv_line(row.cells, delimiter=self._delimiter) for row in self._table)
        try:
            write_text(self.path, text, overwrite=True)
        except OSError as error:
            warn(self.path, f"the addresses that were found cannot be kept: {error.strerror}")
