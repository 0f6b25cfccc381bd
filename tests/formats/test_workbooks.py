"""A workbook is read as it looks, whatever saved it and whatever its size."""

import re
import zipfile
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from spreadsheets import CLEAN, ods_bytes, read, tables_of, write_workbook, xls_bytes

import scheddeliv_deap as sd


def edited_workbook(edit):
    book = openpyxl.Workbook()
    for row in [["id", "x", "y", "M1", "M2", "due"], ["depot", 0, 0], [7, 1, 2, 3, 4], ["b", 5, 6, 7, 8]]:
        book.active.append(row)
    edit(book.active)
    book.save("orders.xlsx")
    return sd.load("orders.xlsx", vehicles=1, start_time=datetime(2026, 3, 2, 8))


@pytest.mark.parametrize(
    ("value", "minutes"),
    [
        (time(9, 15), 75),
        (timedelta(hours=25), 1020),
        (datetime(2026, 3, 3), 960),
        (date(2026, 3, 3), 2400),
        (datetime(1900, 1, 1, 1), 1020),
    ],
)
def test_a_workbooks_own_times_are_read(value, minutes):
    assert edited_workbook(lambda sheet: sheet.cell(3, 6, value)).orders[0].due == minutes


def test_a_workbook_is_read_as_it_looks(caplog):
    def edit(sheet):
        sheet["A3"].number_format = "000"
        sheet["F3"] = time(9)
        sheet.merge_cells("F3:F4")
        sheet.row_dimensions[4].hidden = True
        sheet.parent.create_sheet("Notes", 0).append(["id", "text"])

    assert [(order.id, order.due) for order in edited_workbook(edit).orders] == [("007", 60), ("b", 60)]
    assert "hidden rows are read like any other: row 4" in caplog.text
    assert "ignored the sheet 'Notes'" in caplog.text


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda sheet: sheet.cell(3, 4, "=1+2"), "column D ('M1'): the formula has no stored result"),
        (lambda sheet: sheet.cell(3, 4, "#N/A"), "column D ('M1'): the cell holds the error #N/A"),
        (lambda sheet: sheet.cell(3, 4, date(2026, 5, 1)), "where a length of time is needed"),
        (lambda sheet: sheet.cell(3, 4, True), "True is not a number"),
        (lambda sheet: sheet.cell(3, 1, date(2026, 5, 1)), "turned this name into the date"),
        (lambda sheet: sheet.merge_cells("D3:E3"), "column E ('M2'): the cells D3:E3 are merged"),
    ],
)
def test_a_workbooks_unclear_cell_is_never_taken_for_a_blank(edit, message):
    with pytest.raises(sd.InputError, match=r"^orders.xlsx, sheet 'Sheet', row 3") as caught:
        edited_workbook(edit)
    assert message in str(caught.value)


