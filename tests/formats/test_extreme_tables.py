"""Very long cells, very many columns and very large numbers get an answer."""

from fractions import Fraction
from pathlib import Path

import pandas as pd
import pytest
from spreadsheets import read, write_workbook

import scheddeliv_deap as sd
from scheddeliv_deap.formats.tables.table import Names
from scheddeliv_deap.formats.templates.plant_draft import write_plant_draft

# A spreadsheet's cell holds a little more.
LONG = 32_000


def orders(titles=(), cells=()):
    rows = (["id", "x", "y", "M1", *titles], ["depot", "0", "0"], ["a", "3", "4", "5", *cells])
    return "\n".join(map(",".join, rows))


def test_a_long_cell_of_at_signs_is_no_mail_address():
    Path("orders.csv").write_text(orders(["Remark"], ["@" * 3 * LONG + " gate"]))
    assert "'Remark': note" in write_plant_draft("orders.csv", "plant.xlsx", None)


def test_a_name_is_found_behind_any_number_of_apostrophes():
    assert Names(["=A"]).find("'" * 3 * LONG + "=a") == "=A"


def test_an_own_title_may_hold_many_spaces():
    title = f"a{' ' * LONG}b"
    plant = write_workbook("plant.xlsx", {"columns": [["title", "field", "machine"], [title, "time", "Saw"]]})
    assert read(orders(["a b"], ["7"]), plant=plant).orders[0].processing == (7, 5)


def test_a_title_with_thousands_of_fields_is_refused():
    plant = write_workbook("plant.xlsx", {"columns": [["title", "field"], ["Code", "a+" * 16_000]]})
    with pytest.raises(sd.InputError, match=r"row 2, column B .*names 16000 fields"):
        read(orders(), plant=plant)


def test_windows_with_many_spaces_are_refused():
    rows = "".join(f"\n{number},1,1,1,{number}{' ' * 2900}x" for number in range(50))
    with pytest.raises(sd.InputError, match="is not a window"):
        read(orders(["window"]) + rows)


def test_many_notes_are_kept():
    titles = [f"remark {number}" for number in range(5000)]
    assert list(read(orders(titles, ["x"] * 5000)).orders[0].notes) == titles


@pytest.mark.parametrize(
    ("title", "message"),
    [("time Press {}", "8001 machines, and the limit is 1000"), ("size (u{})", "the limit is 20 units")],
)
def test_too_many_columns_of_one_kind_are_refused(title, message):
    with pytest.raises(sd.InputError, match=message):
        read(orders(map(title.format, range(8000)), ["1"] * 8000))


def test_much_downtime_is_sorted_and_freed_of_overlaps():
    rows = [f"{3 * number},{3 * number + 2},no" for number in reversed(range(5000))]
    Path("downtime.csv").write_text("\n".join(["from,to,pause", "1,7,yes", *rows]))
    stops = read(orders(), downtime="downtime.csv").downtime["M1"]
    expected = [(0, 2, False), (2, 3, True), (3, 5, False), (5, 6, True), (6, 8, False), (9, 11, False)]
    assert (stops[:6], len(stops)) == (tuple(sd.Downtime(*each) for each in expected), 5002)


@pytest.mark.parametrize(
    ("step", "machine", "message"), [("s", "m{}", "limit is 1,?000"), ("s{}", "m", "limit is 500")]
)
def test_too_large_a_routing_is_refused(step, machine, message):
    rows = [["p", step.format(n), machine.format(n), 1, "first"] for n in range(2000)]
    routings = [["product", "step", "machine", "time", "after"], ["p", "first", "m", 1], *rows]
    with pytest.raises(sd.InputError, match=message):
        read(
            "id,x,y,product\ndepot,0,0,\na,3,4,p", plant=write_workbook("plant.xlsx", {"routings": routings})
        )


@pytest.mark.parametrize("number", [10**5000, -Fraction(10**400)], ids=["whole", "fraction"])
def test_a_frames_number_beyond_any_float_is_refused(number):
    frame = pd.DataFrame([["depot", 0, 0, None], ["a", 3, 4, number]], None, ["id", "x", "y", "M1"], object)
    with pytest.raises(sd.InputError, match="row 1, column 'M1': holds a number that is too large"):
        sd.load(frame, vehicles=1)


def test_a_frames_title_may_be_missing():
    frame = pd.DataFrame([["depot", 0, 0, None, 1], ["a", 3, 4, 5, 1]], None, ["id", "x", "y", "M1", "?"])
    frame.columns = pd.Index([*frame.columns[:4], pd.NA], dtype=object)
    assert sd.load(frame.set_index("id"), vehicles=1).orders[0].processing == (5,)


@pytest.mark.parametrize("title", ["coordinates", "window"])
def test_a_cell_without_a_value_is_refused_with_its_own_cause(title):
    frame = pd.DataFrame(
        {"id": ["depot", "a"], "M1": [None, 5], "coordinates": "52.1, 5.1", title: [None, [1]]}
    )
    with pytest.raises(sd.InputError, match=rf"row 1, column '{title}': \[1\] is no plain value"):
        sd.load(frame, vehicles=1)


@pytest.mark.parametrize(
    ("keyword", "value", "message"),
    [("speed", Fraction(10**400), "too large"), ("start_time", pd.NaT, "'NaT' is not a start time")],
    ids=["speed", "start"],
)
def test_a_keyword_with_such_a_value_is_refused(keyword, value, message):
    with pytest.raises(sd.InputError, match=message):
        read(orders(), **{keyword: value})
