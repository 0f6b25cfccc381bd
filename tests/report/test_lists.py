"""The drivers' and operators' lists, in the report and in the workbook."""

import html
import re
from dataclasses import replace
from functools import cache
from pathlib import Path

import openpyxl
import pytest
from support import ROOT

import scheddeliv_deap as sd
from scheddeliv_deap.formats.excel import workbook_bytes
from scheddeliv_deap.report.driver_pages import page_names
from scheddeliv_deap.report.labels import lane_names
from scheddeliv_deap.report.page import page_text

EXPORTS = ROOT / "instances/exports"


@cache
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
    result = kitchen(driver_columns="phone, window, colour", operator_columns=("Dish",))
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


def test_each_driver_gets_a_page_with_no_other_drivers_customers(command):
    flags = ("--plant", EXPORTS / "kitchen-plant.xlsx", "--generations", 1, "--seed", 1)
    assert command(EXPORTS / "kitchen.xlsx", *flags, "--out", "out")[0] == 0
    result = sd.load_run("out")
    for vehicle in {route.vehicle for route in result.plan.routes}:
        page = Path(f"out/driver-{vehicle.replace(' ', '-')}.html").read_text("utf-8")
        own = {name for route in result.plan.routes if route.vehicle == vehicle for name in route.orders}
        customers = {order.id: order.notes["Deliver to"] for order in result.instance.orders}
        assert {name for name in customers if name in page} == own
        assert {name for name in customers.values() if html.escape(name) in page} == set(
            map(customers.get, own)
        )
        sd.save_report(result, "own.html", overwrite=True, vehicle=vehicle)
        assert Path("own.html").read_text("utf-8") == page
    with pytest.raises(sd.InputError, match="no trip for a vehicle 'Van 9'"):
        sd.save_report(result, "other.html", vehicle="Van 9")


def test_any_vehicle_has_a_page_of_its_own(example):
    names = ["a/b", "A b", "..", "a-b2", "?"]
    routes = [sd.Route(name, [order.id]) for name, order in zip(names, example.orders, strict=False)]
    result = replace(sd.solve(example, method="wspt"), plan=sd.Plan({}, routes))
    assert list(page_names(result).values()) == [
        f"driver-{stem}.html" for stem in ("a-b", "A-b2", "3", "a-b24", "5")
    ]


def test_the_loading_list_begins_with_the_last_stop():
    result = kitchen()
    for listing in result._lists.of_loading:
        stops = [(entry.order, str(entry.stop)) for entry in reversed(listing.trip.stops)]
        assert [(name, cells[0].text) for name, cells in listing.rows] == stops
    assert rows_of(workbook(result)["Loading"])["00412"]["Dish"].value == "Vegetable curry"


@pytest.mark.parametrize(
    ("start", "line"), [("2026-03-02 09:00", "Date 2026-03-02"), ("09:00", "Printed 20")]
)
def test_every_list_has_a_date_and_a_drivers_has_room_to_sign(start, line):
    result = kitchen(start_time=start)
    page, book = page_text(result), workbook(result)
    assert page.count(f'<span class="date">{line}') == page.count("<summary>") > 8
    assert all(line in sheet["A1"].value for sheet in book.worksheets[1:])
    assert (page.count("printed signature"), "Signature" in rows_of(book["Van 1"])["Order"]) == (14, True)


@pytest.mark.parametrize(
    ("notes", "is_warning"),
    [
        ({"Remark": "Nut allergy"}, True),
        ({"Allergens": "sesame"}, True),
        ({"Allergens": "none"}, False),
        ({"Fragile": "no"}, False),
        ({"Remark": "Ring twice"}, False),
        ({"Remark": "Mind the DOG"}, True),
        ({"Customer": "Allergy Clinic"}, False),
    ],
)
def test_a_warning_stands_out(notes, is_warning):
    orders = [("id", "x", "y", "M1", *notes), ("depot", 0, 0), ("a", 1, 0, 1, *notes.values())]
    settings = [("setting", "value"), ("vehicles", 1), ("warning words", "dog, gluten")]
    Path("day.xlsx").write_bytes(workbook_bytes({"orders": orders, "settings": settings}))
    result = sd.solve(sd.load("day.xlsx"), method="wspt")
    cell = rows_of(workbook(result)["V1"])["a"][next(iter(notes))]
    assert (page_text(result).count('class="warning"'), bool(cell.font.b)) == (3 * is_warning, is_warning)


def test_the_plant_file_translates_the_headings_and_a_run_keeps_them(command, caplog):
    plant = openpyxl.load_workbook(EXPORTS / "kitchen-plant.xlsx")
    sheet = plant.create_sheet("headings")
    words = {
        "No.": "Nr.",
        "order": "Auftrag",
        "Deliver": "Liefern",
        "to": "bis",
        "Leaves": "Abfahrt",
        "Dish": "Gericht",
    }
    for row in (("heading", "translation"), *words.items(), ("Window", ""), ("Signatur", "<b>")):
        sheet.append(row)
    plant.save("plant.xlsx")
    command(EXPORTS / "kitchen.xlsx", "--plant", "plant.xlsx", "--generations", 1, "--out", "out")
    assert "no heading 'Signatur' (did you mean 'Signature'?)" in caplog.text
    page, book = page_text(sd.load_run("out")), openpyxl.load_workbook("out/timetable.xlsx")
    assert all(
        text in page
        for text in ("<th>Nr.<th>Auftrag<th>Liefern", "<th>Gericht", "11:00 bis 11:45", "; Abfahrt 1")
    )
    assert [cell.value for cell in book["Van 1"][4][:3]] == ["Nr.", "Auftrag", "Liefern"]
    book["Van 1"]["B5"] = "other"
    book.save("edited.xlsx")
    assert "that was checked: the sheet 'Van 1'" in command("check", "out", "edited.xlsx")[1]


def test_a_sheet_of_several_trips_repeats_its_titles_and_the_searchs_graph_comes_last():
    result = sd.solve(sd.load("lunch-day"), seed=1, generations=1)
    busiest = max(
        result.plan.routes, key=lambda route: sum(r.vehicle == route.vehicle for r in result.plan.routes)
    )
    sheet, page = workbook(result)[busiest.vehicle], page_text(result)
    assert (sheet.print_title_rows, sheet["B4"].value, busiest.vehicle in sheet.oddHeader.left.text) == (
        "$4:$4",
        "Order",
        True,
    )
    assert page.index('id="convergence"') > page.index('id="machines"')
