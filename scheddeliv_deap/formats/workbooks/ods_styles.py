"""Which cells of an .ods workbook show their number divided, as kilograms are to show tonnes."""

import re
from collections.abc import Iterable
from xml.etree.ElementTree import Element

from scheddeliv_deap.formats.workbooks.number_formats import CONDITION, holds

STYLE, NUMBER = (f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("style", "datastyle"))
MOST_PARENTS = 20


class Styles:
    def __init__(self) -> None:
        self._cells: dict[str | None, Element] = {}
        self._numbers: dict[str | None, Element] = {}

    def add(self, elements: Iterable[Element]) -> None:
        for element in elements:
            if element.tag == f"{STYLE}style" and element.get(f"{STYLE}family") == "table-cell":
                self._cells[element.get(f"{STYLE}name")] = element
            elif element.tag in (f"{NUMBER}number-style", f"{NUMBER}currency-style"):
                self._numbers[element.get(f"{STYLE}name")] = element

    def divisor(self, cell_style: str | None, value: float) -> float:
        if (style := self._number_style(cell_style)) is None:
            return 1
        for choice in style.iterfind(f"{STYLE}map"):
            condition = re.search(CONDITION, choice.get(f"{STYLE}condition", ""))
            if condition and holds(value, condition[1], float(condition[2])):
                style = self._numbers.get(choice.get(f"{STYLE}apply-style-name"), style)
                break
        digits = style.find(f"{NUMBER}number")
        return 1 if digits is None else float(digits.get(f"{NUMBER}display-factor", 1))

    def _number_style(self, name: str | None) -> Element | None:
        for _ in range(MOST_PARENTS):
            if (style := self._cells.get(name)) is None:
                break
            if own := style.get(f"{STYLE}data-style-name"):
                return self._numbers.get(own)
            name = style.get(f"{STYLE}parent-style-name")
        return None
