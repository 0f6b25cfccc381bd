"""What reading a file finds: how it was understood, its warnings, and all of its faults at once."""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from scheddeliv_deap.errors import HELD_WARNINGS, InputError, warn

# Of the faults that differ only in their row and their values.
ALIKE_SHOWN = 10
FAULTS_SHOWN = 100


@dataclass
class Findings:
    source: str
    understood: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    # What ends the message, if there are faults.
    advice: str = ""
    # The names that are numbers in a format, each with its plain number: {"A-007": "7"}.
    plain_numbers: dict[str, str] = field(default_factory=dict)
    # The titles that were read as fields, though an earlier release took them for notes; and one that is not.
    later_titles: list[str] = field(default_factory=list)
    title_as_note: str | None = None
    may_retry: bool = True

    def show_warnings(self) -> None:
        for warning in dict.fromkeys(self.warnings):
            warn(*warning.split(": ", 1))


_CURRENT: ContextVar[Findings] = ContextVar("findings")


@contextmanager
def collecting(findings: Findings) -> Iterator[None]:
    """Keep all that is found inside. At the end, one InputError names every fault."""
    current, held = _CURRENT.set(findings), HELD_WARNINGS.set(findings.warnings)
    try:
        with recovering():
            yield
        stop_at_faults()
    finally:
        _CURRENT.reset(current)
        HELD_WARNINGS.reset(held)


@contextmanager
def recovering(place: str | None = None) -> Iterator[None]:
    """An InputError ends only what is inside, and is kept as a fault."""
    try:
        yield
    except InputError as error:
        _CURRENT.get().faults.append(str(error) if place is None else f"{place}: {error}")


def refuse(place: str, cause: str) -> None:
    """Keep a fault, and go on reading."""
    _CURRENT.get().faults.append(f"{place}: {cause}")


def plain_numbers() -> dict[str, str]:
    """Those of the reading that is under way, if there is one."""
    return findings.plain_numbers if (findings := _CURRENT.get(None)) else {}


def is_tried_as_field(title: str) -> bool:
    if (findings := _CURRENT.get(None)) is None:
        return True
    findings.later_titles.append(title)
    return title != findings.title_as_note


def rule_out_retries() -> None:
    """For tables that no earlier release can have read, and before a map or a server is asked."""
    _CURRENT.get().may_retry = False


def advise(advice: str) -> None:
    _CURRENT.get().advice = advice


def explain(*lines: str) -> None:
    _CURRENT.get().understood.extend(lines)


def stop_at_faults() -> None:
    """Raise those that were kept, before a step that needs sound data."""
    findings = _CURRENT.get()
    faults = list(dict.fromkeys(findings.faults))
    findings.faults.clear()
    if len(faults) > 1:
        is_in_main = any(fault.startswith(findings.source) for fault in faults)
        source = findings.source if is_in_main else re.split(", (?:sheet|row|line) |: ", faults[0])[0]
        faults = ["\n  ".join([f"{source}: there are {len(faults)} errors:", *_lines(faults)])]
    if faults:
        advice, findings.advice = findings.advice, ""
        raise InputError("\n".join(filter(None, (faults[0], advice))))


def _lines(faults: list[str]) -> list[str]:
    alike = defaultdict(list)
    for fault in faults:
        alike[re.sub(r"'[^']*'|[0-9]+", "", fault)].append(fault)
    lines = []
    for group in alike.values():
        lines += group[:ALIKE_SHOWN]
        if len(group) > ALIKE_SHOWN:
            lines.append(f"  and {len(group) - ALIKE_SHOWN} more like that")
    return lines if len(lines) <= FAULTS_SHOWN else [*lines[:FAULTS_SHOWN], "and more"]
