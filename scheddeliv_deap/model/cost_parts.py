"""What a plan's cost is made of."""

from typing import NamedTuple

TITLES = ("weighted delivery time", "lateness", "vehicles, fixed", "vehicles, driving", "orders left out")


class CostParts(NamedTuple):
    """Weighted delivery time, lateness, and the vehicles' two costs. Programs unpack these four."""

    delivery: float
    lateness: float
    fixed: float
    driving: float

    @property
    def unserved(self) -> float:
        return 0.0

    def titled(self) -> list[tuple[str, float]]:
        return list(zip(TITLES, self, strict=False))

    def lines(self) -> list[str]:
        return _lines(self)


class CostPartsWithUnserved(NamedTuple):
    """Those of a plan that also pays for orders which it leaves out."""

    delivery: float
    lateness: float
    fixed: float
    driving: float
    unserved: float

    def titled(self) -> list[tuple[str, float]]:
        return list(zip(TITLES, self, strict=True))

    def lines(self) -> list[str]:
        return _lines(self)


Parts = CostParts | CostPartsWithUnserved


def cost_parts(delivery: float, lateness: float, fixed: float, driving: float, unserved: float) -> Parts:
    served = CostParts(delivery, lateness, fixed, driving)
    return CostPartsWithUnserved(*served, unserved) if unserved else served


def _lines(parts: Parts) -> list[str]:
    """To stand under the cost. There are none where delivery time is all of it."""
    return [f"  {title:22} {part:12.2f}" for title, part in parts.titled() if any(parts[1:])]
