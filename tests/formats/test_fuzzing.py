"""Whatever is done to a file, a reader gives something sound or a clean refusal."""

import io
import json
import os
import random
import re
import zipfile
from pathlib import Path

import pytest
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

import scheddeliv_deap as sd
from scheddeliv_deap.baselines.dispatch import dispatch
from scheddeliv_deap.experiments.spec import read_spec
from scheddeliv_deap.formats.json_limits import require_within_limits
from scheddeliv_deap.formats.plan_json import plan_text
from scheddeliv_deap.formats.templates.plant_draft import write_plant_draft
from scheddeliv_deap.report.page import page_text
from scheddeliv_deap.solving.stored_run import save_run
from scheddeliv_deap.storage.run_folder import new_folder

# Set this higher for a longer hunt.
ROUNDS = int(os.environ.get("FUZZ_ROUNDS", 150))
WORDS = (
    *("0", "-1", "-0", "1e999", "1e15", "1e-320", "nan", "inf", "1.234", "1,5", "9" * 5000, "\u0663", "²"),
    *("08:30", "25:61", "99999:00", "9999-12-31", "0001-01-01", "2026-03-02 08:00", "1-2", "null", "true"),
    *("depot", "start", "M1", "id", "to", "from", "time x", "(s)", "EOF", "台", "=1", "#N/A", "\\ud800"),
    *("1.5 h", "3 kg", "(kg)", "per unit", "Total", "52.1, 5.1", "no road", "rank", "0 days", "quantity"),
    *("", "[]", "{}", '""', *" \n\t\0\r\"'\\,;:[{"),
)


def spoiled(content, rng):
    parts = re.split(rb'([\s,;:"<>=\[\]{}])', content)
    for _ in range(rng.choice([1, 1, 1, 2, 5])):
        at, kind = rng.randrange(len(parts)), rng.random()
        if kind < 0.65:
            parts[at - at % 2] = rng.choice(WORDS).encode()
        elif kind < 0.75:
            parts[at] = rng.choice(parts)
        elif kind < 0.85:
            parts[at] = rng.randbytes(rng.randint(0, 3))
        elif kind < 0.95:
            parts[at:at] = parts[at : at + rng.randint(1, 40)]
        else:
            parts = parts[: at + 1]
    return b"".join(parts)


def spoiled_workbook(content, rng):
    if rng.random() < 0.1:
        return spoiled(content, rng)
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(file := io.BytesIO(), "w") as new:
        victim = rng.choice(
            [name for name in old.namelist() if re.search("sheet|String|book|styles|content", name)]
        )
        for name in old.namelist():
            new.writestr(name, spoiled(old.read(name), rng) if name == victim else old.read(name))
    return file.getvalue()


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


def orders_as(workbook_bytes):
    rows = tables_of(sd.generate(4, 2))["orders"]
    return lambda: workbook_bytes(rows), lambda path: instance_from(path, vehicles=1)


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


READERS = {
    "json": (shipped("instances/paint-plant.json"), instance_from),
    "day": (shipped("instances/lunch-day.json"), instance_from),
    "day's plan": (day_plan, lambda path: sd.check(sd.load("lunch-day"), sd.load_plan(path))),
    **{f"day's {role}": day_table(role) for role in DAY_TABLES},
    "csv": (shipped("instances/orders.csv"), lambda path: instance_from(path, vehicles=2)),
    "xlsx": (workbook, instance_from),
    "ods": orders_as(ods_bytes),
    "xls": orders_as(xls_bytes),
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
    "draft": (shipped("instances/exports/german.csv"), draft),
    "legs": (b"from,to,time\ndepot,a,1\ndepot,b,2\na,b,3\nb,a,4\na,depot,1\nb,depot,2\n".strip, legs),
    "reading.json": (stored_reading, run_with_reading),
    "vrplib": (VRP.encode, instance_from),
    "tsplib": (VRP.replace("EUC_2D", "GEO").encode, instance_from),
    "solomon": (SOLOMON.encode, instance_from),
    **{role: side(role) for role in ("fleet", "setups", "travel")},
    **{name: stored(name) for name in ("instance.json", "plan.json", "run.json", "logbook.csv")},
    "spec": (shipped("tests/stored/1/spec.toml"), read_spec),
}


@pytest.mark.parametrize("kind", READERS)
def test_a_spoiled_file_is_read_soundly_or_refused(kind, monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda _: None)
    (sample, read), refusals = READERS[kind], 0
    content = sample()
    for seed in range(ROUNDS):
        Path("spoiled").write_bytes(
            (spoiled_workbook if content.startswith(b"PK") else spoiled)(content, random.Random(seed))
        )
        try:
            read("spoiled")
        except sd.InputError:
            refusals += 1
        except Exception as error:
            error.add_note(f"seed {seed}")
            raise
    assert 0 < refusals < ROUNDS


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b'{"a":' + b"[" * 20, "nested too deeply; the limit is 20"),
        (b'{"orders":[' + b'{"processing":[]},' * 10_001, "orders: there are 10001, and the limit is 10000"),
        (b'{"a":[' + b"[]," * 1_100_000, "limit of 1,100,000 lists and objects"),
        (b"id,M1\n" + b"a,1\n" * 10_100, "too many rows; the limit is 10000 orders"),
        (b"id" + b",a" * 17_000, "limit of 16384 columns"),
        (b"id,M1\n" + b"a" * 200_000, "a cell is too long"),
    ],
    ids=lambda value: value[:20],
)
def test_a_file_past_a_limit_is_refused(content, message):
    Path("large").write_bytes(content)
    with pytest.raises(sd.InputError, match=message):
        sd.load("large")


def test_brackets_in_text_are_no_nesting():
    deepest = b"[" * 20 + json.dumps(['\\"', "\\", "[" * 50])[1:-1].encode() + b"]" * 20
    assert require_within_limits(deepest) is None
    with pytest.raises(sd.InputError, match="nested"):
        require_within_limits(b"[" + deepest)


def test_large_files_and_populations_are_refused_before_they_take_memory(monkeypatch):
    with open("huge.json", "wb") as file:
        file.truncate(10**10)
    with pytest.raises(sd.InputError, match="larger than the limit of 500 MB"):
        sd.load("huge.json")
    with pytest.raises(sd.InputError, match="population: the limit for an instance of this size is 612745"):
        sd.solve(sd.generate(200, 4), population=10**6)
    monkeypatch.setattr("scheddeliv_deap.formats.workbooks.workbook.MAX_UNPACKED_BYTES", 10**6)
    with zipfile.ZipFile("bomb.xlsx", "w", zipfile.ZIP_DEFLATED) as bomb:
        bomb.writestr("xl/sharedStrings.xml", bytes(2 * 10**6))
    with pytest.raises(sd.InputError, match="unpacks to more than the limit"):
        sd.load("bomb.xlsx")
