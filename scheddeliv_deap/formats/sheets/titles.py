"""What a column's title means. A title that is not listed here is never guessed at."""

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from scheddeliv_deap.formats.sheets import units
from scheddeliv_deap.formats.sheets.table import keyword, name_in
from scheddeliv_deap.model.record_fields import DAY_FIELDS, DURATIONS

Vocabulary = dict[str, tuple[str, ...]]


def _vocabulary(**synonyms: str) -> Vocabulary:
    return {field: (field, *filter(None, words.split(", "))) for field, words in synonyms.items()}


# Of several titles for an id, the one that is listed first is the id.
ORDERS = _vocabulary(
    id="order id, order no, order number, order nr, order, job id, job, customer id, customer no, node, name,"
    " customer, 訂單編號, 訂單, 編號",
    weight="priority, importance, 權重",
    x="x coord, x coordinate, easting",
    y="y coord, y coordinate, northing",
    lat="latitude, 緯度",
    lon="longitude, lng, long, 經度",
    coordinates="lat lon, lat long, lat lng, lon lat, latitude longitude, gps, location, place, 座標, 經緯度",
    size="demand, load, volume",
    quantity="qty, 數量",
    family="product family, setup family",
    release="release time, release date, released",
    unload="unload time, unloading, unloading time, service, service time, 卸貨時間",
    earliest="earliest time, earliest delivery, window start, time window start, tw start, not before, opens",
    latest="latest time, latest delivery, window end, time window end, tw end, not after, closes",
    window="time window, delivery window",
    windows="time windows, delivery windows",
    parking="parking time",
    pickup="",
    due="due time, due date, due by, deadline, 交期",
    late_cost="lateness cost, late penalty, tardiness cost, tardiness weight",
    skills="skill, skills needed, required skills",
    shelf_life="",
    used_at="time of use",
    batch_load="",
    skip_cost="unserved cost",
    processing="processing time, production time",
    pin_machine="pinned machine",
    pin_vehicle="pinned vehicle",
)
FLEET = _vocabulary(
    id="vehicle id, vehicle, truck, van, name",
    capacity="max load, payload",
    fixed_cost="",
    travel_cost="driving cost, cost per minute",
    count="number of vehicles",
    max_trips="trips, maximum trips",
    loading="loading time",
    shift_start="",
    shift_end="",
    shift="",
    skills="skill",
    plant="",
    **{"break": "breaks, break duration"},
    break_start="break window",
    max_duration="",
    max_orders="",
    travel_factor="",
    profile="",
)
PLANTS = {"id": ("id", "plant", "name"), "machines": ("machines",)}
PLANTS |= {field: ORDERS[field] for field in ("x", "y", "lat", "lon", "coordinates")}
DOWNTIME = _vocabulary(
    machine="machine id", **{"from": "start"}, to="end, until", pause="", daily="every day"
)
MACHINES = _vocabulary(machine="machine id, id, name", batch_capacity="", working_hours="", pause="")
ROUTINGS = _vocabulary(
    product="",
    step="",
    machine="machine id",
    time="time per order, time per batch",
    unit_time="time per unit",
    after="",
    min_wait="",
    max_wait="",
    family="",
    batch_load="batch load per unit",
    shelf_life="",
)
SETUPS = _vocabulary(
    machine="machine id",
    **{"from": "from family, before, from/to"},
    to="to family, after",
    time="setup, setup time, changeover, changeover time, duration",
)
LEGS = _vocabulary(
    **{"from": "origin, from id"},
    to="destination, to id",
    time="travel time, driving time, drive time, duration, travel",
)
OWN_TITLES = _vocabulary(title="column, your title", field="meaning, means", machine="", unit="", guess="")
TIMETABLE = _vocabulary(
    order="", step="", machine="", place_in_line="", vehicle="", trip="", stop="", start="", finish=""
)
# A table of format 1 may have these titles over columns that mean something else.
FORMAT_2_FIELDS = {*DAY_FIELDS, "shift", "pin_machine", "pin_vehicle"}
IN_FORMAT_1 = "since the workbook states format 1; to use it, change the setting `format` to 2"
# A table of an earlier format may have these.
FORMAT_3_FIELDS = (
    *("used_at", "batch_load", "unit_batch_load", "daily", "windows", "parking", "pickup"),
    *("plant", "break", "break_start", "max_duration", "max_orders", "travel_factor", "profile"),
)
# These may have a column for each of several units.
LOAD_FIELDS = ("size", "unit_size", "pickup", "capacity")
# These could be either of two fields, and the wrong one would give a wrong plan.
UNCLEAR = {
    "readytime": "name it `release` if making cannot start before it, or `earliest` if delivery cannot",
    "ready": "name it `release` if making cannot start before it, or `earliest` if delivery cannot",
}
# After `time`, these words speak of the order, and name no machine.
NO_MACHINE = re.compile(
    r"(?i)(of|to|for|at|in|on)[\s_]|(slots?|windows?|frame|limit|stamp|zone|due|ordered|placed|received|created"
    r"|delivered|promised|requested|from|until|total)$"
)
SETTINGS = _vocabulary(
    format="",
    name="",
    vehicles="number of vehicles",
    start_time="start",
    speed="",
    travel="",
    roads="",
    profile="",
    road_factor="",
    return_to_depot="",
    objective="",
    just_in_time="",
    depot="plant",
    depot_x="",
    depot_y="",
    depot_lat="depot latitude",
    depot_lon="depot longitude, depot lng",
    driver_columns="drivers columns",
    operator_columns="operators columns",
    encoding="",
    decimal="",
)
SHEETS = _vocabulary(
    orders="order, 訂單",
    fleet="vehicles, 車輛",
    setups="setup, setup times, changeovers",
    downtime="",
    travel="travel times, travel matrix, matrix",
    processing="processing times",
    settings="options",
    columns="",
    products="",
    routings="routing",
    machines="",
    plants="",
    customers="",
    help="",
)
_FIELDS = {
    id(vocabulary): {
        keyword(word): (field, rank) for field, words in vocabulary.items() for rank, word in enumerate(words)
    }
    for vocabulary in (
        *(ORDERS, FLEET, SETUPS, DOWNTIME, MACHINES, PLANTS, ROUTINGS, LEGS),
        *(OWN_TITLES, TIMETABLE, SETTINGS, SHEETS),
    )
}


