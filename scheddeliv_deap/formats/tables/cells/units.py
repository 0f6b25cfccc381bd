"""Units, as they stand in titles, cells and number formats."""

import re
import unicodedata
from functools import lru_cache
from typing import Any, NamedTuple

from scheddeliv_deap.formats.tables.table import Shown, keyword

TIME, MASS, VOLUME, LENGTH = "time", "mass", "volume", "length"
# Hours and minutes with a colon; and lengths of time that are not converted.
CLOCK, OTHER_TIME = "clock", "other time"
PIECES, PACKAGES, MONEY, DEGREES, UNKNOWN = "pieces", "packages", "money", "degrees", "unknown"


class Unit(NamedTuple):
    """`factor` gives minutes, kilograms, litres or kilometres. It is None if there is no conversion."""

    name: str
    kind: str
    factor: float | None = None

    def factor_to(self, other: "Unit") -> float | None:
        if self == other:
            return 1.0
        return (
            self.factor / other.factor if self.kind == other.kind and self.factor and other.factor else None
        )


MINUTES, HOURS = Unit("minutes", TIME, 1), Unit("hours", TIME, 60)
DAYS, KILOMETRES = Unit("days of 24 hours", TIME, 1440), Unit("km", LENGTH, 1)
MINUTES_SECONDS, DOZENS = Unit("minutes:seconds", CLOCK), Unit("dozens", PACKAGES)
_SPELLINGS = {
    MINUTES: "min mins minute minutes minuten minutos minuti mn 分 分鐘 分钟",
    HOURS: "h hr hrs hour hours std stunde stunden heure heures hora horas uur 小時 小时 時 时",
    Unit("seconds", TIME, 1 / 60): "s sec secs second seconds sek sekunde sekunden seconden 秒 秒鐘",
    DAYS: "d day days tag tage tagen jour jours dagen días 天 日",
    Unit("hh:mm", CLOCK): "hhmm hmm hhmmss hmmss uhr",
    MINUTES_SECONDS: "mmss mss minsec minsek minssecs minutesseconds",
    Unit("", OTHER_TIME): "ms week weeks month months shifts wochen monate schichten 週 月",
    Unit("kg", MASS, 1): "kg kgs kilo kilos kilogram kilograms kilogramm 公斤",
    Unit("g", MASS, 0.001): "g gram grams gramm 克 公克",
    Unit("t", MASS, 1000): "t ton tons tonne tonnes tonnen 噸 公噸 吨",
    Unit("lb", MASS, 0.45359237): "lb lbs pound pounds",
    Unit("oz", MASS, 0.028349523125): "oz",
    Unit("台斤", MASS, 0.6): "台斤",
    Unit("litres", VOLUME, 1): "l ltr litre litres liter liters dm3 公升",
    Unit("ml", VOLUME, 0.001): "ml 毫升",
    Unit("m³", VOLUME, 1000): "m3 cbm 立方公尺 立方米",
    KILOMETRES: "km kilometre kilometres kilometer kilometers 公里",
    Unit("m", LENGTH, 0.001): "m metre metres meter meters 公尺 米",
    Unit("miles", LENGTH, 1.609344): "mi mile miles",
    Unit(
        "pieces", PIECES
    ): "pc pcs nos piece pieces unit units item items ea each x st stk stck stück portion"
    " portions portionen meal meals 個 件 份 单位 單位",
    DOZENS: "dozen dozens doz dz dzn dutzend dtz dtzd douzaine docena 打",
    Unit("pallets", PACKAGES): "pal plt pallet pallets palette paletten 棧板",
    Unit("boxes", PACKAGES): "box boxes carton cartons ctn case cases karton kartons 箱 盒",
    Unit("crates", PACKAGES): "crate crates kiste kisten 籃",
    Unit("trays", PACKAGES): "tray trays blech bleche 盤",
    Unit("bags", PACKAGES): "bag bags sack sacks säcke 包 袋",
    Unit("€", MONEY): "€ eur euro euros",
    Unit("$", MONEY): "$ usd us dollar dollars",
    Unit("£", MONEY): "£ gbp",
    Unit("NT$", MONEY): "nt ntd twd 元",
    Unit("¥", MONEY): "¥ jpy cny rmb",
    Unit("CHF", MONEY): "chf",
    Unit("degrees", DEGREES): "° deg degree degrees grad wgs84 n e 度",
}
_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
# Away from a number, these more often say which day or hour is meant.
LABELS = {"d", "day", "tag", "jour", "日", "天", "hour", "stunde", "heure", "hora", "時", "时", "second"}
WITH_UNIT = re.compile(
    r"(?P<front>[A-Z]{0,2}[$€£¥]|EUR|USD|CHF)? ?(?P<number>[-+−]?[0-9.,](?:[0-9.,' \u2019]*[0-9])?)"
    r" ?(?P<unit>(?:[^\W\d_]|[$€£¥°])[^0-9]*(?:(?<=m)[23])?)?"
)


@lru_cache(maxsize=1000)
def unit_in(text: str) -> Unit:
    """Its kind is UNKNOWN if it is not listed here."""
    key = keyword(re.sub(r"(?i)^in\s+", "", text)) or unicodedata.normalize("NFKC", text).strip()
    return _UNITS.get(key) or Unit(key, UNKNOWN)


def kind_in_title(text: str) -> str:
    """The kind of a unit that stands among other words."""
    return UNKNOWN if keyword(text) in LABELS else unit_in(text).kind


def rate_in(text: str) -> tuple[Unit | None, Unit | None]:
    """The two sides of a rate, like €/h or `per hour`. A plain unit has no second side."""
    sides = re.split(r"(?i)[/\uff0f每]|(?:^|[\s_])(?:per|pro|je)[\s_]", text, maxsplit=1)
    top, bottom = (unit_in(side.strip()) if side.strip() else None for side in (*sides, "")[:2])
    return top, bottom


def split_unit(cell: Any) -> tuple[Any, str]:
    """A cell without the unit that it shows, and that unit."""
    if isinstance(cell, Shown):
        return float(cell), cell.unit
    if isinstance(cell, str) and len(cell) < 60 and not cell.isdigit():
        match = WITH_UNIT.fullmatch(unicodedata.normalize("NFKC", cell))
        if match and (match["front"] or match["unit"]):
            return match["number"], (match["front"] or "") + (match["unit"] or "")
    return cell, ""
