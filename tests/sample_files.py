"""A sample of each kind of file with its reader, to spoil or to enlarge."""

import io
import json
import os
import random
import zipfile
from datetime import datetime
from pathlib import Path

import pytest
import xlsxwriter
from spoiling import FORMAT_PARTS
from spreadsheets import (
    DAY_TABLES,
    PLANT,
    PLANT_EXPORT,
    SOLOMON,
    VRP,
    ods_bytes,
    tables_of,
    write_csv,
    write_workbook,
    xls_bytes,
)
from support import ROOT
from village import house, nominatim, write_village

import scheddeliv_deap as sd
from scheddeliv_deap.baselines.dispatch import dispatch
from scheddeliv_deap.experiments.spec import read_spec
from scheddeliv_deap.formats.plan_json import plan_text
from scheddeliv_deap.formats.templates.plant_draft import write_plant_draft
from scheddeliv_deap.report.page import page_text
from scheddeliv_deap.solving.stored_run import save_run
from scheddeliv_deap.storage.run_folder import new_folder

# Set this higher for a longer hunt.
ROUNDS = int(os.environ.get("FUZZ_ROUNDS", 150))
# Of this process's own time. No spoiled file comes near it, unless a reader hangs.
# Only a run that is asked to fuzz looks at the clock.
IS_TIMED, MOST_SECONDS = "FUZZ_ROUNDS" in os.environ, 2


def instance_from(path, **options):
    instance = sd.load(path, **options)
    sd.save(instance, "again.json", overwrite=True)
    assert sd.load("again.json") == instance
    return instance


def side(role):
    def sample():
        plant = sd.load("paint-plant")
        tables = tables_of(sd.Instance(**plant.__getstate__() | {"travel": plant.travel_times.round()}))
        write_csv("orders.csv", tables["orders"])
        return Path(write_csv("sample", tables[role], ";")).read_bytes()

    return sample, lambda path: instance_from(
        "orders.csv", **{"vehicles": None if role == "fleet" else 2, role: path}
    )


def workbook():
    settings = [["start", "08:00"], ["speed", "30 km/h"], ["name", "x"]]
    return Path(
        write_workbook("sample", tables_of(sd.load("paint-plant")) | {"settings": settings})
    ).read_bytes()


def day_table(role):
    def read(path):
        for name, text in DAY_TABLES.items():
            Path(f"{name}.csv").write_text(text)
        files = {name: f"{name}.csv" for name in DAY_TABLES} | {role: path}
        return instance_from(files.pop("orders"), **files)

    return DAY_TABLES[role].encode, read


def with_plant(export=None, plant=None):
    Path("export.csv").write_text(PLANT_EXPORT, encoding="utf-8")
    return instance_from(export or "export.csv", plant=plant or write_workbook("plant.xlsx", PLANT))


def draft(path):
    Path("draft.xlsx").unlink(missing_ok=True)
    write_plant_draft(path, "draft.xlsx", None)


LINES = b"""id,x,y,product,qty,uom,time Kiln per unit,status,time slot,due
depot,0,0,,,,,,,
7,3,4,Jug,2,dozen,1,open,Morning (9-12),2026-03-02T11:00:00+01:00
7,,,Mug,4,units,2,,,
8,6,8,Mug,1,units,2,cancelled,noon-2pm,"March 3, 2026 10:00"
"""


def lines_with_rules(path):
    rules = [["column", "if", "value", "then"], ["status", "is", "cancelled", "leave out"]]
    rules += [["due", "is after", "today", "leave out"], ["qty", "is above", 100, "leave out"]]
    plant = "rules.xlsx" if Path("rules.xlsx").exists() else write_workbook("rules.xlsx", {"rules": rules})
    return instance_from(path, plant=plant, vehicles=1, start_time="2026-03-02 08:00")


def kept_addresses(path):
    Path("orders.csv").write_text("id,M1,address\ndepot,,Row 1\na,1,Row 2\n")
    Path("orders-addresses.csv").write_bytes(Path(path).read_bytes())
    return instance_from("orders.csv", vehicles=1)


def legs(path):
    Path("orders.csv").write_text("id,M1\na,1\nb,1\n")
    return instance_from("orders.csv", vehicles=1, travel=path)


