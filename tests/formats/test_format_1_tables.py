"""Tables that the first release read keep their meaning."""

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
