"""The drivers' and operators' lists, in the report and in the workbook."""

import re
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest
from support import ROOT

import scheddeliv_deap as sd
from scheddeliv_deap.report.labels import lane_names
from scheddeliv_deap.report.page import page_text

EXPORTS = ROOT / "instances/exports"


def kitchen(**options):
    instance = sd.load(EXPORTS / "kitchen.xlsx", plant=EXPORTS / "kitchen-plant.xlsx", **options)
    return sd.solve(instance, seed=1, generations=2)


def workbook(result):
    sd.save_timetable(result, "timetable.xlsx")
    return openpyxl.load_workbook("timetable.xlsx")


def rows_of(sheet):
    """By order, its cells by their titles."""
    rows = [row for row in sheet.rows if row[1].value]
    titles = [cell.value for cell in rows[0]]
    return {row[1].value: dict(zip(titles, row, strict=True)) for row in rows}


def test_a_driver_and_an_operator_see_what_they_need():
    result = kitchen()
    book, entry = workbook(result), next(each for each in result._entries if each.order == "00412")
    stop, job = (rows_of(book[name])["00412"] for name in (entry.vehicle, entry.machine))
    assert [stop[title].value for title in ("Deliver to", "Address", "Tel.", "Special instructions")] == [
        "Canal Street Nursery",
        "14 Canal Street, Leeds LS12 2AA",
        "0113 496 0101",
        "NUT ALLERGY: 2 portions, blue lids",
    ]
    assert stop["Map"].hyperlink.target.endswith("destination=53.7985,-1.576")
    assert (job["Dish"].value, job["Portions"].value) == ("Vegetable curry", "24")
    assert re.search(r"loads from \d\d:\d\d, leaves at .* back at \d\d:\d\d", book[entry.vehicle]["A3"].value)
    assert "Value" not in stop
    assert book[entry.vehicle].row_dimensions[stop["Address"].row].height >= 30


def test_the_workbook_has_filters_prints_on_one_width_and_rounds_as_the_report_does():
    result = kitchen()
    book, page = workbook(result), page_text(result)
    assert book["timetable"].auto_filter.ref
    for sheet in book:
        assert (sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight) == (True, 0)
    titles, *rows = book["timetable"].values
    for row in (dict(zip(titles, row, strict=True)) for row in rows):
        shown = rows_of(book[row["vehicle"]])[row["order"]]["Deliver"].value
        assert f'<th>{row["order"]}<td data-title="Deliver">{shown}<' in page
        assert str(row["delivery"]).removesuffix(":00").endswith(shown)


def test_a_planner_chooses_the_columns(caplog):
    result = kitchen(driver_columns="phone, window, colour", operator_columns=["Dish"])
    assert result._lists.of_drivers[0].titles == ["Deliver", "Tel.", "Window"]
    assert result._lists.of_machines[0].titles == ["Start", "Finish", "Dish"]
    assert "the lists have no column 'colour'" in caplog.text


def test_the_report_leads_with_a_planners_figures_and_keeps_the_warnings(command):
    Path("orders.csv").write_text("id,x,y,M1,due,priority\ndepot,0,0,,,\na,3,4,10,12,1\nb,6,8,5,99,2\n")
    command("orders.csv", "--vehicles", 1, "--generations", 1, "--out", "out")
    Path("out/report.html").unlink()
    command("report", "out")
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert re.findall(r"<dt>(.*?)</dt><dd><strong>(.*?)<", page)[:6] == [
        *(("On time", "1"), ("Late", "1"), ("Left out", "0")),
        *(("Vehicles", "1"), ("Trips", "1"), ("Driving", "10")),
    ]
    assert "a higher priority goes first" in page


@pytest.mark.parametrize(
    "text", ['=HYPERLINK("http://x")', '"><script>alert(1)</script>', "javascript:1&a=b#c"]
)
def test_notes_stay_text_in_cells_and_links(text, awkward):
    notes = {"address": text, "phone": text, text: text}
    instance = replace(awkward.instance, orders=[replace(o, notes=notes) for o in awkward.instance.orders])
    result = sd.solve(instance, method="dispatch")
    page, cells = page_text(result), [c for sheet in workbook(result) for row in sheet.rows for c in row]
    assert "<script>alert" not in page
    links = [*re.findall('<a href="([^#].*?)"', page), *(c.hyperlink.target for c in cells if c.hyperlink)]
    assert links
    assert all(
        re.fullmatch(r"https://www.google.com/maps/dir/\?api=1&(amp;)?destination=[\w%.,]+", x) for x in links
    )
    assert {cell.data_type for cell in cells if cell.value == text} == {"s"}


def test_any_name_gives_a_sheet_of_its_own(example):
    names = ["timetable", "a/b:[c]*?", "History", "'quoted'", "x" * 40 + "1", "x" * 40 + "2", "TIMETABLE"]
    orders = [replace(o, processing=[5] * len(names)) for o in example.orders]
    book = workbook(sd.solve(replace(example, machines=names, orders=orders), method="dispatch"))
    assert [sheet["A1"].value.rpartition(": ")[0] for sheet in book.worksheets[1:8]] == names
    assert len({name.casefold() for name in book.sheetnames}) == len(book.sheetnames)


def test_long_names_that_begin_alike_stay_distinguishable():
    labels = lane_names([f"HF-MB 1200 Hochfrequenz-Schweissanlage Halle 2, Linie {n}" for n in range(1, 10)])
    assert len(set(labels)) == 9
    assert max(map(len, labels)) < 40


@pytest.mark.parametrize(
    ("phone", "links"),
    [
        ("+31 30 123 4567", ["+31301234567"]),
        ("030/1234567", ["0301234567"]),
        ("(02) 2345-6789", ["0223456789"]),
        ("0301234567 / 0612345678", []),
        ("555-1234 555-5678", []),
        ("123456/654321", []),
        ("123456 654321", []),
        ("22 33 44 - 55 66 77", []),
        ("+49 6221/123456", ["+496221123456"]),
        ("+49 30 12345678-123", ["+493012345678123"]),
    ],
)
def test_only_a_single_phone_number_is_a_link(phone, links):
    order = sd.Order(id="a", x=1, y=0, processing=[1], notes={"phone": phone})
    instance = sd.Instance(machines=["M"], vehicles=1, depot=sd.Location(x=0, y=0), orders=[order])
    page = page_text(sd.solve(instance, method="wspt"))
    assert (re.findall(r'"tel:([^"]*)"', page), phone in page) == (links, True)
