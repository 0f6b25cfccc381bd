"""A table gives the same instance however it was saved, or a message that says where and why not."""

import csv
import io
from dataclasses import replace
from datetime import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from spreadsheets import CLEAN, EXPECTED, read, tables_of, write_csv, write_workbook
from support import ROOT, mixed_instance, seeds

import scheddeliv_deap as sd

GERMAN = "id;x;y;M1;M2;weight\ndepot;0;0;;;\n007;1.200,5;-30;17;1.500;2,5\nNA;15;2.400;;61;\n"
SAVED = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "semicolons": CLEAN.replace(",", ";"),
    "stated separator": "sep=;\n" + GERMAN,
    "decimal commas": GERMAN,
    "spaced thousands": GERMAN.replace(".", "\u202f"),
    "swiss thousands": CLEAN.replace("1500", "1'500"),
    "thousands": CLEAN.replace("1500", '"1,500"').replace("1200.5", ' "1,200.5" '),
    "case and spaces": CLEAN.upper().replace(",", " , ").replace("M1", "m 1"),
    "synonyms": CLEAN.replace("id,x,y", "Order No.,X coord,Y (km)").replace("weight", "Priority"),
    "title and empty rows": "Orders, week 12; final\n\n" + CLEAN.replace("\n", "\n,,,,,\n\n"),
    "empty first column": "".join(f",{line},\n" for line in CLEAN.splitlines()),
    "depot last": CLEAN.replace("depot,0,0,,,\n", "") + "Depot,0,0,,,",
    "short rows": CLEAN.replace(",,,\n", "\n").replace("61,", "61"),
    "durations": CLEAN.replace(",17,1500", ",17 min,25:00"),
    "hours": CLEAN.replace("M2", "M2 (h)").replace("1500", "25").replace("61", "1:01"),
    "wide digits": CLEAN.replace("17", "\uff11\uff17").replace("-30", "−30"),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_file_as_people_save_it_gives_the_clean_instance(form):
    assert read(SAVED[form]) == EXPECTED


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        *(
            (name, "cp1252")
            for name in ("Müller", "Bäcker", "Ärzte", "Café", "Größe", "São João", "5 €", "Åre")
        ),
        *((name, "cp950") for name in ("台北", "甲", "許功蓋", "便當A", "7-11中山店")),
    ],
)
def test_a_code_page_is_told_by_its_text_and_named(name, encoding, caplog):
    assert read(CLEAN.replace("NA", name).encode(encoding)).orders[1].id == name
    assert "read as" in caplog.text


