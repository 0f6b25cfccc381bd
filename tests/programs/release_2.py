"""A program written against release 0.2.0. It must run on every later release, so it never changes."""

import subprocess
import sys
from dataclasses import replace

from deap import base, creator, tools

import scheddeliv_deap as sd

BRIEF = {"seed": 1, "generations": 2, "population": 4, "workers": 1}
van = sd.Vehicle(id="Van", max_trips=None, loading=5, shift_end=600, skills=["cool"])
orders = [
    sd.Order(id="a", x=10, y=0, processing=[20], latest=40, shelf_life=90, notes={"phone": "555 0100"}),
    sd.Order(id="b", x=0, y=10, processing=[20], release=60, skills=["cool"]),
    sd.Order(id="c", x=500, y=0, processing=[5], latest=100, skip_cost=1000),
]
day = sd.Instance(
    machines=["Oven"],
    vehicles=[van],
    depot=sd.Location(x=0, y=0),
    orders=orders,
    downtime={"Oven": [sd.Downtime(30, 40)]},
    start_time="08:00",
)

generations = []
first = sd.solve(day, callback=generations.append, checkpoint="kept", **BRIEF)
assert (first.cost, first.parts.unserved, list(first.unserved), first.violations) == (1130, 1000, ["c"], ())
assert 1000 < first.lower_bound <= first.cost
assert first.gap >= 0
assert first.improvement("dispatch") == 100 * (1 - first.cost / first.baselines["dispatch"])
assert (first.now, first.changes, first.objective, generations[0].generation) == (None, None, "cost", 0)
assert sd.solve(day, checkpoint="kept", **BRIEF).cost == first.cost

later = sd.replan(first, now="08:50", left={"Van": "08:35"}, down={"Oven": "09:10"}, **BRIEF)
assert (later.now, later.cost, later.violations, set(later.changes.orders)) == (50, 1150, (), {"a", "b"})
assert sd.check(later.instance, later.plan).violations == ()
assert later.lower_bound <= later.cost
assert list(later.timetable["delivery"].astype(str).str[-8:]) == ["08:45:00", "09:45:00"]
rush = replace(day, orders=[*orders, sd.Order(id="d", x=1, y=1, processing=[1])])
assert "d" in sd.replan(later, rush, now=55, change_cost=0, **BRIEF).changes.orders

sd.save_timetable(first, "timetable.xlsx")
assert sd.check(day, sd.load_plan("timetable.xlsx", instance=day)).cost == first.cost

sd.save(day, "day.json")
flags = [word for name, value in BRIEF.items() for word in (f"--{name}", str(value))]
for words in (["day.json", "--out", "run"], ["replan", "run", "--now", "08:30", "--out", "next"]):
    subprocess.run([sys.executable, "-m", "scheddeliv_deap.run", *words, *flags], check=True)
assert sd.load_run("next", plan="next/timetable.csv").now == 30

creator.create("Tradeoff", base.Fitness, weights=(-1.0, -1.0))
cell = sd.load("similar-n10-m2")
toolbox = sd.make_toolbox(cell, "paper", fitness=creator.Tradeoff)
toolbox.register("evaluate", lambda one: (toolbox.measure(one).makespan, toolbox.measure(one).driving))
toolbox.register("select", tools.selNSGA2)
front = tools.ParetoFront()
result = sd.solve(cell, toolbox=toolbox, halloffame=front, **BRIEF)
assert (result.weights, len(result.population), result.fitness) == ((-1, -1), 4, front[0].fitness.values)
