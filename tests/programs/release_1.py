"""A program written against release 0.1.0. It must run on every later release, so it never changes."""

import random
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

from deap import algorithms, tools

import scheddeliv_deap as sd

BRIEF = {"seed": 1, "generations": 2, "population": 4, "workers": 1}


def use(result):
    """Every attribute, as the kind of value that it had."""
    assert 0 < result.lower_bound <= result.cost
    assert result.gap >= 0
    delivery, lateness, fixed, driving = result.parts
    assert abs(delivery + lateness + fixed + driving - result.cost) < 1e-6
    assert result.seconds + result.generations >= 0
    assert result.improvement() < 100
    assert result.baselines["wspt"] > 0
    assert len(result.timetable["delivery"]) == len(result.instance.orders)
    assert f"{result.cost:.2f}" in result.summary()
    assert sd.check(result.instance, result.plan).violations == ()


instance = sd.load("worked-example")
for method in ("memetic", "paper"):
    use(result := sd.solve(instance, method=method, **BRIEF))
assert (result.seed, result.settings["population"], result.logbook[-1]["gen"]) == (1, 4, 2)
use(sd.solve(instance, method="wspt"))
use(sd.solve(instance, start=result.plan, **BRIEF))


def reverse(individual):
    individual.vehicles[:] = individual.vehicles[::-1]
    return (individual,)


for method in ("memetic", "paper"):
    toolbox = sd.make_toolbox(instance, method)
    toolbox.register("evaluate", lambda one, cost=toolbox.evaluate: (2 * cost(one)[0],))
    toolbox.register("mutate", reverse)
    toolbox.register("mate", sd.operators.layerwise(tools.cxOrdered))
    use(sd.solve(instance, toolbox=toolbox, **BRIEF))

random.seed(1)
toolbox = sd.make_toolbox(instance, "paper")
hall = toolbox.halloffame(3)
algorithms.eaMuPlusLambda(
    toolbox.population(n=20), toolbox, 20, 20, 0.9, 0.1, 3, halloffame=hall, verbose=False
)
assert abs(sd.check(instance, toolbox.decode(hall[0])).cost - hall[0].fitness.values[0]) < 1e-6

orders = [sd.Order(id=name, x=x, y=0, processing=[5]) for name, x in (("a", 3), ("b", 4))]
own = sd.Instance(machines=["M1"], vehicles=[sd.Vehicle(id="V1")], depot=sd.Location(x=0, y=0), orders=orders)
plan = sd.Plan({"M1": ["a", "b"]}, [sd.Route("V1", ["a", "b"])], 27)
assert (sd.check(own, plan).cost, sd.check(replace(own, speed=2), replace(plan, cost=None)).cost) == (
    27,
    23.5,
)
sd.save(own, "own.json")
sd.save(plan, "plan.json")
assert (sd.load("own.json"), sd.load_plan("plan.json").cost) == (own, 27)
sd.save_report(result, "report.html")
sd.save_timetable(result, "timetable.xlsx")

Path("orders.csv").write_text("id,x,y,M1,Shelf life\ndepot,0,0,,\na,3,0,5,2 days if cold\nb,4,0,5,3\n")
Path("fleet.csv").write_text("id,capacity,Trips,Shift\nV1,9,2 or 3,early (6-14)\n")
assert sd.check(sd.load("orders.csv", fleet="fleet.csv"), plan).violations == ()

flags = ["--method", "paper", "--seed", "1", "--generations", "2", "--population", "4", "--workers", "1"]
subprocess.run([sys.executable, "-m", "scheddeliv_deap.run", "own.json", *flags, "--out", "run"], check=True)
use(sd.load_run("run"))

Path("spec.toml").write_text(
    'instances = ["worked-example"]\nseeds = [1, 2]\nmethod = ["wspt", "paper"]\n'
    "population = 4\ngenerations = 2\n"
)
runs = sd.run_grid("spec.toml", "grid", workers=1)
assert (len(sd.load_results("grid")), sd.summarise(runs)["solved"].sum()) == (4, 4)
assert list(sd.compare(runs).columns[-2:]) == ["p_value", "p_holm"]
