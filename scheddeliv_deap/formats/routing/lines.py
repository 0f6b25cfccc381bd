"""Lines of numbers, with errors that name the line."""

import math
from typing import NamedTuple

from scheddeliv_deap.errors import InputError
from scheddeliv_deap.limits import MAX_ROWS


class Line(NamedTuple):
    source: str
    number: int
    text: str

    @property
    def place(self) -> str:
        return f"{self.source}, line {self.number}"

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.place}: {cause}")

    def numbers(self, count: int | None = None) -> list[float]:
        """The line's numbers, of which there must be `count`, if that is given."""
        words = self.text.split()
        try:
            values = list(map(float, words))
        except ValueError:
            values = [math.nan]
        if not all(map(math.isfinite, values)) or "_" in self.text:
            raise self.error(f"expected numbers, and found {self.text[:60]!r}")
        if count is not None and len(values) != count:
            raise self.error(f"expected {count} number{'s' * (count > 1)}, and found {len(values)}")
        return values

    def whole(self, name: str, least: int, most: int) -> int:
        """The line's one number, which is whole."""
        (value,) = self.numbers(1)
        if value % 1 or not least <= value <= most:
            raise self.error(f"{name} must be a whole number from {least} to {most}, not {self.text}")
        return int(value)


def lines_of(text: str, source: str) -> list[Line]:
    """Those that are neither blank nor comments."""
    if text.count("\n") > MAX_ROWS:
        raise InputError(f"{source}: has more than the limit of {MAX_ROWS:,} lines")
    lines = (Line(source, number, line.strip()) for number, line in enumerate(text.split("\n"), 1))
    return [line for line in lines if line.text and not line.text.startswith("#")]
