"""A number in a workbook means what its format shows: an id, a phone number, a clock time or tonnes."""

import io
import zipfile
from pathlib import Path

import openpyxl
import pytest
from spreadsheets import ods_bytes, write_workbook, xls_bytes

import scheddeliv_deap as sd


def shown_in_each_format(value, form, text, title):
    """The order of a workbook whose column `title` shows `value` as `text`."""
    header = ["id", "x", "y", "M1", title] if title != "id" else ["id", "x", "y", "M1"]
    column = header.index(title)
    rows = [header, ["depot", 0, 0], ["a", 1, 2, 3, None]]
    rows[2][column] = value
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.active.cell(3, column + 1).number_format = form
    book.save("orders.xlsx")
    Path("orders.xls").write_bytes(xls_bytes(rows, {column: form}))
    attributes = f'office:value-type="float" office:value="{value}"'
    rows[2][column] = [f"<table:table-cell {attributes}><text:p>{text}</text:p></table:table-cell>"]
    Path("orders.ods").write_bytes(ods_bytes(rows))
    return [
        sd.load(f"orders.{kind}", vehicles=1, start_time="06:00").orders[0] for kind in ("xlsx", "xls", "ods")
    ]


@pytest.mark.parametrize(
    ("value", "form", "text"),
    [
        (800, "00\\:00", "08:00"),
        (800, '0":"00', "8:00"),
        (800, "00\\.00", "08.00"),
        (8, '0":00"', "8:00"),
        (80000, "00\\:00\\:00", "08:00:00"),
        (800, '00\\:00" Uhr"', "08:00 Uhr"),
    ],
)
def test_digits_that_are_shown_as_a_clock_time_are_that_time(value, form, text):
    assert [order.latest for order in shown_in_each_format(value, form, text, "latest")] == [120] * 3


US_PHONE = "[<=9999999]###\\-####;\\(###\\)\\ ###\\-####"


@pytest.mark.parametrize(
    ("value", "form", "text"),
    [
        (7, '"A-"000', "A-007"),
        (1234, '"A-"000', "A-1234"),
        (7, '"ORD"0', "ORD7"),
        (7, '"A-"General', "A-7"),
        (7, '"2026-"000', "2026-007"),
        (2125551234, US_PHONE, "(212) 555-1234"),
        (5551234, US_PHONE, "555-1234"),
        (223456789, "[<=99999999]####\\-####;\\(0#\\)\\ ####\\-####", "(02) 2345-6789"),
        (612345678, '0#" "##" "##" "##" "##', "06 12 34 56 78"),
        (1234, "####\\-####", "-1234"),
    ],
)
def test_an_id_or_a_note_is_read_as_it_is_shown(value, form, text):
    assert [order.id for order in shown_in_each_format(value, form, text, "id")] == [text] * 3
    assert [order.notes for order in shown_in_each_format(value, form, text, "phone")] == [
        {"phone": text}
    ] * 3


@pytest.mark.parametrize("is_the_columns", [False, True])
@pytest.mark.parametrize(
    ("value", "text", "tonnes"), [(1500, "1.5 t", 1.5), (1540, "1,5 t", 1.54), (400, "400 kg", 0.4)]
)
def test_an_ods_number_that_is_shown_in_thousands_is_read_so(value, text, tonnes, is_the_columns):
    style = "" if is_the_columns else 'table:style-name="cell"'
    cell = (
        f'<table:table-cell {style} office:value-type="float" office:value="{value}"><text:p>{text}</text:p>'
    )
    rows = [
        ["size (t)", "id", "x", "y", "M1"],
        [None, "depot", 0, 0],
        [[cell + "</table:table-cell>"], "a", 1, 2, 3],
    ]
    content = zipfile.ZipFile(io.BytesIO(ods_bytes(rows))).read("content.xml").decode()
    if is_the_columns:
        column = '<table:table-column table:default-cell-style-name="cell"/>'
        content = content.replace('"Sheet1">', f'"Sheet1">{column}')
    space = "urn:oasis:names:tc:opendocument:xmlns"
    styles = f"""<styles xmlns:s="{space}:style:1.0" xmlns:n="{space}:datastyle:1.0">
        <n:number-style s:name="t"><n:number n:display-factor="1000"/></n:number-style>
        <n:number-style s:name="kg"><n:number/><s:map s:condition="value()>=1000" s:apply-style-name="t"/>
        </n:number-style>
        <s:style s:name="parent" s:family="table-cell" s:data-style-name="kg"/>
        <s:style s:name="cell" s:family="table-cell" s:parent-style-name="parent"/></styles>"""
    with zipfile.ZipFile("orders.ods", "w") as archive:
        archive.writestr("content.xml", content)
        archive.writestr("styles.xml", styles)
    assert sd.load("orders.ods", vehicles=1).orders[0].size == tonnes


@pytest.mark.parametrize("formatted", ["orders", "processing"])
def test_a_formatted_id_matches_the_plain_number_of_another_sheet(formatted):
    sheets = {"orders": [["id", "x", "y"], [7, 1, 2], ["depot", 0, 0]], "processing": [["id", "M1"], [7, 5]]}
    write_workbook("orders.xlsx", sheets | {"settings": [["vehicles", 3]]})
    book = openpyxl.load_workbook("orders.xlsx")
    book[formatted]["A2"].number_format, book["settings"]["B1"].number_format = '"A-"000', '0" vans"'
    book.save("orders.xlsx")
    instance = sd.load("orders.xlsx")
    assert (instance.orders[0].processing, len(instance.vehicles)) == ((5,), 3)
