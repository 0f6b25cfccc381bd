"""TSPLIB's rules for distances and its layouts of a matrix, as Reinelt's TSPLIB 95 defines them."""

from collections.abc import Callable

import numpy as np

from scheddeliv_deap.array_types import Floats

# The rules that the model has itself, which need no matrix.
NATIVE = {"EUC_2D": "euclidean-rounded", "EXACT_2D": "euclidean"}
# TSPLIB's own figures. Better ones would change its distances.
PI, EARTH_RADIUS_KM = 3.141592, 6378.388
# For each layout by rows: the triangle's indices, and its distance from the diagonal.
TRIANGLES = {
    "UPPER_ROW": (np.triu_indices, 1),
    "LOWER_ROW": (np.tril_indices, -1),
    "UPPER_DIAG_ROW": (np.triu_indices, 0),
    "LOWER_DIAG_ROW": (np.tril_indices, 0),
}
# In a symmetric matrix, one triangle by columns is the other by rows.
TRIANGLES |= {
    "LOWER_COL": TRIANGLES["UPPER_ROW"],
    "UPPER_COL": TRIANGLES["LOWER_ROW"],
    "LOWER_DIAG_COL": TRIANGLES["UPPER_DIAG_ROW"],
    "UPPER_DIAG_COL": TRIANGLES["LOWER_DIAG_ROW"],
}
LAYOUTS = ("FULL_MATRIX", *TRIANGLES)


def _nearest(distances: Floats) -> Floats:
    return np.floor(distances + 0.5)


def _straight(a: Floats, b: Floats) -> Floats:
    return np.sqrt(((a - b) ** 2).sum(axis=1))


def degrees(coordinates: Floats) -> Floats:
    """From GEO's form, in which the minutes follow the point."""
    whole = np.trunc(coordinates)
    return whole + 5 * (coordinates - whole) / 3


def _geographical(a: Floats, b: Floats) -> Floats:
    (lat, lon), (lats, lons) = PI * degrees(a) / 180, PI * degrees(b).T / 180
    across = np.cos(lon - lons)
    cosine = ((1 + across) * np.cos(lat - lats) - (1 - across) * np.cos(lat + lats)) / 2
    return np.floor(EARTH_RADIUS_KM * np.arccos(cosine.clip(-1, 1)) + 1)


# Each gives the distances from one point to many.
RULES: dict[str, Callable[[Floats, Floats], Floats]] = {
    "EUC_3D": lambda a, b: _nearest(_straight(a, b)),
    "CEIL_2D": lambda a, b: np.ceil(_straight(a, b)),
    "FLOOR_2D": lambda a, b: np.floor(_straight(a, b)),
    "ATT": lambda a, b: np.ceil(np.sqrt(((a - b) ** 2).sum(axis=1) / 10)),
    "GEO": _geographical,
    **dict.fromkeys(("MAN_2D", "MAN_3D"), lambda a, b: _nearest(abs(a - b).sum(axis=1))),
    **dict.fromkeys(("MAX_2D", "MAX_3D"), lambda a, b: _nearest(abs(a - b).max(axis=1))),
}


def by_rule(rule: str, points: Floats) -> Floats:
    with np.errstate(all="ignore"):
        return np.array([RULES[rule](point, points) for point in points])


def numbers_needed(layout: str, size: int) -> int:
    return size * size if layout == "FULL_MATRIX" else size * (size + (1 if "DIAG" in layout else -1)) // 2


def unpacked(layout: str, numbers: Floats, size: int) -> Floats:
    if layout == "FULL_MATRIX":
        return numbers.reshape(size, size)
    indices, offset = TRIANGLES[layout]
    rows, columns = indices(size, offset)
    matrix = np.zeros((size, size))
    matrix[rows, columns] = matrix[columns, rows] = numbers
    return matrix
