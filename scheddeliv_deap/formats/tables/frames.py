"""A pandas DataFrame as a table."""

import sys
from datetime import date, time, timedelta
from numbers import Number, Rational
from typing import Any

import numpy as np

from scheddeliv_deap.formats.tables.cells.numbers import TOO_LARGE
from scheddeliv_deap.formats.tables.columns.standard_titles import meaning
from scheddeliv_deap.formats.tables.fields import ORDERS, SETUPS
from scheddeliv_deap.formats.tables.table import Row, Table, Unreadable, filled, require_room, trimmed
from scheddeliv_deap.limits import MAX_ROWS


def is_frame(source: object) -> bool:
    return "pandas" in sys.modules and isinstance(source, sys.modules["pandas"].DataFrame)


def frame_table(frame: Any, source: str, key: str = "id") -> Table:
    """Rows are named by their labels. An index that has a name or holds text is the column `key`."""
    require_room(source, len(frame), frame.size, MAX_ROWS)
    vocabulary = SETUPS if key == "from" else ORDERS
    has_key = any(meaning(title, vocabulary).field == key for title in frame.columns)
    titles = list(map(_plain, frame.columns))
    cells = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    is_named = frame.index.name is not None and _plain(frame.index.name) not in titles
    indexed = is_named or (not has_key and any(isinstance(label, str) for label in frame.index))
    if indexed:
        titles.insert(0, _plain(frame.index.name) if is_named else key)
    rows = [Row("of titles", titles)]
    for label, values in zip(frame.index, cells, strict=True):
        if filled(values := list(map(_plain, [label, *values] if indexed else values))):
            rows.append(Row(repr(_plain(label)), values))
    return Table(source, rows, lettered=False)


def _plain(value: Any) -> Any:
    if isinstance(value, str):
        return trimmed(value)
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, Rational) and abs(value) > sys.float_info.max:  # type: ignore[operator]
        return Unreadable(TOO_LARGE)
    if isinstance(value, Number | date | time | timedelta):
        return value
    return Unreadable(f"{value!r:.40} is no plain value")
