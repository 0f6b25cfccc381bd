"""From a text file's bytes to its text. A code page is chosen only where the text makes sense in it alone."""

import codecs
import re

from scheddeliv_deap.errors import InputError, warn

# UTF-32's marks come first, since UTF-16's begin them.
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
CODE_PAGES = {"cp1252": "Windows-1252", "cp950": "Big5"}
ADVICE = "save it as UTF-8, or name its encoding with --encoding, such as cp1252, big5, gbk or shift_jis"
# Enough text to judge a code page by.
SAMPLE = 200_000
FOREIGN = re.compile(r"[^\x00-\x7f]+")
# In Western text, a few accented letters stand together at most, and a sign stands alone.
SIGN = r"[\xa0\xad€£¥§©®™°²³µ·×±¼½¾ªº¡¿«»\u2018\u2019\u201a“”„–—…•\xb4]"
WESTERN = re.compile(rf"{SIGN}?\xa0?[À-ÖØ-öø-ÿŒœŠšŽžŸ]{{0,3}}\xa0?{SIGN}?")
# Big5's signs and its 5,401 common characters. Text in another East Asian code page strays from them.
COMMON_BIG5 = (b"\xa1\x40", b"\xc6\x7e")


def decode(content: bytes, source: str, encoding: str | None) -> str:
    """The text, with plain line ends. The file's own mark comes before `encoding`."""
    marked = next((name for mark, name in MARKS.items() if content.startswith(mark)), None)
    if known := marked or encoding or _unmarked_utf16(content):
        text = _strictly(content, source, known)
    else:
        try:
            text = content.decode()
        except UnicodeDecodeError as error:
            text = _by_code_page(content, source, content.count(b"\n", 0, error.start) + 1)
    for found, plain in (("\ufeff", ""), ("\r\r\n", "\n"), ("\r\n", "\n"), ("\r", "\n")):
        text = text.replace(found, plain)
    text = text.rstrip("\x1a\x00")
    if "\x00" in text:
        line = text.count("\n", 0, text.index("\x00")) + 1
        raise InputError(f"{source}, line {line}: this is not text, nor a kind of file that can be read")
    return text


def _unmarked_utf16(content: bytes) -> str | None:
    even, odd = content[:2000:2].count(0), content[1:2000:2].count(0)
    if 8 * abs(even - odd) > min(len(content), 2000):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _strictly(content: bytes, source: str, encoding: str) -> str:
    try:
        return content.decode(encoding)
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(f"{source}, line {line}: the text is not {encoding}; {ADVICE}") from None


def _by_code_page(content: bytes, source: str, line: int) -> str:
    readings = {}
    for encoding, makes_sense in (("cp1252", _is_western), ("cp950", _is_chinese)):
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if makes_sense(text):
            readings[encoding] = text
    if len(readings) != 1:
        both = " or ".join(f"{_example(text)!r} in {CODE_PAGES[name]}" for name, text in readings.items())
        cause = f"the text may be {both}" if both else "the text is not UTF-8, Windows-1252 or Big5"
        raise InputError(f"{source}, line {line}: {cause}; {ADVICE}")
    ((encoding, text),) = readings.items()
    warn(source, f"read as {CODE_PAGES[encoding]}. If {_example(text)!r} looks wrong, give --encoding")
    return text


def _is_western(text: str) -> bool:
    runs = set(FOREIGN.findall(text))
    # Part of the file is UTF-8 if such a pair shows.
    mixed = any(re.search("[ÂÃ][\xa0-\xbf]", run) for run in runs)
    # Most of Big5's common characters show as a sign with a letter stuck to it.
    stuck = re.search(r"[\xad¥§©®³·±¼½¾ªº][@-~À-ÿ]|[°«»¡¿µ\xb4²£][@-~À-ÿ][\xa1-\xbf]|[°»µ\xb4²£][À-ÿ]", text)
    return not (mixed or stuck) and all(WESTERN.fullmatch(run) for run in runs)


def _is_chinese(text: str) -> bool:
    characters = "".join(FOREIGN.findall(text))[:SAMPLE]
    common = sum(COMMON_BIG5[0] <= each.encode("cp950", "replace") <= COMMON_BIG5[1] for each in characters)
    # An accented letter and its neighbour can pass for one character, in the middle of a Latin word.
    in_words = len(re.findall(r"(?<![^\x00-\x7f])[^\x00-\x7f][a-z]|[a-z][^\x00-\x7f](?![^\x00-\x7f])", text))
    return common >= 0.85 * len(characters) and in_words < len(characters) / 2


def _example(text: str) -> str:
    """The first word that is not plain ASCII."""
    first = next(FOREIGN.finditer(text)).start()
    words = re.split(r'[\x00- ,;"|]', text[max(0, first - 12) : first + 12])
    return next(word for word in words if not word.isascii())
