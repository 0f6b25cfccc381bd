"""Files past a limit, or with huge values, are read or refused before they take much memory."""

import io
import json
import struct
import time
import zipfile
from contextlib import nullcontext
from pathlib import Path

import pytest

# Set this higher for a longer hunt.
from sample_files import (
    IS_TIMED,
    MOST_SECONDS,
    answered,
    asked,
    on_a_day,
    styled_ods,
    styled_xls,
    styled_xlsx,
)
from village import house

import scheddeliv_deap as sd
from scheddeliv_deap.formats.json_limits import require_within_limits

pytestmark = pytest.mark.usefixtures("no_waiting")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b'{"a":' + b"[" * 20, "nested too deeply; the limit is 20"),
        (b'{"orders":[' + b'{"processing":[]},' * 10_001, "orders: there are 10001, and the limit is 10000"),
        (b'{"a":[' + b"[]," * 1_100_000, "limit of 1,100,000 lists and objects"),
        (b"id,M1\n" + b"a,1\n" * 10_100, "too many rows; the limit is 10000 orders"),
        (b"id" + b",a" * 17_000, "limit of 16384 columns"),
        (b"id,M1\n" + b"a" * 200_000, "a cell is too long"),
    ],
    ids=lambda value: value[:20],
)
def test_a_file_past_a_limit_is_refused(content, message):
    Path("large").write_bytes(content)
    with pytest.raises(sd.InputError, match=message):
        sd.load("large")


def with_xml(sample, *additions):
    """What makes the workbook with more XML. Each addition says before what, which, and how often."""

    def make():
        with zipfile.ZipFile(io.BytesIO(sample())) as old, zipfile.ZipFile(file := io.BytesIO(), "w") as new:
            parts = {name: old.read(name).decode() for name in old.namelist()}
            for before, xml, times in additions:
                (name,) = (name for name in parts if before in parts[name])
                parts[name] = parts[name].replace(before, xml * times + before, 1)
            for name, text in parts.items():
                new.writestr(name, text)
        return file.getvalue()

    return make


def xls_with_a_loop():
    """It says that it is small, and a new sector of zeros then says that its first part follows itself."""
    content = bytearray(styled_xls() + bytes(512))
    directory, table = (512 + 512 * struct.unpack_from("<i", content, at)[0] for at in (48, 76))
    new = len(content) // 512 - 2
    struct.pack_into("<iii", content, 56, 10**6, new, 1)
    struct.pack_into("<i", content, table + 4 * new, -2)
    struct.pack_into("<ii", content, directory + 116, 0, 4096)
    return content


def long_route(more):
    nodes = "".join(f"{n} {n} 0\n" for n in range(1, 3001))
    return f"DIMENSION: 3000\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n{nodes}{more}".encode()


FAR_ROW = ("</sheetData>", '<row r="999999"><c><v>1</v></c></row>', 1)
MERGES = ("</mergeCells>", '<mergeCell ref="B3:B999999"/>', 1000)
STYLES = ("</cellXfs>", '<xf numFmtId="14"/>', 64_000)
STYLED_CELLS = ("</sheetData>", '<c r="A9" s="0"><v>1</v></c><a/>', 50_000)
COLUMNS = ("</cols>", '<col min="20" max="16384" hidden="1"/>', 30_000)
ENTITY = ("<sst", '<!DOCTYPE a [<!ENTITY b "c">]>', 1)
ODS_COLUMNS = (
    "<table:table-row",
    '<table:table-column table:number-columns-repeated="16384" table:visibility="collapse"/>',
    2000,
)
ODS_ROWS = (
    "</table:table>",
    '<table:table-row table:number-rows-repeated="1000000">'
    "<table:table-cell><text:p>a</text:p></table:table-cell></table:table-row>",
    1,
)
# Each has what makes the file, what reads it, and the refusal if there is one.
HUGE = {
    "merges": (with_xml(styled_xlsx, FAR_ROW, MERGES), on_a_day, "row 999999"),
    "styles": (with_xml(styled_xlsx, STYLES, STYLED_CELLS), on_a_day, None),
    "hidden columns": (with_xml(styled_xlsx, COLUMNS), on_a_day, None),
    "a long tag": (with_xml(styled_xlsx, ("><col ", " ", 2 * 10**7)), on_a_day, None),
    "empty rows": (with_xml(styled_xlsx, ("</sheetData>", "<row/>", 10**7)), on_a_day, "too many rows"),
    "tags": (with_xml(styled_xlsx, ("<fonts", "<!---->", 4 * 10**6)), on_a_day, "is damaged"),
    "entities": (with_xml(styled_xlsx, ENTITY), on_a_day, "is damaged"),
    "ods columns": (with_xml(styled_ods, ODS_COLUMNS), on_a_day, None),
    "ods rows": (with_xml(styled_ods, ODS_ROWS), on_a_day, "10000 orders"),
    "xls loop": (xls_with_a_loop, on_a_day, "is damaged"),
    "steps": (lambda: b"1000 9\n" + (b"500" + b" 1 1 1" * 500 + b"\n") * 1000, sd.load, "job 61 goes beyond"),
    "service time": (lambda: long_route("SERVICE_TIME: 1." + "0" * 10**6), sd.load, None),
    "ligatures": (("\ufdfa" * 300).encode, asked, "was not found"),
    "house numbers": (lambda: json.dumps([house("1;" * 10**6)]).encode(), answered, "was not found"),
}


@pytest.mark.parametrize("kind", HUGE)
def test_a_huge_value_is_read_or_refused(kind):
    make, read, message = HUGE[kind]
    Path("huge").write_bytes(make())
    started = time.process_time()
    with pytest.raises(sd.InputError, match=message) if message else nullcontext():
        read("huge")
    if IS_TIMED:
        assert time.process_time() - started < MOST_SECONDS


def test_steps_have_their_own_limit_before_a_file_is_parsed():
    def order(steps):
        return b'{"orders":[{"steps":[' + b'{"processing":[1]},' * steps

    require_within_limits(order(30_000))
    with pytest.raises(sd.InputError, match="steps: there are 30001, and the limit is 30000"):
        require_within_limits(order(30_001))


def test_brackets_in_text_are_no_nesting():
    deepest = b"[" * 20 + json.dumps(['\\"', "\\", "[" * 50])[1:-1].encode() + b"]" * 20
    require_within_limits(deepest)
    with pytest.raises(sd.InputError, match="nested"):
        require_within_limits(b"[" + deepest)


def test_large_files_and_populations_are_refused_before_they_take_memory(monkeypatch):
    with open("huge.json", "wb") as file:
        file.truncate(10**10)
    with pytest.raises(sd.InputError, match="larger than the limit of 500 MB"):
        sd.load("huge.json")
    with pytest.raises(sd.InputError, match="population: the limit for an instance of this size is 612745"):
        sd.solve(sd.generate(200, 4), population=10**6)
    monkeypatch.setattr("scheddeliv_deap.formats.workbooks.workbook.MAX_UNPACKED_BYTES", 10**6)
    with zipfile.ZipFile("bomb.xlsx", "w", zipfile.ZIP_DEFLATED) as bomb:
        bomb.writestr("xl/sharedStrings.xml", bytes(2 * 10**6))
    with pytest.raises(sd.InputError, match="unpacks to more than the limit"):
        sd.load("bomb.xlsx")