BRACKETS = re.compile(r"(.*?)\s*[(\[\uff08\u3010]([^()\[\]]*)[)\]\uff09\u3011](.*)", re.DOTALL)
PER_BATCH = re.compile(r"(?i)\s+per\s+(batch|load)\b")
BEFORE_UNIT = re.compile(r"(?i)[\s_]+in[\s_]+|\s*[/,]\s*|[\s_-]+")
PER = re.compile(
    r"(?i)(?:[\s_]+per[\s_]+|\s*/\s*)(unit|piece|item|order)(?![^\W_]| \d)|^(unit)[\s_]+(?=time)|\s(each)$"
)
# After a machine's name, these may well be part of it, as in "time Line H".
NAME_ENDINGS = re.compile(r"[A-Z]|(?i:d|days?|second|hour|std|tag|時|时|日)")
# The kinds of unit that may follow a field's title without brackets.
UNITS_AFTER = {
    **dict.fromkeys(
        (*DURATIONS, "processing", "time", "unit_time", "min_wait", "max_wait", "break"), (units.TIME,)
    ),
    **dict.fromkeys(("release", "earliest", "latest", "due"), (units.TIME,)),
    **dict.fromkeys(("size", "weight", "capacity", "pickup"), (units.MASS, units.VOLUME)),
    **dict.fromkeys(("x", "y"), (units.LENGTH,)),
}
# The rank of a title like `weight kg`. Beside another title for its field, it is a note.
LOOSE_RANK = 50


class Meaning(NamedTuple):
    """A title's field and its `rank` among the synonyms, or else its `machine`.

    `role` is that of a note. `is_confirmed` says that the planner stated all this in the sheet `columns`.
    """

    field: str | None = None
    rank: int = 0
    machine: str | None = None
    unit: str = ""
    per_unit: bool = False
    role: str | None = None
    is_confirmed: bool = False


