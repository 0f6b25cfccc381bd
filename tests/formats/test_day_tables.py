"""A working day in spreadsheets and routing files."""

import csv
from pathlib import Path

import openpyxl
import pytest
from spreadsheets import DAY_TABLES, VRP, write_workbook

import scheddeliv_deap as sd


def load(**changes):
    """Each change is a pair of what to replace in that table, and with what."""
    for role, text in DAY_TABLES.items():
        Path(f"{role}.csv").write_text(text.replace(*changes.get(role, ("", ""))))
    return sd.load("orders.csv", fleet="fleet.csv", downtime="downtime.csv")


def test_every_field_is_read(caplog):
    instance = load()
    a, b = instance.orders
    assert (a.shelf_life, a.skills, a.skip_cost, b.skip_cost) == (90, ("fridge", "tail lift"), None, 70)
    assert (a.notes, b.notes) == ({"address": "=1+1", "Notes": "ring twice"}, {})
    van = {"loading": 10, "shift_start": 30, "shift_end": 480, "skills": a.skills, "notes": {"driver": "A"}}
    vans = [sd.Vehicle(id=f"van {number}", max_trips=None, **van) for number in (1, 2)]
    assert instance.vehicles == (*vans, sd.Vehicle(id="bike", max_trips=2))
    assert instance.downtime == {"M1": (sd.Downtime(0, 15), sd.Downtime(240, 270, pause=True))}
    assert caplog.messages == []


def test_a_workbook_reads_as_its_tables_do():
    expected = load(orders=("=1+1", "x"))
    write_workbook(
        "orders.xlsx",
        {role: list(csv.reader(text.replace("=1+1", "x").splitlines())) for role, text in DAY_TABLES.items()},
    )
    assert sd.load("orders.xlsx") == expected


@pytest.mark.parametrize(
    ("role", "old", "new", "message"),
    [
        ("downtime", "12:00,12:30", "12:30,12:00", "row 2: the downtime must end after it starts at 12:30"),
        ("downtime", "12:00,12:30", "12:00,", "row 2, column C ('to'): is blank"),
        ("downtime", "m1", "M2", "row 3, column A ('machine'): 'M2' is not a machine"),
        ("downtime", "yes", "lunch", "row 2, column D ('pause'): must be yes or no"),
        (
            "fleet",
            "08:30-16:00",
            "16:00-08:30",
            "fleet.csv, row 2: the shift ends at 08:30, before it starts at 16:00",
        ),
        ("fleet", "any", "1.5", "row 2, column C ('trips'): must be a whole number"),
        ("orders", "1.5", "0.2", "orders.csv, row 3: the shelf life is shorter than the drive for order 'a'"),
    ],
)
def test_a_fault_is_refused_with_its_row_and_cause(command, role, old, new, message):
    with pytest.raises(sd.InputError):
        load(**{role: (old, new)})
    status, _, err = command("orders.csv", "--fleet", "fleet.csv", "--downtime", "downtime.csv")
    assert (status, message in err) == (2, True), err


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            '"from": 270',
            '"from": 40',
            "downtime.Oven[1]: the downtime from 09:40 overlaps that of downtime.Oven[0]",
        ),
        (
            '"shift_end": 300',
            '"shift_end": 30',
            "vehicles[0] (id 'Bike 1'): the shift ends at 09:30, before it starts",
        ),
        (
            '"shelf_life": 60',
            '"shelf_life": 1',
            "the shelf life is shorter than the drive for orders 'Town hall, soup'",
        ),
        (
            '"max_trips": 4',
            '"max_trips": 0',
            "vehicles[2] (id 'Van'): max_trips must be a whole number from 1",
        ),
        ('["fridge"]', '"fridge"', "vehicles[2].skills: expected a list"),
        ('"pause"', '"paused"', "downtime.Stove[0]: unknown field 'paused'"),
    ],
)
def test_a_fault_in_json_is_refused_with_its_place_and_cause(command, old, new, message):
    sd.save(sd.load("lunch-day"), path := Path("a.json"))
    path.write_text(path.read_text().replace(old, new))
    status, _, err = command(path)
    assert (status, "a.json" in err, message in err) == (2, True, True), err


def test_a_matrix_may_say_that_there_is_no_road():
    Path("orders.csv").write_text("id,M1\ndepot,\na,1\nb,1\n")
    Path("travel.csv").write_text("from/to,depot,a,b\ndepot,0,No road,2\na,1,0,1\nb,2,9,0\n")
    instance = sd.load("orders.csv", travel="travel.csv", vehicles=2)
    result = sd.solve(instance, seed=1, generations=1)
    assert [route.orders for route in result.plan.routes] == [("b", "a")]
    faults = sd.check(instance, sd.Plan({"M1": ["a", "b"]}, [sd.Route("V1", ["a", "b"])])).violations
    assert faults == ("vehicle 'V1' drives from the plant to order 'a', where there is no road",)
    sd.save_report(result, "report.html")
    assert "nan" not in Path("report.html").read_text(encoding="utf-8")


def test_the_timetable_has_trips_and_notes_as_text_and_a_sheet_of_unserved_orders():
    instance = load(orders=("70", "1"))
    sd.save_timetable(result := sd.solve(instance, seed=1, generations=1), "timetable.xlsx")
    book = openpyxl.load_workbook("timetable.xlsx")
    row = {title.value: cell for title, cell in zip(*book["timetable"].rows, strict=True)}
    assert (row["trip"].value, row["address"].value, row["address"].data_type) == (1, "=1+1", "s")
    assert list(book["unserved"].values)[1] == ("b", 1, result.unserved["b"])
    assert result.unserved["b"].startswith("delivering it costs at least 30, and leaving it out 1")


def test_a_routing_file_gives_reloads_and_prizes():
    sections = "PRIZE_SECTION\n1 7\n2 0\n3 8\nVEHICLES_RELOAD_DEPOT_SECTION\n1 2\n2 2\nDEPOT_SECTION"
    text = VRP.replace("VRPTW", "MTVRPTWR\nVEHICLES : 2").replace("DEPOT_SECTION", sections)
    Path("a.vrp").write_text(text)
    instance = sd.load("a.vrp", objective="distance")
    assert [(each.max_trips, each.shift_end, each.capacity) for each in instance.vehicles] == [
        (None, 99, 9)
    ] * 2
    assert [order.skip_cost for order in instance.orders] == [7, 8]
    Path("a.vrp").write_text(text.replace("1 2\n2 2", "1 2\n2 3"))
    with pytest.raises(sd.InputError, match="names node 3, and the depot is 2"):
        sd.load("a.vrp")


def test_a_shift_may_have_dates():
    start, shift = ("08:00,,,,,", "2026-03-02 08:00,,,,,"), "2026-03-02 22:00-2026-03-03 06:00"
    van = load(orders=start, fleet=("08:30-16:00", shift)).vehicles[0]
    assert (van.shift_start, van.shift_end) == (14 * 60, 22 * 60)
