"""The plant file, and its draft."""

import shutil
from pathlib import Path

import openpyxl
import pytest
from spreadsheets import PLANT, PLANT_EXPORT, write_workbook
from support import ROOT

import scheddeliv_deap as sd

EXPORTS = ROOT / "instances/exports"


def with_plant(export=PLANT_EXPORT, options=None, **sheets):
    Path("export.csv").write_text(export, encoding="utf-8")
    return sd.load("export.csv", plant=write_workbook("plant.xlsx", PLANT | sheets), **options or {})


def test_products_and_customers_fill_what_a_row_leaves_blank(caplog):
    instance = with_plant()
    first, second = instance.orders
    assert (instance.machines, instance.depot, instance.start_time) == (
        ("Ofen", "Grill"),
        sd.Location(lat=52.09, lon=5.12),
        "06:00",
    )
    assert (first.processing, first.size, first.family, first.shelf_life) == ((15, 8), 5, "dough", 120)
    assert (first.lat, first.earliest, first.latest, first.unload) == (52.1, 60, 180, 4)
    assert (second.processing, second.size, second.unload) == ((30, 8), 2, 9)
    assert first.notes == {"Kunde": "Nord", "Ware": "Brot", "Stück": "10", "Hinweis": "NUT ALLERGY"}
    assert caplog.messages == []


def test_flags_override_the_workbooks_own_sheets_and_those_the_plants():
    rows = [line.split(";") for line in PLANT_EXPORT.splitlines()]
    write_workbook("plant.xlsx", PLANT)
    write_workbook("own.xlsx", {"Export": rows, "fleet": [["id"], ["own"]], "settings": [["start", "06:30"]]})
    own = sd.load("own.xlsx", plant="plant.xlsx")
    assert ([each.id for each in own.vehicles], own.start_time, own.speed) == (["own"], "06:30", 0.5)
    assert sd.load("own.xlsx", plant="plant.xlsx", start_time="05:00").orders[0].earliest == 120


def test_an_older_workbooks_sheet_of_customers_keeps_having_no_effect():
    orders = [["id", "x", "y", "M1"], ["depot", 0, 0], ["a", 1, 1, 5]]
    write_workbook("old.xlsx", {"orders": orders, "Customers": [["id", "unload"], ["a", 30]]})
    assert sd.load("old.xlsx", vehicles=1).orders[0].unload == 0


@pytest.mark.parametrize(
    ("export", "sheets", "message"),
    [
        (PLANT_EXPORT.replace("Nord", "Nordd"), {}, r"row 2: the customer 'Nordd' is not in .*mean 'Nord'"),
        (PLANT_EXPORT.replace("Nord;Brot", "Nord;Torte"), {}, "row 2: the product 'Torte' is not in"),
        (PLANT_EXPORT, {"columns": [*PLANT["columns"], ["Termin", "dew"]]}, "'dew' is not a field"),
        (PLANT_EXPORT, {"customers": [*PLANT["customers"], ["Nord", "52.2, 5.1"]]}, "stands in row 2 too"),
        (PLANT_EXPORT, {"settings": [*PLANT["settings"], ["format", 99]]}, "reads formats 1 to 3"),
    ],
)
def test_a_fault_names_its_place(export, sheets, message):
    with pytest.raises(sd.InputError, match=message):
        with_plant(export, **sheets)


def test_a_column_or_a_quantity_that_the_export_has_lost_is_named(caplog):
    with_plant(PLANT_EXPORT.replace("Abladen", "Entladen").replace(";10;", ";;"))
    assert "there is no quantity, so it is 1: order '1'" in caplog.text
    assert "no table has a column 'Abladen'" in caplog.text


@pytest.mark.parametrize(
    ("export", "count", "first"),
    [
        ("kitchen.xlsx", 14, {"id": "00412", "processing": (None, None, 24.8), "size": 9.6, "latest": 165}),
        ("german.csv", 10, {"id": "FA-26-1041", "processing": (90, 75, None), "size": 1250.5, "due": 360}),
        ("taiwanese.xlsx", 9, {"id": "1150302001", "processing": (55, 45), "earliest": 90, "unload": 15}),
    ],
)
def test_each_example_export_goes_unedited_to_a_plan(export, count, first, command):
    plant = EXPORTS / f"{Path(export).stem}-plant.xlsx"
    status, _, err = command(
        EXPORTS / export, "--plant", plant, "--generations", 2, "--seed", 1, "--out", "out"
    )
    orders = sd.load_run("out").instance.orders
    assert (status, len(orders), "Warning" in err) == (0, count, False)
    assert {field: getattr(orders[0], field) for field in first} == first


