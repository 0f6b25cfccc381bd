"""A program written against release 0.3.0. It must run on every later release, so it never changes."""

import subprocess
import sys
from dataclasses import replace

import numpy as np

import scheddeliv_deap as sd

BRIEF = {"seed": 1, "generations": 2, "population": 4, "workers": 1}
steps = [
    sd.Step(name="mix", processing={"Mixer": 10}),
    sd.Step(name="bake", processing={"Oven": 30}, min_wait=5, max_wait=20),
]
van = sd.Vehicle(
    id="Van",
    plant="West",
    capacity={"kg": 80},
    max_trips=2,
    breaks=[sd.Break(earliest=150, latest=200, duration=30)],
    max_duration=400,
)
day = sd.Instance(
    machines=["Mixer", "Oven", "Kettle"],
    batch_capacity={"Oven": 2},
    plants=[
        sd.Plant(id="West", x=0, y=0, machines=["Mixer", "Oven"]),
        sd.Plant(id="East", x=100, y=0, machines=["Kettle"]),
    ],
    vehicles=[van, sd.Vehicle(id="Bike", plant="East", travel_factor=2, max_orders=1)],
    orders=[
        sd.Order(id="a", x=10, y=0, steps=steps, size={"kg": 40}, parking=2),
        sd.Order(id="b", x=20, y=0, steps=steps, size={"kg": 40}, pickup={"kg": 5}),
        sd.Order(id="c", x=90, y=0, processing={"Kettle": 10}, windows=[(0, 20), (80, 120)]),
    ],
    objective={"makespan": 2},
)

first = sd.solve(day, **BRIEF)
assert set(first.plan.machines["Oven"][0]) == {sd.OrderStep("a", 2), sd.OrderStep("b", 2)}
assert (first.cost, first.parts.terms, len(first.plan.breaks["Van"])) == (67 + 77 + 80 + 110, 110, 1)
assert sd.check(day, first.plan).terms["last_delivery"] == 80
assert 0 < first.lower_bound <= first.cost
assert len(first.timetable) == 5

later = sd.replan(first, now=70, delivered={"a": 69}, absent=["b"], lock=["Bike"], **BRIEF)
assert (later.violations, later.unserved, "b" in later.changes.orders) == ((), {}, True)
assert sd.check(later.instance, later.plan).cost == later.cost > first.cost

sd.save_report(first, "van.html", vehicle="Van")
sd.save_timetable(first, "timetable.xlsx")
assert sd.check(day, sd.load_plan("timetable.xlsx", instance=day)).cost == first.cost

sd.save(replace(day, objective={}), "day.json")
flags = [word for name, value in BRIEF.items() for word in (f"--{name}", str(value))]
for words in (
    ["day.json", "--objective", "last-return", "--just-in-time", "--out", "run"],
    ["replan", "run", "--now", "5", "--lock-until", "15", "--free-edits", "--out", "next"],
):
    subprocess.run([sys.executable, "-m", "scheddeliv_deap.run", *words, *flags], check=True)
assert sd.load_run("next").now == 5

cell, POWER = sd.load("similar-n10-m2"), np.array([1.0, 1000.0])


def energy(figures):
    return (POWER[figures.machines] * (figures.finishes - figures.starts)).sum()


def cost_and_driving(figures):
    return figures.cost, figures.driving


toolbox = sd.make_toolbox(cell, objective=energy)
toolbox.register("improve", toolbox.improve, effort=0.5, move_factors={"ruin_and_recreate": 2})
frugal = sd.solve(cell, toolbox=toolbox, **BRIEF)
assert frugal.fitness == (sum(order.processing[0] for order in cell.orders),)

front = sd.solve(cell, toolbox=sd.make_toolbox(cell, objective=cost_and_driving), **BRIEF).front
assert len(front) > 1
assert all(np.isclose(sd.check(cell, plan).cost, values[0]) for values, plan in front)
