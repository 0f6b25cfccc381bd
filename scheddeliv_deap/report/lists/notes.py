"""The orders' notes in the lists: their columns, their cells, and the warnings among them."""

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

from scheddeliv_deap.formats.note_roles import (
    ADDRESS,
    CUSTOMER,
    PHONE,
    PRODUCT,
    QUANTITY,
    REMARKS,
    ROLES,
    address_of,
    role_of,
)
from scheddeliv_deap.formats.tables.cells.words import ANSWERS, is_nothing
from scheddeliv_deap.model.amounts import amount_text
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.records import Order
from scheddeliv_deap.model.timetable import note_titles

# More columns of remarks than this share one.
REMARKS_APART = 2
# Without the country's code.
MOST_PHONE_DIGITS, MOST_AREA_DIGITS = 13, 5
# A remark is a warning if its text or its title holds one of these, or one of the plant's own.
WARNING_WORDS = (
    *("allerg", "anaphyla", "caution", "danger", "fragile", "hazard", "warning"),
    *("achtung", "gefahr", "vorsicht", "zerbrechlich", "過敏", "过敏", "易碎", "危險", "危险", "警告"),
)


class Cell(NamedTuple):
    text: str
    link: str | None = None
    is_warning: bool = False


class Notes:
    """`titles` has those of the notes by their role."""

    def __init__(self, instance: Instance) -> None:
        self._orders, origin = instance.orders, instance._origin
        self._warning_words = [word.casefold() for word in (*WARNING_WORDS, *origin.warning_words)]
        self.titles: dict[str, list[str]] = {role: [] for role in ROLES}
        for title in note_titles(instance.orders):
            self.titles.get(origin.roles.get(title) or role_of(title), self.titles[REMARKS]).append(title)

    def columns(self, titled: list[str], role: str) -> Iterable[tuple[str, list[str]]]:
        """Each with its title and its notes: for those that are `titled`, or else for those of the role."""
        notes = titled or self.titles[role]
        if not titled and len(notes) > {ADDRESS: 1, REMARKS: REMARKS_APART}.get(role, math.inf):
            return [(role.capitalize(), notes)]
        return ((title.capitalize() if title in ROLES else title, [title]) for title in notes)

    def say(self, column: str) -> bool:
        """Whether the notes hold what one of our own columns would show."""
        if column == "Place":
            return all(order.notes.keys() & self.titles[ADDRESS] for order in self._orders)
        if column == "Size" and self.titles[QUANTITY]:
            title = self.titles[QUANTITY][0]
            return all(order.notes.get(title) == amount_text(order.size) for order in self._orders)
        return False

    def cell(self, order: Order, titles: list[str]) -> Cell:
        notes = {title: order.notes[title] for title in titles if order.notes.get(title)}
        text, is_warning = ", ".join(notes.values()), any(map(self._is_warning, notes, notes.values()))
        if len(titles) > 1 and titles[0] in self.titles[REMARKS]:
            text = "\n".join(map(": ".join, notes.items()))
        elif len(titles) > 1 and titles[0] in self.titles[ADDRESS]:
            text = address_of(notes.values())
        elif titles[0] in self.titles[PHONE] and _is_one_phone_number(text):
            return Cell(text, "tel:" + re.sub(r"[^+0-9]", "", text))
        return Cell(text, None, is_warning)

    def text(self, order: Order, role: str) -> str:
        return ", ".join(order.notes[title] for title in self.titles[role] if order.notes.get(title))

    def label(self, order: Order) -> str:
        """What it is and who gets it, as far as its notes say."""
        return " for ".join(filter(None, (self.text(order, PRODUCT), self.text(order, CUSTOMER))))

    def _is_warning(self, title: str, text: str) -> bool:
        if (
            title not in self.titles[REMARKS]
            or not text
            or is_nothing(text)
            or ANSWERS.get(text.casefold()) is False
        ):
            return False
        words = f"{title}\n{text}".casefold()
        return any(word in words for word in self._warning_words)


def _is_one_phone_number(text: str) -> bool:
    """A slash or a dash may follow an area code. After more digits, it stands between two numbers."""
    if not re.fullmatch(r"\+?[0-9][0-9 ./-]{4,24}|\([0-9]+\)[0-9 -]{4,20}", text):
        return False
    national = re.sub(r"^(\+|00)[0-9]{2}", "", text)
    digits = [
        len(re.sub("[^0-9]", "", part)) for part in re.split("/| - |(?<=[0-9]{6}) (?=[0-9]{6})", national)
    ]
    return sum(digits) <= MOST_PHONE_DIGITS and sum(digits[:-1]) <= MOST_AREA_DIGITS