def stored_reading():
    instance = sd.load(
        ROOT / "instances/exports/german.csv", plant=ROOT / "instances/exports/german-plant.xlsx"
    )
    with new_folder("run", instance) as folder:
        save_run(sd.solve(instance, method="dispatch"), folder)
    return Path("run/reading.json").read_bytes()


def run_with_reading(path):
    Path("run/reading.json").write_bytes(Path(path).read_bytes())
    return page_text(sd.load_run("run"))


def day_plan():
    return plan_text(dispatch(sd.load("lunch-day"))).encode()


def shipped(name):
    return (ROOT / name).read_bytes


def stored(name):
    def read(path):
        for each in ("instance.json", "plan.json", "run.json", "logbook.csv"):
            Path(each).write_bytes(
                (Path(path) if each == name else ROOT / "tests/stored/1/run" / each).read_bytes()
            )
        return page_text(sd.load_run("."))

    return shipped(f"tests/stored/1/run/{name}"), read


def styled_xlsx():
    """It has each kind of cell, and enough plain numbers side by side to be read as a run."""
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        sheet = book.add_worksheet("orders")
        sheet.write_row(0, 0, ["id", "due", "size", "note a", "x", "y", *(f"M{n}" for n in range(1, 9))])
        sheet.write_row(1, 0, ["depot", None, None, True, 0, 0])
        sheet.merge_range("B3:B4", "")
        for row in (2, 3):
            sheet.write_row(row, 4, range(row, row + 10))
            sheet.write(row, 0, row, book.add_format({"num_format": '"A-"000'}))
            sheet.write_formula(row, 2, "=1+2", book.add_format({"num_format": '[<9]0" kg";0," t"'}), 3)
        sheet.write(2, 1, datetime(2026, 3, 2, 11), book.add_format({"num_format": 22}))
        sheet.set_column("D:D", options={"hidden": True})
        sheet.set_row(3, options={"hidden": True})
    return file.getvalue()


def styled_ods():
    def cell(kind, value, text, more=""):
        name = "value" if kind == "float" else f"{kind}-value"
        return [f'<table:table-cell office:value-type="{kind}" office:{name}="{value}" {more}>'
                f"<text:p>{text}</text:p></table:table-cell>"]  # fmt: skip

    rows = [
        ["id", "x", "y", "M1", "size", "due"],
        ["depot", cell("float", 0, "0", 'table:number-columns-repeated="2"')],
        [cell("float", 7, "A-007"), 1, 2, cell("time", "PT01H30M", "1:30", 'table:number-rows-spanned="2"')],
        ['b<text:s text:c="1"/>c', 3, 4, None, cell("float", 1500, "1.5 t", 'table:style-name="c"')],
    ]
    rows[3].append(cell("date", "2026-03-02T11:00:00", "11:00"))
    styles = (
        '<office:automatic-styles xmlns:s="urn:oasis:names:tc:opendocument:xmlns:style:1.0"'
        ' xmlns:n="urn:oasis:names:tc:opendocument:xmlns:datastyle:1.0"><n:number-style s:name="t">'
        '<n:number n:display-factor="1000"/><s:map s:condition="value()&lt;9" s:apply-style-name="t"/>'
        '</n:number-style><s:style s:name="c" s:family="table-cell" s:data-style-name="t"/>'
        "</office:automatic-styles>"
    )
    columns = '<table:table-column table:number-columns-repeated="1" table:visibility="collapse"/>'
    content = zipfile.ZipFile(io.BytesIO(ods_bytes(rows))).read("content.xml").decode()
    content = content.replace("<office:body>", styles + "<office:body>").replace(
        '1"><table:t', f'1">{columns}<table:t'
    )
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("content.xml", content.replace("-row><", '-row table:number-rows-repeated="1"><', 1))
    return file.getvalue()


def styled_xls():
    rows = [["id", "x", "y", "M1", "due", "note a"], ["depot", 0, 0], [7, 1.5, 2, 0.0625, 46083.5, True]]
    return xls_bytes(rows, {0: '"A-"000', 3: "[h]:mm", 4: "m/d/yy h:mm"})


