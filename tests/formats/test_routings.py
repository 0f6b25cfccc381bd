"""Routings, ovens and daily hours in a plant file; times of use; and FJSPLIB."""

from pathlib import Path

import pytest
from spreadsheets import read, write_workbook
from support import ROOT

import scheddeliv_deap as sd

EXPORT = "id,x,y,product,quantity\ndepot,0,0,,\na,3,4,Rolls,50\nb,6,8,rolls,130\n"
ROUTINGS = [
    ["product", "step", "machine", "time", "time per unit", "after", "min_wait", "max_wait", "batch load"],
    ["Rolls", "mix", "Mixer", 10],
    ["Rolls", "bake", "Big oven", "0.5 h", None, None, 20, 60, 2],
    ["Rolls", "bake", "Small oven", 25],
    ["Rolls", "label", "Table", 1, None, "none"],
    ["Rolls", "pack", "Table", 2, 0.1, "bake, label"],
]
MACHINES = [["machine", "batch capacity"], ["Big oven", 201], ["Small oven", 80]]


def planned(export=EXPORT, **sheets):
    plant = write_workbook("plant.xlsx", {"routings": ROUTINGS, "machines": MACHINES} | sheets)
    return read(export, plant=plant, start_time="07:00")


def test_a_routing_has_a_row_for_each_step_and_machine():
    instance = planned()
    assert (instance.machines, instance.batch_capacity) == (
        ("Mixer", "Big oven", "Small oven", "Table"),
        {"Big oven": 201, "Small oven": 80},
    )
    assert instance.orders[0].steps == (
        sd.Step(name="mix", processing=[10, None, None, None]),
        sd.Step(name="bake", processing=[None, 30, 25, None], min_wait=20, max_wait=60, load=100),
        sd.Step(name="label", processing=[None, None, None, 1], after=[]),
        sd.Step(name="pack", processing=[None, None, None, 7], after=[2, 3]),
    )


def test_an_order_that_is_larger_than_any_oven_is_split_into_loads_of_whole_units():
    _, first, second, _, pack = planned().orders[1].steps
    assert [(step.name, step.load, step.after) for step in (first, second)] == [
        ("bake 1/2", 200, None),
        ("bake 2/2", 60, (1,)),
    ]
    assert (pack.after, pack.processing[-1]) == ((2, 3, 4), 15)


def test_an_order_without_a_routing_is_split_too():
    export = "id,x,y,time Big oven per batch,batch load\ndepot,0,0,,\na,3,4,30,450\nb,1,1,20,7\n"
    large, small = read(export, plant=write_workbook("plant.xlsx", {"machines": MACHINES[:2]})).orders
    assert [(step.load, step.processing) for step in large.steps] == [(201, (30,))] * 2 + [(48, (30,))]
    assert (small.steps, small.load) == ((), 7)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (
            ["Rolls", "cool", "Table", 1, None, "cool"],
            "row 7.*step 'cool' of 'Rolls' cannot come after itself",
        ),
        (["Rolls", "cool", "Table", 1, None, "bak"], "row 7.*'bak' is not a step of this product"),
        (["Rolls", "cool", "Table", 1, None, None, 9, 5], "max_wait of step 'cool' of 'Rolls' .5. is below"),
        (["Rolls", "cool", "Table"], "step 'cool' of 'Rolls' has no time on 'Table'"),
        (["Rolls", "mix", "Mixer", 4], "step 'mix' of 'Rolls' has a row for 'Mixer' already"),
        (["Rolls", "bake", "Table", 4, None, None, 21], "has another value in row 3"),
        (
            ["Rolls", "dry", "Small oven", 4, *[None] * 4, 81],
            "one unit of step 'dry' of 'a' has a batch load",
        ),
    ],
)
def test_a_bad_routing_is_named(row, message):
    with pytest.raises(sd.InputError, match=message):
        planned(routings=[*ROUTINGS, row])


def test_working_hours_and_breaks_repeat_each_day():
    instance = planned(
        machines=[["machine", "working hours"], ["Mixer", "08:00-16:00"]],
        downtime=[["machine", "from", "to", "pause", "daily"], ["Mixer", "12:00", "12:30", "yes", "yes"]],
    )
    lunch, night = sd.Downtime(300, 330, True), sd.Downtime(540, 1500)
    tomorrow = [sd.Downtime(each.start + 1440, each.end + 1440, each.pause) for each in (lunch, night)]
    assert instance.downtime["Mixer"][:5] == (sd.Downtime(0, 60), lunch, night, *tomorrow)


def test_a_step_that_is_longer_than_the_working_day_is_refused():
    with pytest.raises(
        sd.InputError, match=r"step 1 \(mix\) of order 'a' takes 10 min on 'Mixer', which works"
    ):
        planned(machines=[["machine", "working hours"], ["Mixer", "08:00-08:05"]])


def test_the_bundled_bakery_is_its_export():
    exports = ROOT / "instances/exports"
    assert sd.load(exports / "bakery.csv", plant=exports / "bakery-plant.xlsx") == sd.load("bakery")


def test_an_fjsplib_file_is_planned_for_its_makespan():
    Path("two.fjs").write_text("2 2 1.33\n2  2 1 3 2 5  1 2 4\n1  1 1\n 6\n")
    instance = sd.load("two.fjs")
    times = [[step.processing for step in order.steps] for order in instance.orders]
    assert times == [[(3, 5), (None, 4)], [(6, None)]]
    assert sd.solve(instance, seed=1, generations=1, population=2).cost == 9


@pytest.mark.parametrize(
    ("jobs", "message"),
    [
        ("1 1 1 3\n", "the file ends in job 2"),
        ("1 1 1 3\n1 1 3 3\n", "line 3.*a machine of step 1 of job 2"),
        ("1 1 1 3\n1 1 1 3 7\n", "line 3.*more numbers than the 2 jobs"),
    ],
)
def test_a_bad_fjsplib_file_is_refused_with_its_place(jobs, message):
    Path("two.fjs").write_text("2 2\n" + jobs)
    with pytest.raises(sd.InputError, match=f"two.fjs.*{message}"):
        sd.load("two.fjs")