def test_a_large_matrix_in_a_workbook_is_read_the_same():
    located = replace(sd.generate(200, 1), name="orders")
    instance = replace(located, travel=located.travel_times / 7 // 0.25)
    tables = tables_of(instance)
    assert sd.load(write_workbook("orders.xlsx", tables)) == instance
    tables["travel"][2][3] = "#N/A"
    with pytest.raises(sd.InputError, match=r"sheet 'travel', row 3, column D \('2'\): .*#N/A"):
        sd.load(write_workbook("orders.xlsx", tables))


ROWS = [["id", "x", "y", "M1", "M2"], ["depot", 0, 0, None, None], ["a", 1, 2, 30, 45], ["b", 5, 6, 90, None]]


def processing(path="orders.xlsx", **options):
    return [order.processing for order in sd.load(path, vehicles=1, **options).orders]


def rewritten(part, old, new):
    """`orders.xlsx`, with a change in the XML of each part that has `part` in its name."""
    with zipfile.ZipFile("orders.xlsx") as before, zipfile.ZipFile("changed.xlsx", "w") as after:
        texts = {name: before.read(name).decode() for name in before.namelist()}
        changed = {name: re.sub(old, new, text) if part in name else text for name, text in texts.items()}
        assert changed != texts
        for name, text in changed.items():
            after.writestr(name, text)
    return "changed.xlsx"


@pytest.mark.parametrize(
    ("value", "form", "minutes"),
    [
        (1.5, '0.0 "h"', 90),
        (1.5, "0.00\\ \\h", 90),
        (1.5, '#,##0.0" Std."', 90),
        (1.5, '0.0"小時"', 90),
        (90, '0" s"', 1.5),
        (90_000, '0," s"', 1.5),
        (90, '0 "min";[Red]-0 "min"', 90),
        (0.0625, "[h]:mm", 90),
        (0.0625, 'h"時"mm"分"', 90),
        (90, "[Blue]#,##0.00_);(0)", 90),
    ],
)
def test_a_unit_in_a_number_format_is_read(value, form, minutes):
    def edit(sheet):
        sheet.cell(3, 4, value).number_format = form

    assert edited_workbook(edit).orders[0].processing[0] == minutes
    Path("old.xls").write_bytes(xls_bytes([*ROWS[:2], ["a", 1, 2, value, 45]], {3: form}))
    assert processing("old.xls") == [(minutes, 45)]


@pytest.mark.parametrize("built_in", [20, 21, 32, 33, 46, 55, 56])
def test_each_built_in_time_format_gives_a_time(built_in):
    def edit(sheet):
        sheet.cell(3, 4, 0.0625).number_format = "h:mm AM/PM"

    edited_workbook(edit)
    assert processing(rewritten("styles", 'numFmtId="18"', f'numFmtId="{built_in}"'))[0] == (90, 4)


def test_a_unit_in_a_format_that_is_not_understood_is_named(caplog):
    def edit(sheet):
        sheet["D3"].number_format = '0 "AW"'

    assert edited_workbook(edit).orders[0].processing[0] == 3
    assert "the unit 'AW', which is not understood" in caplog.text


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_lengths_of_time_that_pandas_saved_are_read(ending):
    frame = pd.DataFrame(ROWS[1:], columns=ROWS[0])
    frame = frame.assign(M1=pd.to_timedelta(frame["M1"], "min"), M2=pd.to_timedelta(frame["M2"], "min"))
    (frame.to_csv if ending == "csv" else frame.to_excel)(f"orders.{ending}", index=False)
    assert processing(f"orders.{ending}") == [(30, 45), (90, None)]


def test_formulas_that_were_never_calculated_are_not_read_as_zero():
    rows = [*ROWS[:2], ["a", 1, 2, "=10*3", 45]]
    pd.DataFrame(rows[1:], columns=rows[0]).to_excel("orders.xlsx", index=False, engine="xlsxwriter")
    with pytest.raises(sd.InputError, match=r"row 3, column D .*formula"):
        processing()


@pytest.mark.parametrize(
    ("part", "old", "new"),
    [
        ("", "schemas.openxmlformats.org/spreadsheetml/2006/main", "purl.oclc.org/ooxml/spreadsheetml/main"),
        ("styles", r"<fill>.*?</fill>", "<fill/>"),
        ("sheet1", r' r="[A-Z]+[0-9]+"', ""),
    ],
    ids=["strict", "empty fill", "cells without addresses"],
)
def test_a_workbook_of_another_program_is_read(part, old, new):
    write_workbook("orders.xlsx", {"Sheet1": ROWS})
    assert processing(rewritten(part, old, new)) == [(30, 45), (90, None)]


def test_xls_and_ods_are_read_like_xlsx():
    time_cell = ['<table:table-cell office:value-type="time" office:time-value="PT01H30M00S"/>']
    Path("orders.ods").write_bytes(ods_bytes([*ROWS[:3], ["b", 5, 6, time_cell]]))
    Path("orders.xls").write_bytes(xls_bytes(ROWS))
    assert processing("orders.ods") == processing("orders.xls") == [(30, 45), (90, None)]


def test_an_ods_cell_that_makes_no_sense_matters_only_if_it_is_read():
    far_date = ['<table:table-cell office:value-type="date" office:date-value="35701-01-01"/>']
    Path("orders.ods").write_bytes(ods_bytes([[far_date], *ROWS[:3]]))
    assert processing("orders.ods") == [(30, 45)]
    Path("orders.ods").write_bytes(ods_bytes([*ROWS[:2], ["a", 1, 2, far_date, 45]]))
    with pytest.raises(sd.InputError, match=r"row 3, column D .*: the cell's value cannot be read"):
        processing("orders.ods")


def test_the_1904_date_system_gives_the_same_times():
    def edit(sheet):
        sheet.parent.epoch = openpyxl.utils.datetime.CALENDAR_MAC_1904
        sheet.cell(3, 6, 25.5 / 24).number_format = "h:mm"
        sheet.cell(4, 6, datetime(2026, 3, 2, 9))

    assert [order.due for order in edited_workbook(edit).orders] == [1050, 60]


def test_a_date_that_excel_turned_round_beside_text_dates_is_questioned(caplog):
    rows = [[*ROWS[0], "due"], ROWS[1], [*ROWS[2], datetime(2026, 12, 3, 9)], [*ROWS[3], "13/03/2026 09:00"]]
    try:
        processing(write_workbook("orders.xlsx", {"Sheet1": rows}), start_time="2026-03-12 08:00")
        said = caplog.text
    except sd.InputError as error:
        said = str(error)
    assert re.search("due.*month", said)


def test_a_hidden_machine_and_a_merged_time_are_named(caplog):
    def edit(sheet):
        sheet.column_dimensions["E"].hidden = True
        sheet.merge_cells("D3:D4")

    assert [order.processing for order in edited_workbook(edit).orders] == [(3, 4), (3, 8)]
    assert "hidden columns are read like any other: 'M2'" in caplog.text
    assert "a merged cell counts in full for each of its rows" in caplog.text


@pytest.mark.parametrize("count", [5, 260])
def test_ids_with_leading_zeros_match_in_a_travel_sheet_of_any_size(count):
    instance = sd.generate(count, 1)
    book = openpyxl.load_workbook(write_workbook("orders.xlsx", {"orders": [["id", "M1"]], "travel": []}))
    book["travel"].append(["from", "depot", *range(1, count + 1)])
    for stop, row in enumerate(instance.travel_times.tolist()):
        book["orders"].append([stop, 5] if stop else ["depot"])
        book["travel"].append([stop or "depot", *row])
    for cell in (*book["orders"]["A"], *book["travel"]["A"], *book["travel"][1]):
        cell.number_format = "0000"
    book.save("orders.xlsx")
    found = sd.load("orders.xlsx", vehicles=1)
    assert found.orders[-1].id == f"{count:04}"
    assert found.travel.tolist() == instance.travel_times.tolist()


def test_a_hidden_sheet_does_not_count_as_a_second_fleet():
    book = openpyxl.load_workbook(
        write_workbook("fleet.xlsx", {"Vans": [["id"], ["a"]], "Old": [["id"], ["b"]]})
    )
    book["Old"].sheet_state = "hidden"
    book.save("fleet.xlsx")
    assert [each.id for each in read(CLEAN, vehicles=None, fleet="fleet.xlsx").vehicles] == ["a"]


def test_a_merged_title_is_quoted_as_text():
    def edit(sheet):
        sheet["A1"] = "Week 12"
        sheet.merge_cells("A1:C1")

    with pytest.raises(sd.InputError, match="no header was found") as caught:
        edited_workbook(edit)
    assert "'Week 12'" in str(caught.value)
    assert "Unreadable" not in str(caught.value)


@pytest.mark.parametrize(
    ("stored", "name"),
    [
        ("caf_x00e9_", "café"),
        ("a_x0020_b_x000D_", "a b"),
        ("_xD83D__xDE00_", "😀"),
        ("a_x005F_x0041_", "a_x0041_"),
        ("a_xD83D_", "a\ufffd"),
    ],
)
def test_every_escape_in_a_text_is_decoded(stored, name):
    assert edited_workbook(lambda sheet: sheet.cell(3, 1, stored)).orders[0].id == name