def on_a_day(path):
    return instance_from(path, vehicles=1, start_time="2026-03-02 08:00")


def with_number_format(path):
    """The file's bytes only seed the choice of a cell, its number and its format."""
    rng = random.Random(content := Path(path).read_bytes())
    code = "".join(rng.choices(FORMAT_PARTS, k=rng.choice([1, 2, 3, 4, 6, 40])))[:255]
    rows = [["id", "x", "M1", "size", "due", "family", "note a", "y"], ["depot", 0, *[None] * 5, 0], [1] * 8]
    numbers = (0, 7, 0.0625, 1.5, 830, 46083.5, -1, 2_899_999, 1e15, 1e308, 5e-324)
    rows[2][column := rng.randrange(7)] = rng.choice(numbers)
    Path("formatted").write_bytes(xls_bytes(rows, {} if content == SEED else {column: code}))
    return on_a_day("formatted")


SEED = b"0 1 2 3 4 5 6 7 8 9"
FULL_VRP = b"""NAME: full
TYPE: VRPSPDTW
DIMENSION: 4
VEHICLES: 2
VEHICLES_MAX_RELOADS: 1
EDGE_WEIGHT_TYPE: EXPLICIT
EDGE_WEIGHT_FORMAT: LOWER_ROW
EDGE_WEIGHT_SECTION
1 2 4
3 5 6
PICKUP_AND_DELIVERY_SECTION
1 0 0 99 0 0 0
2 0 5 99 0 0 0
3 0 0 50 1 7 3
4 0 9 60 2 1 6
PRIZE_SECTION
1 0
2 0
3 0
4 50
CAPACITY_SECTION
1 9
2 12
VEHICLES_DEPOT_SECTION
1 1
2 2
VEHICLES_ALLOWED_CLIENTS_SECTION
1 3
2 3 4
DEPOT_SECTION
1
2
-1
"""
FORMAT_3 = b"""{"format": 3, "machines": ["oven", "table"], "start_time": "08:00", "just_in_time": true,
"objective": {"makespan": 1}, "batch_capacity": {"oven": 4}, "setups": {"table": {"start": {"f": 1}}},
"downtime": {"table": [{"from": 50, "to": 60, "pause": true}]},
"plants": [{"id": "A", "x": 0, "y": 0, "machines": ["oven", "table"]}],
"vehicles": [{"id": "van", "plant": "A", "capacity": {"kg": 9, "l": 5}, "max_trips": null,
  "max_duration": 400, "max_orders": 5, "travel_factor": 1.5, "profile": "slow", "skills": ["cold"],
  "notes": {"driver": "Al"}, "breaks": [{"earliest": 10, "latest": 40, "duration": 5}]}],
"orders": [{"id": "a", "x": 1, "y": 2, "size": {"kg": 2, "l": 1}, "pickup": {"kg": 1}, "parking": 1,
  "windows": [[0, 20], [30, 200]], "used_at": 35, "skills": ["cold"], "steps": [
    {"name": "mix", "processing": {"table": 2}, "family": "f", "release": 1},
    {"processing": [9, null], "after": [1], "min_wait": 1, "max_wait": 30, "load": 2, "shelf_life": 90}]},
  {"id": "b", "x": 3, "y": 4, "size": {"kg": 1}, "processing": [9, null], "load": 2, "skip_cost": 900}],
"travel": [[0, 1, 2], [1, 0, 3], [2, 3, 0]], "profiles": {"slow": [[0, 2, 4], [2, 0, null], [4, 6, 0]]}}"""
FORMAT_3_PLAN = b"""{"format": 3, "cost": 99, "starts": {"a": [1, null], "b": 5}, "breaks": {"van": [10]},
"machines": {"table": [{"order": "a", "step": 1}], "oven": [[{"order": "a", "step": 2}, "b"]]},
"unserved": [], "routes": [{"vehicle": "van", "departure": 20, "orders": ["a"]},
  {"vehicle": "van", "orders": ["b"]}]}"""


def checked_plan(path):
    Path("day.json").write_bytes(FORMAT_3)
    sd.save(plan := sd.load_plan(path), "again.json", overwrite=True)
    assert sd.load_plan("again.json") == plan
    return sd.check(sd.load("day.json"), plan)