def meaning(title: object, vocabulary: Vocabulary) -> Meaning:
    if not isinstance(title, str) or len(title) > 200:
        return Meaning()
    words, unit = without_brackets(title)
    if keyword(unit) == "note":
        return Meaning()
    if field := _field(words, unit, vocabulary):
        return field
    if vocabulary in (LEGS, SETUPS) and len(title) > 2 and units.unit_in(title).kind == units.TIME:
        return Meaning("time", 1, unit=title)
    if vocabulary is not ORDERS:
        return Meaning()
    per = PER.search(words)
    plain = (words[: per.start()] + words[per.end() :]).strip() if per else words
    found = _field("processing" if per and keyword(plain) == "time" else plain, unit, ORDERS)
    if found is None or found.field not in ("processing", "size", "weight", "batch_load"):
        found = _machine(plain, unit, "" if per else title)
    is_per_unit = per is not None and (per[1] or "").lower() != "order"
    return found._replace(per_unit=True) if is_per_unit and found != Meaning() else found


def without_brackets(title: str) -> tuple[str, str]:
    """A title, and what its last brackets hold."""
    match = BRACKETS.fullmatch(title, max(0, *map(title.rfind, "([\uff08\u3010")))
    if match is None or not (before := title[: match.start()].strip()):
        return title, ""
    after, unit = match[3].rstrip(), match[2].strip()
    return (before + after, unit) if not after or units.unit_in(unit).kind == units.TIME else (title, "")


def _field(words: str, unit: str, vocabulary: Vocabulary) -> Meaning | None:
    fields = _FIELDS[id(vocabulary)]
    if known := fields.get(keyword(words)):
        return Meaning(*known, unit=unit)
    for head, tail in () if unit else _endings(words):
        known = fields.get(keyword(head))
        # "Service hours" may be when the customer is open.
        if (
            known
            and units.kind_in_title(tail) in UNITS_AFTER.get(known[0], ())
            and keyword(head) != "service"
        ):
            return Meaning(known[0], LOOSE_RANK, unit=tail)
    return None


def unit_among(title: str, kinds: tuple[str, ...]) -> str:
    """That of a title like "Saw hrs", if it is of one of these kinds. One letter counts only at the end."""
    words = re.findall(r"[^\W_]+", re.sub("(小時|分鐘|公斤)", r" \1 ", title))
    candidates = [*words[-1:], *(word for word in words if len(word) > 1)]
    sure = (word for word in candidates if not NAME_ENDINGS.fullmatch(word))
    return next((word for word in sure if units.kind_in_title(word) in kinds), "")


def _endings(words: str) -> Iterator[tuple[str, str]]:
    return ((words[: gap.start()], words[gap.end() :]) for gap in BEFORE_UNIT.finditer(words))


def _machine(words: str, unit: str, title: str) -> Meaning:
    """Brackets that hold no unit belong to the name, which is then read from the whole `title`."""
    stated = words
    for head, tail in () if unit else _endings(words):
        is_named = NAME_ENDINGS.fullmatch(tail) and words[len(head) : -len(tail)].strip(" _-") == ""
        if units.unit_in(tail).kind == units.TIME and not is_named and keyword(head) != "time":
            words, unit = head, tail
            break
    if numbered := re.fullmatch(r"[mM\uff4d\uff2d][ _-]?(\d+)", words):
        return Meaning(machine=f"M{unicodedata.normalize('NFKC', numbered[1])}", unit=unit)
    if words != stated and units.unit_in(unit) == units.MINUTES:
        # Stored plans and tables of set-ups call this machine by its whole title.
        words = stated
    elif title and unit and not _is_unit(unit):
        words, unit = title, ""
    named = re.fullmatch(r"time[\s:_-]+(\S.*)", words, re.IGNORECASE | re.DOTALL)
    if named and not NO_MACHINE.match(named[1]):
        return Meaning(machine=name_in(named[1]), unit=unit)
    return Meaning()


def _is_unit(text: str) -> bool:
    kinds = {side.kind for side in units.rate_in(text) if side}
    return bool(kinds & {units.TIME, units.CLOCK, units.OTHER_TIME}) or units.rate_in(text)[0] is None


def is_known(title: object) -> bool:
    """Whether a cell could stand in the header of some table."""
    return keyword(title) == "depot" or any(
        meaning(title, vocabulary) != Meaning() for vocabulary in (ORDERS, FLEET, SETUPS, DOWNTIME)
    )
