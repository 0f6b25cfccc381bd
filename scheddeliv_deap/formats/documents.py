"""What our JSON files share: parsing, the format version, typed fields and layout."""

import json
import math
import re
from collections.abc import Collection
from pathlib import Path
from typing import Any

import msgspec

from scheddeliv_deap.errors import InputError, suggestion
from scheddeliv_deap.formats.files import AnyPath, read_bytes
from scheddeliv_deap.formats.json_limits import require_within_limits
from scheddeliv_deap.formats.workbooks.workbook import is_workbook

Document = dict[str, Any]

# msgspec's names for types, in a planner's words.
TYPE_NAMES = {
    "float": "a number",
    "int": "a whole number",
    "str": "text",
    "bool": "true or false",
    "array": "a list",
    "object": "an object",
}


def is_json(path: AnyPath, content: bytes) -> bool:
    if Path(path).suffix.lower() == ".json":
        return not is_workbook(content)
    return bool(re.match(rb"[\0\s\xef\xbb\xbf\xfe\xff]*\{", content))


def read_document(path: AnyPath, version: int) -> Document:
    """`parse_document`, for a file. The caller puts its name in front of an error."""
    return parse_document(read_bytes(path), version)


def parse_document(content: bytes, version: int) -> Document:
    """The JSON object in a file of format `version` or an earlier one, without its `format` field."""
    encoding = json.detect_encoding(content)
    try:
        require_within_limits(content.decode(encoding).encode() if encoding[:5] != "utf-8" else content)
        document = json.loads(content, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: broken JSON: {error.msg}") from None
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        raise InputError(f"line {line}: the text is not {error.encoding}; save it as UTF-8") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("a number has too many digits") from None
    if not isinstance(document, dict):
        raise InputError("the file must hold one JSON object, in { }")
    found = document.pop("format", 1)
    if found not in range(1, version + 1) or isinstance(found, bool):
        known = "format 1" if version == 1 else f"formats 1 to {version}"
        raise InputError(f"format: this release reads {known}, not {found!r}")
    return document


def known_fields(place: str, value: Any, known: Collection[str], required: Collection[str] = ()) -> None:
    """Refuse anything but an object of `known` fields, all finite, that has the `required` ones."""
    prefix = f"{place}: " if place else ""
    if not isinstance(value, dict):
        raise InputError(f"{prefix}expected an object, in {{ }}")
    for name, content in value.items():
        if name not in known:
            hint = suggestion(name, known) or f"; the fields are {', '.join(known)}"
            raise InputError(f"{prefix}unknown field {name!r}{hint}")
        if isinstance(content, float) and not math.isfinite(content):
            raise InputError(f"{prefix}{name} must be a finite number, not {content}")
    for name in required:
        if name not in value:
            raise InputError(f"{prefix}the field {name!r} is missing")


def typed(place: str, value: Any, kind: Any) -> Any:
    """`value` as the type `kind`, or an error that says where it differs."""
    try:
        return msgspec.convert(value, kind)
    except msgspec.ValidationError as error:
        cause, _, inner = str(error).partition(" - at `$")
        cause = re.sub(r"`([^`]*)`", lambda quoted: _in_words(quoted[1]), cause)
        raise InputError(f"{place}{inner.rstrip('`')}: {cause[0].lower()}{cause[1:]}") from None
    except UnicodeEncodeError:
        raise InputError(f"{place}: the text holds half of a surrogate pair") from None


def text(place: str, value: Any) -> str:
    """A name or id. People write 7 as readily as "7", so whole numbers count as their digits."""
    name = str(value) if type(value) is int else typed(place, value, str)
    if re.search("[\x00-\x1f\x7f\ud800-\udfff]", name):
        raise InputError(f"{place}: {name!r} holds a control character or broken Unicode")
    return name


def texts(place: str, value: Any) -> tuple[str, ...]:
    """A list of names or ids."""
    return tuple(text(f"{place}[{index}]", item) for index, item in enumerate(typed(place, value, list)))


def layout(document: Document) -> str:
    """JSON for people to read and edit: a line per field, and a line per item of a long field."""
    lines = []
    for name, value in document.items():
        items = list(value.values()) if isinstance(value, dict) else value
        if not isinstance(items, list | tuple) or not any(isinstance(i, dict | list | tuple) for i in items):
            body = _compact(value)
        elif isinstance(value, dict):
            body = "{\n" + ",\n".join(f"    {_compact(k)}: {_compact(v)}" for k, v in value.items()) + "\n  }"
        else:
            body = "[\n" + ",\n".join(f"    {_compact(item)}" for item in value) + "\n  ]"
        lines.append(f"  {_compact(name)}: {body}")
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _compact(value: Any) -> str:
    # `default` unwraps NumPy's scalars.
    return json.dumps(value, ensure_ascii=False, allow_nan=False, default=lambda scalar: scalar.item())


def _in_words(types: str) -> str:
    return " or ".join(TYPE_NAMES.get(name, name) for name in types.split(" | "))


def _without_repeats(pairs: list[tuple[str, Any]]) -> Document:
    document: Document = {}
    for name, value in pairs:
        if name in document:
            owner = dict(pairs).get("id")
            place = "one object" if owner is None else f"the object with id {owner!r}"
            raise InputError(f"the field {name!r} stands twice in {place}")
        document[name] = value
    return document
