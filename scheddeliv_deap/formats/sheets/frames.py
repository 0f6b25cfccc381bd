"""A pandas DataFrame as a table."""

import sys
from typing import Any

import numpy as np

from scheddeliv_deap.formats.sheets.table import Row, Table, filled, trimmed


def is_frame(source: object) -> bool:
    return "pandas" in sys.modules and isinstance(source, sys.modules["pandas"].DataFrame)


def frame_table(frame: Any, source: str) -> Table:
    """Rows are named by their labels. An index that has a name or holds text is the first column."""
    titles, cells = list(frame.columns), frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    if frame.index.name is not None and frame.index.name not in titles:
        titles, indexed = [frame.index.name, *titles], True
    elif indexed := any(isinstance(label, str) for label in frame.index) and "id" not in titles:
        titles = ["id", *titles]
    rows = [Row("of titles", list(map(_plain, titles)))]
    for label, values in zip(frame.index, cells, strict=True):
        if filled(values := list(map(_plain, [label, *values] if indexed else values))):
            rows.append(Row(repr(_plain(label)), values))
    return Table(source, rows, lettered=False)


def _plain(value: Any) -> Any:
    if isinstance(value, str):
        return trimmed(value)
    return value.item() if isinstance(value, np.generic) else value