def looked_up(address, geocoder):
    """What a first run has found, or not found, a second one must take from the file that it wrote."""
    Path("orders-addresses.csv").unlink(missing_ok=True)
    write_csv("orders.csv", [["id", "M1", "address"], ["depot", "", "Gasse 1"], ["a", 1, address]])
    try:
        first = sd.load("orders.csv", vehicles=1, geocoder=geocoder)
    except sd.InputError:
        with pytest.raises(sd.InputError):
            sd.load("orders.csv", vehicles=1, geocoder=geocoder)
        raise
    try:
        assert sd.load("orders.csv", vehicles=1).orders[0].lat == pytest.approx(first.orders[0].lat, abs=1e-6)
    except sd.InputError as error:
        pytest.fail(str(error))


def village():
    pytest.importorskip("osmium")
    write_village(Path("village.osm"))
    return "The Inn, Mühlstr. nr 4 a, 2nd floor (left); D-1100 Westheim".encode()


def in_the_village(path):
    return looked_up(Path(path).read_bytes().decode(errors="replace"), "village.osm")


def places():
    place = house("7;9")
    place["address"] |= {"road": "Mill Lane", "postcode": "1100", "town": "Westheim", "country": "Utopia"}
    return json.dumps([place, house("", rank=26)]).encode()


def answered(path):
    with nominatim({"Mill Lane 7, Westheim": Path(path).read_bytes()}) as (url, _):
        return looked_up("Mill Lane 7, Westheim", url)


def asked(path):
    with nominatim({}) as (url, _):
        return looked_up(Path(path).read_bytes().decode(errors="replace"), url)


READERS = {
    "json": (shipped("instances/paint-plant.json"), instance_from),
    "day": (shipped("instances/lunch-day.json"), instance_from),
    "day's plan": (day_plan, lambda path: sd.check(sd.load("lunch-day"), sd.load_plan(path))),
    **{f"day's {role}": day_table(role) for role in DAY_TABLES},
    "csv": (shipped("instances/orders.csv"), lambda path: instance_from(path, vehicles=2)),
    "xlsx": (workbook, instance_from),
    "ods": (styled_ods, on_a_day),
    "xls": (styled_xls, on_a_day),
    "styled xlsx": (styled_xlsx, on_a_day),
    "number format": (SEED.strip, with_number_format),
    "plant": (
        lambda: Path(write_workbook("sample", PLANT)).read_bytes(),
        lambda path: with_plant(plant=path),
    ),
    "export": (PLANT_EXPORT.encode, with_plant),
    "lines": (LINES.strip, lines_with_rules),
    "draft of lines": (LINES.strip, draft),
    "addresses": (
        b'address,coordinates,remark\nRow 1,"52.1, 5.1",\nRow 2,"52.2, 5.1",\n'.strip,
        kept_addresses,
    ),
    "address in a map": (village, in_the_village),
    "address for a server": (b"Gasse 1, 1100 Westheim".strip, asked),
    "server's answer": (places, answered),
    "draft": (shipped("instances/exports/german.csv"), draft),
    "legs": (b"from,to,time\ndepot,a,1\ndepot,b,2\na,b,3\nb,a,4\na,depot,1\nb,depot,2\n".strip, legs),
    "reading.json": (stored_reading, run_with_reading),
    "vrplib": (VRP.encode, instance_from),
    "tsplib": (VRP.replace("EUC_2D", "GEO").encode, instance_from),
    "full vrplib": (FULL_VRP.strip, lambda path: instance_from(path, objective="distance")),
    "solomon": (SOLOMON.encode, instance_from),
    "fjsplib": (b"2 3 1.5\n2 2 1 4 3 5 1 2 6\n1 3 1 1\n2 2 3 3".strip, instance_from),
    "format 3": (FORMAT_3.strip, instance_from),
    "format 3's plan": (FORMAT_3_PLAN.strip, checked_plan),
    **{role: side(role) for role in ("fleet", "setups", "travel")},
    **{name: stored(name) for name in ("instance.json", "plan.json", "run.json", "logbook.csv")},
    "spec": (shipped("tests/stored/1/spec.toml"), read_spec),
}
