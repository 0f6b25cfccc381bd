"""What follows from a field's definition: its checks, its column and its line of help."""

import math
from dataclasses import fields, replace
from pathlib import Path

import pytest
from small_day import DAY

import scheddeliv_deap as sd
from scheddeliv_deap.formats.tables.fields import TABLES

# These are listed by what they are not, so that a field of a new type is tested too.
NO_NUMBERS = ("id", "x", "y", "lat", "lon", "processing", "family", "skills", "notes", "steps")
NO_NUMBERS += ("windows", "plant", "breaks", "profile")
NUMBERS = {
    part.name: (group, part.default)
    for group, record in (("orders", sd.Order), ("vehicles", sd.Vehicle))
    for part in fields(record)
    if part.name not in NO_NUMBERS
}


def with_value(name, value):
    group = NUMBERS[name][0]
    return replace(DAY, **{group: [replace(each, **{name: value}) for each in getattr(DAY, group)]})


def read_from_table(name, title, cell):
    is_order = NUMBERS[name][0] == "orders"
    header, row = f",{title}", f",{cell}"
    Path("orders.csv").write_text(
        f"id,x,y,time M{header * is_order}\ndepot,0,0,{',' * is_order}\na,0,0,1{row * is_order}\n"
    )
    Path("fleet.csv").write_text("id,count\nvan,1\n" if is_order else f"id{header}\nvan{row}\n")
    instance = sd.load("orders.csv", fleet="fleet.csv")
    return getattr((instance.orders if is_order else instance.vehicles)[0], name)


@pytest.mark.parametrize("value", [-1, math.nan, "5", True])
@pytest.mark.parametrize("name", NUMBERS)
def test_every_number_refuses_a_bad_value(name, value):
    with pytest.raises(sd.InputError, match=f": {name} must"):
        with_value(name, value)


@pytest.mark.parametrize("name", NUMBERS)
def test_only_a_number_that_is_unlimited_by_default_may_be_infinite(name):
    if NUMBERS[name][1] == math.inf:
        assert read_from_table(name, name, "inf") == math.inf
    else:
        with pytest.raises(sd.InputError, match=f": {name} must"):
            with_value(name, math.inf)


@pytest.mark.parametrize("name", ["unload", "shelf_life", "parking", "loading", "max_duration"])
def test_a_duration_is_read_in_the_unit_after_its_title(name):
    assert read_from_table(name, f"{name} hours", "1.5") == 90


@pytest.mark.parametrize("name", NUMBERS)
def test_every_number_has_a_title_and_a_line_of_help(name):
    known = TABLES["orders" if NUMBERS[name][0] == "orders" else "fleet"]
    # In a table, `load` is the size.
    assert known["batch_load" if name == "load" else name].help
