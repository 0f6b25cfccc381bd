"""Dates with the month's name, like March 12, 2026 or Do, 12. März 2026."""

import re
from datetime import date, datetime
from functools import cache
from typing import Any

# Besides English: German, French, Spanish and Dutch.
MONTHS = (
    *("januar jänner janvier janv enero ene januari", "februar février févr febrero februari"),
    *("märz mär mrz mars marzo maart mrt", "avril avr abril abr", "mai mayo mei", "juni juin junio"),
    *("juli juillet juil julio", "août agosto ago augustus", "septembre septiembre"),
    *("oktober okt octobre octubre", "novembre noviembre", "dezember dez décembre déc diciembre dic"),
)
WEEKDAYS = (
    "(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?"
    "|mo|di|mi|do|fr|sa|so|(?:mon|diens|donners|frei|sams|sonn)tag|mittwoch"
)
_DAY, _MONTH = r"[0-9]{1,2}(?:st|nd|rd|th|er|\.)?", r"[^\W\d_]{3,10}\.?"
NAMED = re.compile(
    rf"(?:{_DAY}[ -]?(?:de |of )?{_MONTH}|{_MONTH} ?{_DAY}),?[ -](?:de )?[0-9]{{4}}\b"
    rf"|{_DAY}-{_MONTH}-[0-9]{{2}}\b"
)


def with_plain_date(text: str) -> str:
    """`text` is in lower case. A weekday before its date is dropped, and a named month becomes a number."""
    text = re.sub(rf"^(?:{WEEKDAYS})\.?,? (?=.*[0-9]{{4}})", "", text)
    if (named := NAMED.match(text)) and (day := _day(named[0])):
        return f"{day.isoformat()}{text[named.end() :]}".replace(" at ", " ")
    return text


def _day(text: str) -> date | None:
    try:
        return _parser().parse(text.replace(".", " "), default=datetime(2000, 1, 1)).date()
    except (ValueError, OverflowError):
        return None


@cache
def _parser() -> Any:
    """dateutil guesses at what a text leaves open, so it gets only those with a day, a month and a year."""
    from dateutil.parser import parser, parserinfo

    class Names(parserinfo):
        JUMP = [*parserinfo.JUMP, "de", "er"]  # noqa: RUF012
        MONTHS = [(*own, *more.split()) for own, more in zip(parserinfo.MONTHS, MONTHS, strict=True)]  # noqa: RUF012
        WEEKDAYS: list[Any] = []  # noqa: RUF012

    return parser(Names(dayfirst=True))
