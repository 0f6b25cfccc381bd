"""Tables that the first release read keep their meaning."""

import re
from dataclasses import replace
from pathlib import Path

import pytest
from spreadsheets import read, write_workbook

import scheddeliv_deap as sd


def workbook(version, sheet=None, title=None, cell=None, **further):
    sheets = {
        "orders": [["id", "x", "y", "M1"], ["depot", 0, 0, None], ["a", 3, 4, 10]],
        "fleet": [["id", "capacity"], ["van", 5]],
        "settings": [["format", version]],
    }
    if sheet:
        sheets[sheet][0].append(title)
        sheets[sheet][-1].append(cell)
    write_workbook("orders.xlsx", sheets | further)
    return sd.load("orders.xlsx")


@pytest.mark.parametrize(
    ("sheet", "title", "cell"),
    [
        ("orders", "Shelf life", "3"),
        ("orders", "Shelf life", "30"),
        ("orders", "Shelf life", "2 weeks if cold"),
        ("orders", "Skip cost", "7"),
        ("orders", "Skills", "welding"),
        ("orders", "Pinned vehicle", "lorry"),
        ("fleet", "Trips", "0"),
        ("fleet", "Loading", "20"),
        ("fleet", "Shift", "08:00-16:00"),
        ("fleet", "Shift end", "16:00"),
    ],
)
def test_a_later_field_is_a_note_where_the_workbook_states_format_1(sheet, title, cell, caplog):
    found, plain = workbook(1, sheet, title, cell), workbook(1)
    (order,), (van,) = found.orders, found.vehicles
    assert order.notes | van.notes == {title: cell}
    assert replace(found, orders=[replace(order, notes={})], vehicles=[replace(van, notes={})]) == plain
    assert f"({title!r}): is only a note, since the workbook states format 1" in caplog.text


def test_a_fleet_from_another_workbook_keeps_that_workbooks_format():
    own = workbook(1, "fleet", "Trips", 0)
    assert read("id,x,y,M1\ndepot,0,0,\na,3,4,10\n", vehicles=None, fleet="orders.xlsx") == own


def test_format_2_reads_the_field():
    assert workbook(2, "orders", "Shelf life", 30).orders[0].shelf_life == 30


def test_downtime_needs_format_2(caplog):
    downtime = [["machine", "from", "to"], ["M1", 5, 9]]
    assert workbook(2, downtime=downtime).downtime == {"M1": (sd.Downtime(5, 9),)}
    assert workbook(1, downtime=downtime) == workbook(1)
    assert "is ignored, since the workbook states format 1" in caplog.text


@pytest.mark.parametrize("name", ["Total Wine", "Total", "Summe Nord"])
def test_an_orders_processing_row_is_no_row_of_sums(name):
    Path("times.csv").write_text(f"id,M1\na,10\nb,20\n{name},30\nGrand total,60\n")
    instance = read(f"id,x,y\ndepot,0,0\na,1,1\nb,2,2\n{name},9,7\n", processing="times.csv")
    assert [order.processing for order in instance.orders] == [(10,), (20,), (30,)]


def test_one_column_of_orders_may_stand_under_a_wider_title():
    Path("times.csv").write_text("id,M1\na,10\n")
    Path("travel.csv").write_text(",depot,a\ndepot,0,4\na,5,0\n")
    instance = read("Deliveries,Monday\nOrder no,\ndepot,\na,\n", processing="times.csv", travel="travel.csv")
    assert [order.id for order in instance.orders] == ["a"]


def tables(sheet, title, *cells):
    columns = {"orders": ["", "", "", ""], "fleet": ["", "", ""]}
    columns[sheet] = [f";{text}" for text in (title, *[""] * (sheet == "orders"), *cells)]
    Path("fleet.csv").write_text("id{}\nvan{}\nbike{}\n".format(*columns["fleet"]))
    content = "id;x;y;M1{}\ndepot;0;0;{}\na;3;4;10{}\nb;3;4;10{}\n".format(*columns["orders"])
    return read(content, vehicles=None, fleet="fleet.csv", start_time="06:00")


@pytest.mark.parametrize(
    ("sheet", "title", "value", "text"),
    [
        ("orders", "Shelf life", "30", "2 days if cold"),
        ("orders", "Shelf life", "1 h 30 min", "2026-03-05"),
        ("orders", "Shelf life", "1:30", "see label"),
        ("orders", "Skip cost", "€ 7,5", "3 complaints"),
        ("fleet", "Trips", "any", "2 or 3"),
        ("fleet", "Trips", "2", "many"),
        ("fleet", "Loading", "20 min", "dock 3"),
        ("fleet", "Shift", "08:00-16:00", "early (6-14)"),
        ("fleet", "Shift", "08:00-16:00", "early"),
        ("fleet", "Shift", "08:00-16:00", "2"),
        ("fleet", "Shift end", "16:00", "after round 2"),
    ],
)
def test_free_text_makes_a_later_field_a_note_where_no_format_is_stated(sheet, title, value, text, caplog):
    def records(instance):
        return instance.orders if sheet == "orders" else instance.vehicles

    assert [each.notes for each in records(tables(sheet, title, value, value))] == [{}, {}]
    assert "only a note" not in caplog.text
    found, plain = records(tables(sheet, title, value, text)), records(tables(sheet, title, "", ""))
    assert [each.notes for each in found] == [{title: value}, {title: text}]
    assert tuple(replace(each, notes={}) for each in found) == plain
    assert re.search(rf"row [34], column . \({title!r}\): .*the whole column is only a note", caplog.text)


@pytest.mark.parametrize(
    ("title", "cell"), [("Shift", "early"), ("Shift", 1), ("Loading", "rear"), ("Loading", True)]
)
def test_a_column_without_any_value_is_a_note_even_in_format_2(title, cell):
    assert workbook(2, "fleet", title, cell).vehicles[0].notes == {title: str(cell)}


def test_free_text_among_values_is_refused_in_format_2():
    with pytest.raises(sd.InputError, match="is no unit of time"):
        workbook(2, fleet=[["id", "loading"], ["van", 30], ["bike", "3O"]])


@pytest.mark.parametrize(
    ("title", "cell"),
    [("Shift", "06:00-14:00"), ("Shift", "9-5"), ("Shift (team)", "1-2"), ("Loading (dock)", "3")],
)
def test_a_later_field_that_could_not_be_read_at_all_is_a_note(title, cell):
    Path("fleet.csv").write_text(f"id,{title}\nvan,{cell}\n")
    instance = read("id,x,y,M1\ndepot,0,0,\na,3,4,10\n", vehicles=None, fleet="fleet.csv")
    assert instance.vehicles == (sd.Vehicle(id="van", notes={title: cell}),)


def test_the_depots_row_makes_no_field_a_note():
    assert read("id,x,y,M1,shelf life\ndepot,0,0,,n/a\na,3,4,10,30\n").orders[0].shelf_life == 30