@pytest.mark.parametrize(
    ("name", "encoding"), [("Москва", "cp1251"), ("東京支店", "shift_jis"), ("上海浦东新区站", "gbk")]
)
def test_another_code_page_must_be_stated(name, encoding):
    content = CLEAN.replace("NA", name).encode(encoding)
    with pytest.raises(sd.InputError, match=r"orders.csv, line 4: .*--encoding"):
        read(content)
    assert read(content, encoding=encoding).orders[1].id == name


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("2.5", "2,5"), "row 3: has 7 cells, and the header has 6"),
        (CLEAN.replace(",61,", ",61,5,"), "row 4: has 7 cells"),
        (GERMAN.replace("2,5", "2"), "row 3, column E ('M2'): '1.500' may be 1500, or about 1.5"),
        (CLEAN.replace("2.5", '"2,500"'), "column F ('weight'): '2,500' may be 2500"),
        (CLEAN.replace("17", "-17"), "row 3, column D ('M1'): must not be negative"),
        (CLEAN.replace("17", "tbc"), "row 3, column D ('M1'): 'tbc' is not a number"),
        (CLEAN.replace("17", "nan"), "'nan' is not a number"),
        (CLEAN.replace("17", "1_7"), "'1_7' is not a number"),
        (CLEAN.replace("17", "1e999"), "must lie between"),
        (CLEAN.replace("NA", "007"), "row 4, column A ('id'): '007' stands in row 3 too"),
        (CLEAN.replace("NA", ""), "row 4, column A ('id'): is blank"),
        (CLEAN.replace("NA", "DEPOT"), "there is one depot, and row 2 has it"),
        (CLEAN.replace("NA", '"NA'), "row 4: a cell opens with a quotation mark"),
        (CLEAN.replace("depot", "plant"), "no row has the id 'depot'"),
        (CLEAN.replace("61", ""), "row 4: no machine can make 'NA'"),
        (CLEAN.replace("2400", ""), "row 4: y is missing"),
        (CLEAN.replace("M1,M2", "Oven,Grill"), "no column is a machine's"),
        (CLEAN.replace("M2", "m1"), "row 1, column E ('m1'): means the same as 'M1'"),
        (CLEAN.replace("weight", "Ready time"), "name it `release` if"),
        (CLEAN.replace("M1", "M1 (weeks)"), "the unit must be min, h, s, days or hh:mm"),
        (CLEAN.replace("M1", "time Oven (mm:ss)"), "minutes and seconds, so write 17 with a colon"),
        (CLEAN.replace("M1", "M1 (hh:mm)"), "write 17 with a colon"),
        (CLEAN.replace("M1", "M1 (s)").replace("17", "1:30"), "may be minutes and seconds"),
        (CLEAN.replace("weight", "Priority").replace("2.5", "High"), "read as weight; rename it"),
        (CLEAN.replace("x,y", "a,b"), "nothing says where the customers are"),
        ("", "no header was found"),
        (b"\x89PNG\r\n\x1a\n\0\0\0", "line "),
        (b"PK\x03\x04 and so on", "is damaged"),
        (b"\xd0\xcf\x11\xe0", "is damaged"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_refused_with_its_place(content, message):
    with pytest.raises(sd.InputError, match=r"^orders\.csv") as caught:
        read(content)
    assert message in str(caught.value)


def test_a_stated_decimal_mark_settles_what_is_ambiguous():
    content = "id;x;y;M1\ndepot;0;0;\na;1;1;1.500\n"
    assert [read(content, decimal=mark).orders[0].processing for mark in ".,"] == [(1.5,), (1500,)]
    with pytest.raises(sd.InputError, match="does not fit --decimal"):
        read(content.replace("1.500", "1.5"), decimal=",")


def test_degrees_are_never_thousands_and_say_nothing_of_other_columns():
    content = "id;lat;lon;M1;size\ndepot;52.123;5.1;;\na;52,125;5.25;1,5;1.200\n"
    instance = read(content, speed="30 km/h")
    assert (instance.depot.lat, instance.orders[0].lat, instance.orders[0].size) == (52.123, 52.125, 1200)
    assert (instance.travel, instance.speed) == ("great-circle", 0.5)


def test_other_columns_become_notes_and_never_machines(caplog):
    instance = read(
        "id,x,y,time Oven (left),Grill,wieght,customer\ndepot,0,0,,,,\na,1,1,5,6,7,b\nc,1,1,5,6,7,d\n"
    )
    assert instance.machines == ("Oven (left)",)
    assert instance.orders[0].notes == {"Grill": "6", "wieght": "7", "customer": "b"}
    assert caplog.messages[1:] == [
        "Warning: orders.csv, row 1, column F ('wieght'): is only a note (did you mean 'weight'?)"
    ]


@pytest.mark.parametrize("title", ["m³", "Time slot", "Time of delivery", "time due", "Timestamp", "Machine"])
def test_an_ordinary_column_is_no_machine(title):
    assert read(CLEAN.replace("weight", title)).machines == ("M1", "M2")


@pytest.mark.parametrize(
    ("content", "options", "warning"),
    [
        (CLEAN.replace("weight", "late cost (per shift)"), {}, "this is a cost per minute"),
        (CLEAN.replace("NA", "Total"), {}, "'Total' does not add up the rows above"),
        (CLEAN.replace("weight", "Priority (1 = first)"), {}, "a larger weight is a more urgent order"),
        (CLEAN.replace(",17,", ",0,"), {}, "a time of 0 means made at once"),
        (CLEAN, {"speed": "30 km/h"}, "x and y are read as kilometres"),
        ("id,lat,lon,M1\ndepot,1,1,\na,2,2,5", {"speed": "30"}, "read as 30 km per minute"),
        ("id,lat,lon,M1\ndepot,1,1,\na,2,2,5", {}, "no speed is stated"),
        (
            "id,x,y,M1,due\ndepot,1,1,,\na,2,2,5,2026-03-04 00:00",
            {"start_time": "2026-03-02 8:00"},
            "is 00:00",
        ),
    ],
)
def test_what_may_not_be_meant_draws_a_warning(content, options, warning, caplog):
    read(content, **options)
    assert warning in caplog.text


def test_a_quotation_mark_inside_a_cell_is_text():
    instance = read(CLEAN.replace("007", 'pipe 5"').replace("NA", '"b, ""c"" ,d" '))
    assert [order.id for order in instance.orders] == ['pipe 5"', 'b, "c" ,d']


@given(seeds, st.sampled_from(",;\t"))
def test_json_csv_excel_and_frames_give_one_instance(tmp_path_factory, seed, delimiter):
    instance, folder = replace(mixed_instance(seed), name="orders"), tmp_path_factory.mktemp("tables")
    tables = tables_of(instance)
    stated = {"return_to_depot": instance.return_to_depot}
    paths = {role: write_csv(folder / f"{role}.csv", rows, delimiter) for role, rows in tables.items()}
    frames = {role: pd.DataFrame(rows[1:], columns=rows[0]) for role, rows in tables.items()}
    sd.save(instance, folder / "orders.json")
    found = [
        sd.load(paths.pop("orders"), **paths, **stated),
        sd.load(write_workbook(folder / "orders.xlsx", tables), **stated),
        sd.load(frames.pop("orders"), **frames, **stated),
    ]
    assert found == [sd.load(folder / "orders.json")] * 3


def test_json_csv_and_excel_give_one_plan(command):
    instance = sd.generate(15, 2, 3)
    sd.save(instance, "orders.json")
    write_csv("orders.csv", tables_of(instance)["orders"])
    write_workbook("orders.xlsx", {"Sheet1": tables_of(instance)["orders"]})
    for kind in ("json", "csv", "xlsx"):
        rule = ["--travel", "euclidean-rounded"] * (kind != "json")
        assert (
            command(f"orders.{kind}", "--vehicles", 3, *rule, "--seed", 1, "--generations", 1, "--out", kind)[
                0
            ]
            == 0
        )
    assert len({Path(kind, "plan.json").read_text() for kind in ("json", "csv", "xlsx")}) == 1


def test_further_tables_are_matched_by_id_in_any_order_and_case():
    Path("travel.csv").write_text(
        "Minutes\n;B;x;Depot;a\nA;1,5;9;2;\nDEPOT;3;9;0;1.000\nx;9;9;9;9\nb;-;9;0:05;6\n"
    )
    Path("fleet.csv").write_text("Vehicle,Capacity,count\nvan,5,2\nlorry,,\n")
    Path("setups.csv").write_text("machine,from,RED,blue\n,start,1,2\n,red,,3\nm2,Red,0,4\n")
    tables = {role: f"{role}.csv" for role in ("travel", "fleet", "setups")}
    instance = read("id,M1,M2,family\ndepot,,,\na,1,2,red\nb,3,4,blue\n", vehicles=None, **tables)
    assert instance.travel.tolist() == [[0, 1000, 3], [2, 0, 1.5], [5, 6, 0]]
    assert [(v.id, v.capacity) for v in instance.vehicles] == [("van 1", 5), ("van 2", 5), ("lorry", np.inf)]
    start = {"red": 1, "blue": 2}
    assert instance.setups == {
        "M1": {"start": start, "red": {"blue": 3}},
        "M2": {"start": start, "red": {"red": 0, "blue": 4}},
    }


@pytest.mark.parametrize(
    ("role", "content", "message"),
    [
        ("travel", ",depot,007\ndepot,0,1\n007,1,0\n", "there is no column for id 'NA'"),
        ("travel", ",depot,007,NA\ndepot,0,1,2\n007,1,0,-3\nNA,2,3,0\n", "row 3, column D ('NA'): must lie"),
        (
            "travel",
            ",depot,007,NA\ndepot,0,1,2\nna,1,0,3\nNA,2,3,0\n",
            "row 4, column A: 'NA' has a row already",
        ),
        ("travel", "0,1,2\n1,0,3\n2,3,0\n", "no header was found"),
        ("setups", "machine,from,to,time\nM3,a,b,1\n", "row 2, column A ('machine'): 'M3' is not a machine"),
        ("setups", "from,to,time\na,b,1\na,b,2\n", "row 3: the set-up from 'a' to 'b' is in row 2 too"),
        ("setups", "from,to\na,b\n", "there is no column 'time'"),
        ("fleet", "id,count\nvan,1.5\n", "row 2, column B ('count'): must be a whole number"),
        ("travel", "to/from,depot,007,NA\ndepot,0,1,2\n007,1,0,3\nNA,2,3,0\n", "transpose it"),
        ("fleet", "id,capacity\n", "there is no vehicle"),
        ("processing", "id,M1\n007,5\n", "there is no row for order 'NA'"),
    ],
)
def test_a_fault_in_a_further_table_names_that_table(role, content, message):
    Path("side.csv").write_text(content)
    with pytest.raises(sd.InputError, match=r"^side\.csv") as caught:
        read(CLEAN, **{role: "side.csv"})
    assert message in str(caught.value)


def test_flags_go_before_the_sheet_of_settings():
    settings = [
        ["Setting", "Value"],
        ["Vehicles", 4],
        ["start", time(7)],
        ["Return to depot", "Yes"],
        ["speed", 2],
    ]
    write_workbook("orders.xlsx", {"orders": list(csv.reader(io.StringIO(CLEAN))), "Settings": settings})
    stated = replace(EXPECTED, start_time="07:00", return_to_depot=True, speed=2)
    assert sd.load("orders.xlsx") == stated.with_vehicles(4)
    assert sd.load("orders.xlsx", vehicles=2, start_time="9:30") == replace(stated, start_time="09:30")


def test_the_template_is_all_that_a_planner_needs(command, caplog):
    assert command("template")[0] == 0
    status, out, _ = command("orders.xlsx", "--generations", 1, "--out", "out")
    assert (status, [text for text in caplog.messages if not text.startswith(("Compiling", "Compiled"))]) == (
        0,
        [],
    )
    assert "leaves at 06:" in out
    instance = sd.load("out/instance.json")
    van = instance.vehicles[0]
    assert (van.travel_cost, van.max_trips, van.shift_start, van.skills) == (10, 2, 15, ("fridge",))
    assert instance.downtime == {"Deck oven": (sd.Downtime(90, 105),)}
    plain = sd.load(ROOT / "instances/orders.csv", vehicles=3, speed="20km/h")
    assert tuple(replace(order, skills=()) for order in instance.orders) == plain.orders
    assert len(sd.load("orders.xlsx", vehicles=4).vehicles) == 4
    assert command("template")[0] == 2


def test_frames_may_hold_their_ids_in_the_index():
    frame = pd.read_csv(io.StringIO(CLEAN), dtype={"id": str}, keep_default_na=False, na_values=[""])
    assert sd.load(frame.set_index("id"), vehicles=2) == EXPECTED
    ids = list(frame["id"])
    labelled = (
        frame.rename(columns={"id": "Order no"}).assign(note=[None, np.ones(2), []]).set_axis(list("abc"))
    )
    assert sd.load(labelled, vehicles=2) == EXPECTED
    setups = pd.DataFrame({"NA": [4]}, index=["007"])
    assert sd.load(frame, vehicles=2, setups=setups).setups["M2"] == {"007": {"NA": 4}}
    travel = pd.DataFrame(EXPECTED.travel_times, index=ids, columns=ids)
    assert sd.load(frame, vehicles=2, travel=travel) == replace(EXPECTED, travel=EXPECTED.travel_times)
    with pytest.raises(sd.InputError, match="the DataFrame, row 1, column 'weight': must not be negative"):
        sd.load(frame.assign(weight=-1), vehicles=2)


def test_arrays_give_an_instance():
    stated = {"coordinates": [(0, 0), (1200.5, -30), (15, 2400)], "ids": ["007", "NA"], "name": "orders"}
    processing = np.array([[17, 1500], [np.nan, 61]])
    assert sd.from_arrays(processing, np.int64(2), weight=[2.5, 1], **stated) == EXPECTED
    assert sd.from_arrays(processing, 2, travel=np.ones((3, 3))).travel_times.sum() == 9
    with pytest.raises(sd.InputError, match=r"weight needs the shape \(2,\)"):
        sd.from_arrays(processing, 2, weight=[1, 2, 3], **stated)
    with pytest.raises(sd.InputError, match="give times as numbers"):
        sd.from_arrays(processing, 2, due=pd.to_timedelta(["1h", "2h"]), **stated)
    assert (
        sd.from_arrays(np.ma.masked_equal([[17, 1500], [0, 61]], 0), 2, weight=[2.5, 1], **stated) == EXPECTED
    )


@pytest.mark.parametrize(
    "setups", [{"M1": {"start": {}}}, {"M1": {"start": {"red": 2}, "red": {}}, "M2": {}}]
)
def test_an_empty_row_of_set_ups_does_not_spoil_the_round_trip(setups):
    instance = replace(EXPECTED, setups=setups)
    write_csv("setups.csv", tables_of(instance).get("setups", [["machine", "from", "to", "time"]]))
    assert (
        read(CLEAN, setups="setups.csv") == instance != replace(instance, setups={"M1": {"red": {"red": 1}}})
    )
