"""What a column's title means. A title that is not listed here is never guessed at."""

import re
import unicodedata
from typing import NamedTuple

from scheddeliv_deap.formats.sheets.table import keyword, name_in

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
    size="demand, load, volume, quantity, qty, 數量",
    family="product family, setup family",
    release="release time, release date, released",
    unload="unload time, unloading, unloading time, service, service time, 卸貨時間",
    earliest="earliest time, earliest delivery, window start, time window start, tw start, not before, opens",
    latest="latest time, latest delivery, window end, time window end, tw end, not after, closes",
    window="time window, delivery window",
    due="due time, due date, due by, deadline, 交期",
    late_cost="lateness cost, late penalty, tardiness cost, tardiness weight",
    skills="skill, skills needed, required skills",
    shelf_life="",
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
)
DOWNTIME = _vocabulary(machine="machine id", **{"from": "start"}, to="end, until", pause="")
SETUPS = _vocabulary(
    machine="machine id",
    **{"from": "from family, before, from/to"},
    to="to family, after",
    time="setup, setup time, changeover, changeover time, duration, minutes",
)
TIMETABLE = _vocabulary(
    order="", machine="", place_in_line="", vehicle="", trip="", stop="", start="", finish=""
)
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
# Minutes in each unit that a title may state.
TIME_UNITS = {
    **dict.fromkeys(("min", "mins", "minute", "minutes", "分", "分鐘"), 1.0),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours", "小時"), 60.0),
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds", "秒"), 1 / 60),
}
CLOCK_UNITS = ("hhmm", "hmm", "hhmmss", "hmmss")
OTHER_TIME_UNITS = (*CLOCK_UNITS, "mmss", "ms", "d", "day", "days", "week", "weeks", "天")
MASS_UNITS = {
    *("kg", "kgs", "kilo", "kilos", "kilograms", "公斤", "g", "grams"),
    *("t", "ton", "tons", "tonne", "tonnes", "lb", "lbs", "pounds", "oz"),
}
SETTINGS = _vocabulary(
    format="",
    name="",
    vehicles="number of vehicles",
    start_time="start",
    speed="",
    travel="",
    return_to_depot="",
)
SHEETS = _vocabulary(
    orders="order, 訂單",
    fleet="vehicles, 車輛",
    setups="setup, setup times, changeovers",
    downtime="",
    travel="travel times, travel matrix, matrix",
    processing="processing times",
    settings="options",
    help="",
)
_FIELDS = {
    id(vocabulary): {
        keyword(word): (field, rank) for field, words in vocabulary.items() for rank, word in enumerate(words)
    }
    for vocabulary in (ORDERS, FLEET, SETUPS, DOWNTIME, TIMETABLE, SETTINGS, SHEETS)
}


class Meaning(NamedTuple):
    """A title's field and its `rank` among the synonyms, or else its `machine`. `unit` stood in brackets."""

    field: str | None = None
    rank: int = 0
    machine: str | None = None
    unit: str = ""


def meaning(title: object, vocabulary: Vocabulary) -> Meaning:
    if not isinstance(title, str) or len(title) > 200:
        return Meaning()
    words, unit = title, ""
    if bracketed := re.fullmatch(r"(.+?)\s*[(\[\uff08]([^()\[\]]*)[)\]\uff09]", title, re.DOTALL):
        words, unit = bracketed[1], keyword(bracketed[2])
    if unit != "note" and (known := _FIELDS[id(vocabulary)].get(keyword(words))):
        return Meaning(*known, unit=unit)
    if vocabulary is not ORDERS:
        return Meaning()
    if numbered := re.fullmatch(r"[mM\uff4d\uff2d][ _-]?(\d+)", words):
        return Meaning(machine=f"M{unicodedata.normalize('NFKC', numbered[1])}", unit=unit)
    # Brackets that hold no unit belong to the machine's name, as in "time Oven (left)".
    words, unit = (words, unit) if unit in (*TIME_UNITS, *OTHER_TIME_UNITS) else (title, "")
    named = re.fullmatch(r"time[\s:_-]+(\S.*)", words, re.IGNORECASE | re.DOTALL)
    if named and not NO_MACHINE.match(named[1]):
        return Meaning(machine=name_in(named[1]), unit=unit)
    return Meaning()


def is_known(title: object) -> bool:
    """Whether a cell could stand in the header of some table."""
    return keyword(title) == "depot" or any(
        meaning(title, vocabulary) != Meaning() for vocabulary in (ORDERS, FLEET, SETUPS, DOWNTIME)
    )
