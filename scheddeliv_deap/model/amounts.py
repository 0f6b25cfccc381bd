"""Sizes, pickups and capacities: a plain number, or a number for each of several units."""

from collections.abc import Iterable, Mapping

from scheddeliv_deap.wording import figure

Amount = float | Mapping[str, float]
# The unit of a plain number.
PLAIN = ""


class ByUnit(dict[str, float]):
    """It can be hashed, as the records that hold it can."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))


def frozen(amount: Amount) -> Amount:
    return ByUnit(amount) if isinstance(amount, Mapping) else amount


def by_unit(amount: Amount) -> Mapping[str, float]:
    return amount if isinstance(amount, dict) else {PLAIN: amount}  # type: ignore[dict-item]


def from_units(amounts: Mapping[str, float]) -> Amount:
    return amounts[PLAIN] if amounts.keys() == {PLAIN} else ByUnit(amounts)


def total(amounts: Iterable[Amount]) -> Amount:
    sums: dict[str, float] = {}
    for amount in amounts:
        for unit, number in by_unit(amount).items():
            sums[unit] = sums.get(unit, 0) + number
    return from_units({unit: number for unit, number in sums.items() if number} or {PLAIN: 0})


def larger(one: Amount, other: Amount) -> Amount:
    """Of two in the same units, in each unit."""
    return from_units({unit: max(number, by_unit(other)[unit]) for unit, number in by_unit(one).items()})


def amount_text(amount: Amount, digits: int = 6, plain_unit: str = "") -> str:
    """Such as 40, or 40 kg, 3 crates."""
    parts = (f"{figure(number, digits)} {unit or plain_unit}" for unit, number in by_unit(amount).items())
    return ", ".join(map(str.strip, parts))
