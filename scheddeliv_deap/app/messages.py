"""The library's messages as the screen shows them: without the folder's path and without flags."""

import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from scheddeliv_deap.app.folder import PLANT
from scheddeliv_deap.formats.addresses import NEEDS_A_GEOCODER
from scheddeliv_deap.formats.assembly import DRAFT_A_PLANT, NO_VEHICLES
from scheddeliv_deap.model.solvability import ALLOW_UNSERVED

IN_OTHER_WORDS = {
    ALLOW_UNSERVED: "",
    DRAFT_A_PLANT: "",
    NEEDS_A_GEOCODER: "To look addresses up, put a map into the screen's folder, and name it under Plant.",
    "give one like --speed 30km/h": "give one under Plant, like 30 km/h",
    "give it like --start-time 2026-03-02": "choose the day to plan",
    "give --start-time for another": "choose the day to plan for another",
    "with --encoding": "under Plant, More settings",
    "give --encoding": "give its encoding under Plant, More settings",
    "say --decimal . or --decimal ,": "give the decimal mark under Plant, More settings",
    "give --vehicles N for another": "give another under Fleet",
    "keep the run's, and give the present time as --now": "it must be an export of this day",
    "; to hold it back, give it a release": ", so it cannot be late yet",
    " (--broken)": "",
    "give --finished": "report a late job",
    "give --down": "report the machine as down",
    "give --off": "report the vehicle as off",
    "to --left": "for the late trip",
}
# What a new plant lacks: by some words of the reader's message, the sheet to fill in and what to do there.
TO_FILL_IN = {
    "a clock time needs the start of the plan": ("settings", "Under Plant, say when work starts"),
    "no row has the id 'depot'": ("settings", "Under Plant, say where the plant is"),
    "no column is a machine's": (
        "products",
        "Under Products, add your machines and their times. If the export has those, say so under Columns",
    ),
    "nothing says where the customers are": ("customers", "Under Customers, say where each one is"),
    NO_VEHICLES: ("fleet", "Under Fleet, list your vehicles"),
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
    """A file that was dropped has its own name again."""
    mark = re.escape(os.sep)
    text = re.sub(rf"{re.escape(str(folder))}{mark}(exports{mark}[0-9]+{mark})?", "", text)
    text = re.sub(r"\.plant-[0-9a-f]+\.tmp", PLANT, text)
    for words, others in IN_OTHER_WORDS.items():
        text = text.replace(words, others)
    return FLAG_IN_FRONT.sub("", text).strip()


def findings_in(lines: Iterable[str], are_faults: bool) -> Iterator[Finding]:
    for line in filter(None, map(str.strip, lines)):
        if re.search(r": there are [0-9]+ errors:$", line):
            continue
        if missing := next((advice for words, advice in TO_FILL_IN.items() if words in line), None):
            yield Finding(missing[1], are_faults, PLANT, missing[0])
        elif match := PLACE.fullmatch(line):
            file, sheet, row, column, cause = match.groups("")
            yield Finding(line, are_faults, file, sheet, int(row or 0), column, cause)
        else:
            yield Finding(line, are_faults)