def test_a_draft_reads_the_export_once_its_blanks_are_filled(command, caplog):
    shutil.copy(EXPORTS / "german.csv", ".")
    assert command("template", "--from", "german.csv")[0] == 0
    book = openpyxl.load_workbook("plant.xlsx")
    for name, value, _ in list(book["settings"].rows):
        value.value = {"depot": "48.795, 9.225", "start_time": "06:00"}.get(name.value, value.value)
    book.save("plant.xlsx")
    drafted, right = (sd.load("german.csv", plant=p) for p in ("plant.xlsx", EXPORTS / "german-plant.xlsx"))
    for field in ("id", "processing", "size", "due", "lat", "lon", "notes"):
        assert [getattr(o, field) for o in drafted.orders] == [getattr(o, field) for o in right.orders]
    assert "is a guess; check it" in caplog.text
    assert command("template", "--from", "german.csv")[0] == 2


def test_a_replanning_reads_the_new_export_with_the_same_plant_file(command):
    with_plant()
    assert command("export.csv", "--plant", "plant.xlsx", "--generations", 1, "--out", "first")[0] == 0
    Path("export.csv").write_text(PLANT_EXPORT + "3;Nord;Brot;2;;;ring\n", encoding="utf-8")
    assert (
        command("replan", "first", "export.csv", "--now", "06:05", "--generations", 1, "--out", "next")[0]
        == 0
    )
    assert sd.load_run("next").instance.orders[2].processing == (11, 8)


def with_columns(titles, cells, *rows, **sheets):
    """The first order of the export, with further columns."""
    header, first, _ = PLANT_EXPORT.splitlines()
    return with_plant(
        f"{header};{titles}\n{first};{cells}\n", columns=[*PLANT["columns"], *rows], **sheets
    ).orders[0]


@pytest.mark.parametrize("title", ["Saw Hrs", "Hours on saw", "Saw, h", "鋸床小時"])
def test_a_unit_among_the_words_of_an_own_title_is_read(title):
    assert with_columns(title, "1,5", [title, "time", "Saw"]).processing[1] == 90


def test_a_word_that_may_be_a_unit_is_questioned(caplog):
    assert with_columns("Säge Std", "2", ["Säge Std", "time", "Säge"]).processing[1] == 2
    assert "'Std' in 'Säge Std' may be a unit" in caplog.text


def test_a_date_and_a_time_in_two_columns_are_joined():
    options = {"start_time": "2026-03-02 06:00"}
    assert (
        with_columns("Zeit;Tag", "07:00;03.03.2026", ["Zeit", "due"], ["Tag", "due"], options=options).due
        == 1500
    )


@pytest.mark.parametrize(
    ("cell", "unit", "weight"), [("High", None, 3), ("B", "rank", 0.5), ("4 - low", "rank", 0.25)]
)
def test_a_priority_may_be_a_word_or_a_letter(cell, unit, weight):
    assert with_columns("Prio", cell, ["Prio", "weight", None, unit]).weight == weight


def test_an_order_for_another_address_than_its_customers_is_named(caplog):
    customers = [["customer", "coordinates", "address", "Gate code"], ["Nord", "52.1, 5.1", "1 High St", 10]]
    order = with_columns("address", "9 Far Road", customers=customers)
    assert "the address is '9 Far Road', but it is driven to its customer's coordinates" in caplog.text
    assert order.notes["Gate code"] == order.notes["Stück"] == "10"


def test_a_size_per_order_is_not_multiplied_and_a_blank_placeholder_is_no_machine():
    products = [["product", "time Ofen", "time Machine 1", "size per order"], ["Brot", 5, None, 2]]
    instance = with_plant(products=products)
    assert (instance.machines, instance.orders[0].size) == (("Ofen",), 2)


def test_the_exports_titles_do_not_unname_the_plants_rows():
    columns = [*PLANT["columns"][:3], ["product", "family"], *PLANT["columns"][4:]]
    assert with_plant(PLANT_EXPORT.replace("Ware", "product"), columns=columns).orders[0].processing == (
        15,
        8,
    )


def test_a_customers_number_matches_without_its_leading_zeros():
    customers = [["customer", "coordinates"], [42, "52.1, 5.1"], ["Süd", "52.0, 5.1"]]
    assert with_plant(PLANT_EXPORT.replace("Nord", "00042"), customers=customers).orders[0].lat == 52.1


def test_an_older_workbooks_other_settings_and_downtime_are_still_ignored(caplog):
    orders = [["id", "x", "y", "M1"], ["depot", 0, 0], ["a", 1, 1, 5]]
    sheets = {"settings": [["plant", "Leeds"]], "Downtime": [["Reason", "Minutes"], ["jam", 5]]}
    assert sd.load(write_workbook("old.xlsx", {"orders": orders} | sheets), vehicles=1).downtime == {}
    assert len(caplog.messages) == 2


def test_a_draft_names_two_rows_of_titles_as_the_reader_does(command, caplog):
    rows = ["|||Time window|", "Order no|x|y|from|to|M1", "depot|0|0|08:00||", "a|1|1|09:00|10:00|5"]
    Path("export.csv").write_text("\n".join(rows))
    command("template", "--from", "export.csv")
    (order,) = sd.load("export.csv", plant="plant.xlsx").orders
    assert (order.earliest, order.latest, "no table has a column" in caplog.text) == (60, 120, False)
