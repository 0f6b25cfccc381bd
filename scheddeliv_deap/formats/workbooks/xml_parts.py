"""Parsing the XML in a workbook's archive, in time and memory that a small archive cannot blow up."""

from collections import deque
from collections.abc import Iterator
from functools import cache
from typing import IO, Any
from xml.etree.ElementTree import Element, XMLPullParser

CHUNK = 1 << 14
# Opening and closing ones, of the elements that are in memory at once. An emptied row counts as one.
MOST_TAGS = 3_000_000


def elements(file: IO[bytes], record: str = "") -> Iterator[Element]:
    """Each element, when it ends. One named `record`, such as a row, is emptied once it has been seen."""
    parser: Any = XMLPullParser()
    records = tags = size = 0
    while True:
        # Expat parses an unfinished tag again for each chunk, so the chunks grow while no record ends.
        chunk = file.read(max(CHUNK, size // 4))
        tags, size = tags + chunk.count(b"<"), size + len(chunk)
        if records + tags > MOST_TAGS or b"<!ENTITY" in chunk:
            raise ValueError("no spreadsheet program writes such XML")
        if chunk:
            parser.feed(chunk)
        else:
            parser.close()
        for _, element in parser.read_events():
            yield element
            if local_name(element.tag) == record:
                element.clear()
                records, tags, size = records + 1, 0, 0
        if not chunk:
            return


def root(file: IO[bytes]) -> Element:
    return deque(elements(file), maxlen=1).pop()


@cache
def local_name(tag: str) -> str:
    """Without its namespace, in which the strict and the transitional form of .xlsx differ."""
    return tag.rpartition("}")[2]
