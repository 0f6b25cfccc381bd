"""What a plan's cost is made of."""

from collections import namedtuple
from typing import NamedTuple

TITLES = (
    "weighted delivery time",
    "lateness",
    "vehicles, fixed",
    "vehicles, driving",
    "orders left out",
    "the objective's terms",
)


class CostParts(NamedTuple):
    """The parts of a plan's cost, as a named tuple whose items add up to it.

    It has four items. If the plan pays for orders that it leaves out, `unserved` is a fifth. If it
    pays for the terms of an `objective`, it has six, and `terms` is the last.

    Attributes:
        delivery: The sum of each order's `weight` × its delivery time.
        lateness: The sum of each order's `late_cost` × the time by which it misses `due`.
        fixed: The `fixed_cost` of the vehicles that are used.
        driving: The sum of each vehicle's `travel_cost` × its driving time.
    """

    delivery: float
    lateness: float
    fixed: float
    driving: float

    @property
    def unserved(self) -> float:
        """The `skip_cost` of the orders that are left out."""
        return 0.0

    @property
    def terms(self) -> float:
        """The sum of each term of the instance's `objective` × its weight."""
        return 0.0

    def titled(self) -> list[tuple[str, float]]:
        """Each part, after its title.

        :meta private:
        """
        return list(zip(TITLES, self, strict=False))

    def lines(self) -> list[str]:
        """The lines to print under the cost. There are none if delivery time is all of it.

        :meta private:
        """
        return [f"  {title:22} {part:12.2f}" for title, part in self.titled() if any(self[1:])]


_FiveParts = namedtuple("_FiveParts", "delivery lateness fixed driving unserved")
SixParts = namedtuple("SixParts", "delivery lateness fixed driving unserved terms")


class CostPartsWithUnserved(_FiveParts, CostParts):  # type: ignore[misc]
    """The form with five items. Programs unpack four, so only a plan that pays skip costs gets it."""

    __slots__ = ()


class CostPartsWithTerms(SixParts, CostParts):  # type: ignore[misc]
    """The same with six."""

    __slots__ = ()


def cost_parts(
    delivery: float, lateness: float, fixed: float, driving: float, unserved: float, terms: float = 0
) -> CostParts:
    served = CostParts(delivery, lateness, fixed, driving)
    if terms:
        return CostPartsWithTerms(*served, unserved, terms)
    return CostPartsWithUnserved(*served, unserved) if unserved else served
