"""The library's messages as the screen shows them: without the folder's path and without flags."""

import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from scheddeliv_deap.formats.addresses import NEEDS_A_GEOCODER
from scheddeliv_deap.formats.assembly import DRAFT_A_PLANT, NO_VEHICLES
from scheddeliv_deap.model.solvability import ALLOW_UNSERVED

IN_OTHER_WORDS = {
    ALLOW_UNSERVED: "",
    DRAFT_A_PLANT: "",
    NO_VEHICLES: "nothing says which vehicles there are; list them under Fleet",
    NEEDS_A_GEOCODER: "To look addresses up, put a map into the folder, and name it as the setting `roads`.",
    " (--broken)": "",
    "give --finished": "report a late job",
    "give --down": "report that",
    "give --off": "report the vehicle as off",
    "to --left": "for the late trip",
}
FLAG_IN_FRONT = re.compile(r"^--[a-z-]+: ", re.MULTILINE)
PLACE = re.compile(r"(.*?)(?:, sheet '(.*?)')?(?:, row ([0-9]+))?(?:, column ([A-Z]+)(?: \(.*?\))?)?: (.*)")


class Finding(NamedTuple):
    """A fault or a warning. `row` counts from 1, `column` is a letter, and either may be missing."""

    text: str
    is_fault: bool
    file: str = ""
    sheet: str = ""
    row: int = 0
    column: str = ""
    cause: str = ""


def for_screen(text: str, folder: Path) -> str:
    text = without_folder(text, folder)
    for words, others in IN_OTHER_WORDS.items():
        text = text.replace(words, others)
    return FLAG_IN_FRONT.sub("", text).strip()


def without_folder(text: str, folder: Path) -> str:
    """A file that was dropped has its own name again."""
    mark = re.escape(os.sep)
    text = re.sub(rf"{re.escape(str(folder))}{mark}(exports{mark}[0-9]+{mark})?", "", text)
    return re.sub(r"\.plant-[0-9a-f]+\.tmp", "plant.xlsx", text)


def findings_in(lines: Iterable[str], are_faults: bool) -> Iterator[Finding]:
    for line in filter(None, map(str.strip, lines)):
        if re.search(r": there are [0-9]+ errors:$", line):
            continue
        if match := PLACE.fullmatch(line):
            file, sheet, row, column, cause = match.groups("")
            yield Finding(line, are_faults, file, sheet, int(row or 0), column, cause)
        else:
            yield Finding(line, are_faults)
