"""The errors that reach a user as a message, without a traceback."""

import difflib
import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

LOG = logging.getLogger("scheddeliv_deap")
VIOLATIONS_SHOWN = 30
# While a file is read, its warnings are kept here, to be shown after how it was understood.
HELD_WARNINGS: ContextVar[list[str] | None] = ContextVar("held warnings", default=None)


class InputError(ValueError):
    """An instance, plan or setting that cannot be used. The message names the place and the cause."""


class RunError(RuntimeError):
    """A run that started and could not finish."""


class OperatorError(RunError):
    """A swapped operator failed, or returned something that the algorithm cannot use."""


@contextmanager
def within(place: object) -> Iterator[None]:
    """Put `place` in front of the message of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def warn(place: object, warning: str) -> None:
    """Tell the user of something that does not stop the run."""
    if (held := HELD_WARNINGS.get()) is None:
        LOG.warning("Warning: %s: %s", place, warning)
    else:
        held.append(f"{place}: {warning}")


def fault_list(message: str, violations: tuple[str, ...]) -> str:
    """`message`, then a line for each of a plan's first violations."""
    more = len(violations) - VIOLATIONS_SHOWN
    rest = [f"and {more} more, which `check` lists"] if more > 0 else []
    return "\n  ".join((f"{message}:", *violations[:VIOLATIONS_SHOWN], *rest))


def suggestion(word: str, known: Iterable[str], cutoff: float = 0.65) -> str:
    """A "did you mean" to end a message with, or nothing if no known word is close."""
    spellings = {each.lower(): each for each in known}
    close = difflib.get_close_matches(word.strip().lower()[:100], spellings, n=1, cutoff=cutoff)
    return f" (did you mean {spellings[close[0]]!r}?)" if close else ""


def require_type(name: str, value: object, *kinds: type, hint: str = "") -> None:
    """Refuse a `value` from Python that is of none of the `kinds`."""
    if not isinstance(value, kinds):
        wanted = " or ".join(kind.__name__ for kind in kinds)
        raise InputError(f"{name} must be of the type {wanted}, not {value!r:.60}{hint}")


def require_count(name: str, value: Any, least: int, most: int | None = None) -> None:
    """Refuse a `value` that is not a whole number from `least` to `most`."""
    whole = hasattr(value, "__index__") and not isinstance(value, bool)
    if not whole or value < least or (most is not None and value > most):
        span = f"of {least} or more" if most is None else f"from {least} to {most}"
        raise InputError(f"{name} must be a whole number {span}, not {value!r}")
