"""Random damage to a file, of the kinds that suit its format."""

import io
import json
import re
import zipfile

WORDS = (
    *("0", "-1", "-0", "1e999", "1e15", "1e-320", "nan", "inf", "1.234", "1,5", "\u0663", "²"),
    *("08:30", "25:61", "99999:00", "9999-12-31", "0001-01-01", "2026-03-02 08:00", "1-2", "null", "true"),
    *("depot", "start", "M1", "id", "to", "from", "time x", "(s)", "EOF", "台", "=1", "#N/A", "\\ud800"),
    *("1.5 h", "3 kg", "(kg)", "per unit", "Total", "52.1, 5.1", "no road", "rank", "0 days", "quantity"),
    *("", "[]", "{}", '""', *" \n\t\0\r\"'\\,;:[{"),
    *("1", "2", "500", "1000", "16384", "1048576", "2147483648", "1e308", "-1e308", "XFD1", "A1:XFD1048576"),
    *("9" * 400, "9" * 5000, "0." + "0" * 400 + "1"),
    *(
        piece * 30_000
        for piece in ("a", "1", " ", "1 ", "1;", "a ", "-", "(", "'", "\n", "\ufdfa", "e\u0301")
    ),
)
JSON_VALUES = (
    None,
    True,
    0,
    -1,
    0.5,
    2,
    10**15,
    10**400,
    1e308,
    5e-324,
    float("inf"),
    [],
    {},
    [[]],
    "\ud800",
)
FORMAT_PARTS = (
    *(
        "0",
        "00",
        "#",
        "#,##0",
        "0.00",
        "?/?",
        "E+00",
        "General",
        "[h]",
        "mm",
        "yyyy",
        "AM/PM",
        '"h"',
        '" kg"',
    ),
    *(
        "[<1]",
        "[>=1000]",
        "[=0]",
        "[Red]",
        "[$€-407]",
        "[$-F400]",
        "_)",
        "* ",
        "0" * 300,
        *'hmsdy:;,.%@-"\\[ 時',
    ),
)


def spoiled(content, rng):
    """Mostly so that the file still parses, since the rules behind the parser are the ones to try."""
    if content.startswith(b"PK") and rng.random() < 0.9:
        return _in_a_part(content, rng)
    if content.startswith((b"PK", b"\xd0\xcf")):
        return _bytes(content, rng)
    if content.startswith((b"{", b"[")) and rng.random() < 0.7:
        return _json(content, rng)
    return _words(content, rng)


def _times(rng):
    return range(rng.choice([1, 1, 1, 2, 5]))


def _words(content, rng):
    parts = re.split(rb'([\s,;:"<>=\[\]{}])', content)
    for _ in _times(rng):
        at, kind = rng.randrange(len(parts)), rng.random()
        if kind < 0.65:
            parts[at - at % 2] = rng.choice(WORDS).encode()
        elif kind < 0.75:
            parts[at] = rng.choice(parts)
        elif kind < 0.85:
            parts[at] = rng.randbytes(rng.randint(0, 3))
        elif kind < 0.95:
            parts.insert(
                at, b"".join(parts[at : at + rng.randint(1, 40)])[:300] * rng.choice([1, 1, 1, 1000])
            )
        else:
            parts = parts[: at + 1]
    return b"".join(parts)


def _bytes(content, rng):
    """Sizes and positions stay, so that the rest is still found."""
    changed, used = bytearray(content), [at for at, byte in enumerate(content) if 0 < byte < 255]
    for _ in _times(rng):
        new = rng.choice(
            [rng.randbytes(1), rng.randbytes(8), b"\0", b"\1\0\0\0", b"\xff\xff", b"\xff\xff\xff\x7f"]
        )
        at = max(0, rng.choice(used) - rng.choice([0, 0, 1, 2, 4]))
        changed[at : at + len(new)] = new
    return bytes(changed)


def _in_a_part(content, rng):
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(file := io.BytesIO(), "w") as new:
        victim = rng.choice(
            [name for name in old.namelist() if re.search("sheet|String|book|styles|content", name)]
        )
        spoil = rng.choice([_words, _xml, _xml, _xml])
        for name in old.namelist():
            new.writestr(name, spoil(old.read(name), rng) if name == victim else old.read(name))
    return file.getvalue()


def _xml(content, rng):
    """A value or a text is replaced, or an element is dropped or repeated."""
    for _ in _times(rng):
        if rng.random() < 0.75:
            found = list(re.finditer(rb'(?<==")(?!http|urn)[^"]*|(?<=>)[^<\n]+', content))
            word = re.sub('[\0"]', "", rng.choice(WORDS)).encode()
            new = rng.choice([word, word, word, *(rng.choice(found)[0] for _ in found[:1])])
            span = rng.choice(found).span() if found else (0, 0)
        else:
            found = list(re.finditer(rb"(?=(<([\w:]+)[^>]*/>|<([\w:]+)[^<]*>.{0,400}?</\3>))", content))
            span = rng.choice(found).span(1) if found else (0, 0)
            new = content[slice(*span)][:500] * rng.choice([0, 2, 1000])
        content = content[: span[0]] + new + content[span[1] :]
    return content


def _json(content, rng):
    """A value is replaced, dropped or repeated, or a field is renamed."""
    document = json.loads(content)
    places = list(_places(document))
    values = [json.dumps(owner[key]) for owner, key in places]
    for owner, key in rng.sample(places, len(_times(rng))):
        kind, other = rng.random(), json.loads(rng.choice(values))
        if kind < 0.75 and (isinstance(owner, dict) or key < len(owner)):
            owner[key] = rng.choice(
                [other, rng.choice(JSON_VALUES), rng.choice(JSON_VALUES), rng.choice(WORDS)]
            )
        elif isinstance(owner, list):
            owner[key : key + 1] = owner[key : key + 1] * rng.choice([0, 2, 100])
        elif kind < 0.9:
            del owner[key]
        else:
            owner[rng.choice([*WORDS, "\ud800"])] = owner.pop(key)
    return json.dumps(document).encode()


def _places(value):
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, key
        yield from _places(value[key])
