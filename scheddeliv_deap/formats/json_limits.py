"""Refusing a JSON file that is too large or too deep, before it is parsed."""

import re

import numpy as np

from scheddeliv_deap.errors import InputError
from scheddeliv_deap.limits import MAX_NESTING, MAX_ORDERS, MAX_ROWS, MAX_STEPS, MAX_VALUES

NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{},'))
DEPTH_STEPS = np.array([(byte in b"[{") - (byte in b"]}") for byte in range(256)])


def require_within_limits(content: bytes) -> None:
    """`content` is UTF-8. Parsing it would take ten times its size in memory."""
    if content.count(b'"processing"') > MAX_ORDERS:
        kind, most = (
            ("steps", MAX_STEPS) if re.search(rb'"steps"\s*:\s*\[', content) else ("orders", MAX_ORDERS)
        )
        if (count := sum(1 for _ in re.finditer(rb'"processing"\s*:\s*\[', content))) > most:
            raise InputError(f"{kind}: there are {count}, and the limit is {most}")
    # Without its escapes, text runs from one quotation mark to the next.
    marks = content.replace(b"\\\\", b"").replace(b'\\"', b"").translate(None, NOT_STRUCTURE)
    if marks.count(b",") > MAX_VALUES or marks.count(b'"') > 4 * MAX_VALUES:
        raise InputError(f"holds more than the limit of {MAX_VALUES:,} values")
    brackets, depth, count = np.frombuffer(marks.replace(b",", b""), np.uint8), 0, 0
    in_text = False
    for part in np.split(brackets, range(1 << 20, len(brackets), 1 << 20)):
        quoted = np.logical_xor.accumulate(np.append(in_text, part == ord('"')))
        steps = DEPTH_STEPS[part] * ~quoted[1:]
        if (depth + steps.cumsum() > MAX_NESTING).any():
            raise InputError(f"the JSON is nested too deeply; the limit is {MAX_NESTING} levels")
        in_text, depth, count = quoted[-1], depth + int(steps.sum()), count + int((steps > 0).sum())
    if count > MAX_ROWS:
        raise InputError(f"holds more than the limit of {MAX_ROWS:,} lists and objects")
