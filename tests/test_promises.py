"""What a release promises. Add to these tests, and never change or remove what they hold."""

import inspect
import pickle
import shutil
import sys
from dataclasses import fields
from pathlib import Path

import pytest
from interface import public_members
from screens import Day, Screen
from support import ROOT, spawn

import scheddeliv_deap as sd
from scheddeliv_deap.cli.arguments import COMMANDS, _Parser

STORED = ROOT / "tests/stored"
# Parameters before a * can be given by position.
CALLS = {
    "check": "instance plan",
    "compare": "results reference * over",
    "summarise": "results",
    "rank": "results * over",
    "plot_boxes": "results ax",
    "plot_front": "result ax",
    "plot_grid_convergence": "folder ax * by",
    "from_arrays": "processing vehicles * coordinates travel speed weight size release unload"
    " earliest latest due late_cost ids name",
    "generate": "orders machines vehicles * scenario layout fields seed",
    "load": "source * vehicles fleet setups processing travel scenario machines scenario_seed"
    " start_time speed return_to_depot objective encoding decimal downtime trips allow_unserved"
    " roads profile road_factor plant driver_columns operator_columns just_in_time geocoder addresses",
    "load_plan": "path * instance",
    "load_results": "folder * known",
    "load_run": "folder * plan",
    "make_toolbox": "instance method * fitness objective",
    **dict.fromkeys(("plot_gantt", "plot_routes"), "result ax * instance"),
    "plot_convergence": "result ax * by",
    "replan": "result instance * now down off finished left change_cost method start seed time_limit"
    " generations stall population crossover_rate mutation_rate engine bound_share workers progress"
    " evaluations delivered absent broken lock_until lock free_edits",
    "run_grid": "spec out * engine workers progress",
    "save": "content path * overwrite",
    "save_report": "result path * overwrite vehicle",
    "save_timetable": "result path * overwrite",
    "solve": "instance * method toolbox start seed time_limit generations stall population crossover_rate"
    " mutation_rate engine bound_share workers progress callback stats halloffame checkpoint"
    " raise_on_interrupt evaluations",
    "EliteHallOfFame": "maxsize",
    "Instance": "* machines vehicles orders name depot travel speed return_to_depot setups start_time"
    " downtime objective batch_capacity just_in_time plants profiles",
    "Break": "earliest latest duration",
    "Plant": "* x y lat lon id machines",
    "Downtime": "start end pause",
    "Location": "* x y lat lon",
    "Order": "* x y lat lon id processing weight size family release unload earliest latest due late_cost"
    " skills shelf_life skip_cost notes steps load used_at pickup windows parking",
    "Step": "* processing name after min_wait max_wait family release load shelf_life",
    "Plan": "machines routes cost starts unserved breaks",
    "Route": "vehicle orders departure",
    "Vehicle": "* id capacity fixed_cost travel_cost max_trips loading shift_start shift_end skills notes"
    " plant breaks max_duration max_orders travel_factor profile",
}
CLASSES = {
    "Individual": "machines vehicles fitness",
    "Result": "instance method cost parts lower_bound gap seconds seed generations stopped plan"
    " baselines logbook settings timetable improvement summary objective weights fitness population unserved"
    " now changes violations evaluations front",
    **dict.fromkeys(("InputError", "RunError", "OperatorError", "InfeasibleError"), ""),
}
# The types that calls return, or hand to a user's function, with their attributes in order.
TYPES = {
    "Changes": "orders machines vehicles",
    "CostParts": "delivery lateness fixed driving unserved terms",
    "FrontPoint": "values plan",
    "Generation": "generation population best record seconds",
    "GridProgress": "ended runs seconds seconds_left done",
    "Layer": "groups trips copy insert",
    "OrderStep": "order step",
    "PlanFigures": "cost parts makespan driving finishes departures deliveries violation starts"
    " machines vehicles trips ends step_starts step_finishes step_machines feasible",
    "Pricing": "cost violations entries parts terms timetable",
    "Progress": "generation cost seconds done",
    "TimetableEntry": "order machine setup start finish vehicle stop departure arrival delivery late cost"
    " trip",
    "Toolbox": "register unregister",
}
TOOLBOX = (
    "instance method fitness defaults individual population clone mate mutate select evaluate map measure"
    " encode decode halloffame"
)
OPERATORS = (
    "Roulette SpacedRoulette cx_one_point cx_pmx cx_routes cx_two_point cx_uniform layerwise"
    " mut_2mu1 mut_2mu2 mut_per_gene mut_shift"
)
READING = (
    "vehicles start-time speed return-to-depot fleet setups travel processing scenario machines scenario-seed"
    " objective encoding decimal downtime trips allow-unserved plant driver-columns operator-columns"
    " roads profile road-factor just-in-time geocoder addresses"
)
FLAGS = {
    "solve": "method start resume bound-share seed out workers quiet version time-limit generations"
    f" stall engine population crossover-rate mutation-rate mate mutate select evaluate improve fitness"
    f" evaluations {READING}",
    "replan": "now down off finished left plan change-cost method start bound-share seed out workers quiet"
    " time-limit generations stall engine population crossover-rate mutation-rate mate mutate select evaluate"
    f" improve fitness evaluations delivered absent broken lock-until lock free-edits {READING}",
    "grid": "out engine workers quiet",
    "check": f"timetable {READING}",
    "generate": "orders machines vehicles scenario layout fields seed out",
    "report": "out driver-columns operator-columns",
    "template": "from encoding",
    "compile": "",
    "serve": "port",
}


def test_the_public_names_are_the_promised_ones():
    assert set(sd.__all__) == {*CALLS, *CLASSES, *TYPES, "operators"}
    assert sd.operators.__all__ == OPERATORS.split()


@pytest.mark.parametrize("name", CALLS)
def test_each_call_takes_the_promised_arguments(name):
    parameters = inspect.signature(getattr(sd, name)).parameters.values()
    positional, _, keywords = CALLS[name].partition("*")
    parameters = [each for each in parameters if not each.name.startswith("_")]
    assert [each.name for each in parameters if each.kind != each.KEYWORD_ONLY] == positional.split()
    assert {each.name for each in parameters if each.kind == each.KEYWORD_ONLY} == set(keywords.split())


@pytest.mark.parametrize("name", ["Individual", "Result"])
def test_each_class_has_the_promised_attributes(name):
    found = {*dir(getattr(sd, name)), *(part.name for part in fields(sd.Result) if name == "Result")}
    assert {each for each in found if not each.startswith("_")} == set(CLASSES[name].split())


@pytest.mark.parametrize("name", TYPES)
def test_each_type_has_the_promised_attributes(name):
    kind, promised = getattr(sd, name), TYPES[name].split()
    assert set(public_members(kind)) == set(promised)
    items = getattr(kind, "_fields", ())
    assert list(items) == promised[: len(items)]


def test_a_toolbox_has_the_promised_entries(example):
    toolbox = sd.make_toolbox(example, "paper")
    assert isinstance(toolbox, sd.Toolbox)
    assert [name for name in TOOLBOX.split() if not hasattr(toolbox, name)] == []


def test_cost_parts_have_a_fifth_item_only_for_skip_costs():
    order = sd.Order(id="a", processing=[2], skip_cost=7)
    instance = sd.Instance(machines=["M"], vehicles=1, orders=[order], travel=[[0, 1], [1, 0]])
    served = sd.check(instance, sd.Plan({"M": ["a"]}, [sd.Route("V1", ["a"])])).parts
    skipped = sd.check(instance, sd.Plan({}, [], unserved=["a"])).parts
    assert (served, served.unserved) == ((3, 0, 0, 0), 0)
    assert (skipped, skipped.unserved, skipped._asdict()["unserved"]) == ((0, 0, 0, 0, 7), 7, 7)
    assert isinstance(skipped, sd.CostParts)
    assert pickle.loads(pickle.dumps(skipped)) == skipped


def test_the_commands_have_the_promised_flags():
    for name, describe in COMMANDS.items():
        describe(parser := _Parser(add_help=False))
        assert set(parser._option_string_actions) == {f"--{flag}" for flag in FLAGS[name].split()}
    assert COMMANDS.keys() == FLAGS.keys()


@pytest.mark.parametrize("release", [1, 2, 3])
def test_a_program_written_against_a_release_still_runs(release):
    ended = spawn(sys.executable, ROOT / f"tests/programs/release_{release}.py")
    assert ended.returncode == 0, ended.stderr


@pytest.fixture
def stored():
    """A copy of what format 1 wrote, in the current folder."""
    shutil.copytree(STORED / "1", ".", dirs_exist_ok=True)


@pytest.mark.usefixtures("stored")
class TestFormatOne:
    def test_a_run_opens_whole(self, command):
        result = sd.load_run("run")
        assert (result.method, result.seed, result.cost, len(result.logbook)) == (
            "memetic",
            1,
            1642.45107322,
            3,
        )
        assert result.instance == sd.load("paint-plant", start_time="2026-03-02 06:00")
        assert sd.check(result.instance, sd.load_plan("run/plan.json")).violations == ()
        assert "not of this plan" not in command("report", "run")[1]
        assert Path("run/report.html").exists()

    @pytest.mark.parametrize("folder", ["memetic", "paper", "compiled"])
    def test_a_checkpoint_goes_on(self, folder, command):
        before = sd.load_plan(f"{folder}/plan.json").cost
        assert command("--resume", folder)[0] == 0
        result = sd.load_run(folder)
        assert (result.generations, result.seed, result.cost <= before) == (6, 1, True)

    def test_a_grid_goes_on(self):
        before = sd.load_results("grid")
        after = sd.run_grid("spec.toml", "grid", workers=1)
        assert (len(before), after["cost"].count()) == (4, 6)
        assert set(before["cost"]) < set(after["cost"])

    def test_the_template_opens(self):
        instance = sd.load("orders.xlsx", vehicles=3)
        assert (len(instance.orders), instance.start_time, instance.speed) == (
            12,
            "06:00",
            pytest.approx(1 / 3),
        )
        assert (instance.orders[2].earliest, instance.orders[7].processing) == (105, (24, None))


class TestFormatTwo:
    @pytest.fixture(autouse=True)
    def _stored(self):
        shutil.copytree(STORED / "2", ".", dirs_exist_ok=True)

    @pytest.mark.parametrize(("folder", "cost"), [("run", 2492.76), ("replanned", 2509.14), ("roads", 33.10)])
    def test_a_run_opens_whole(self, folder, cost, command):
        result = sd.load_run(folder)
        assert (result.method, result.seed, len(result.logbook)) == ("memetic", 1, 3)
        assert result.lower_bound < result.cost == pytest.approx(cost, abs=0.005)
        assert sd.check(result.instance, result.plan).violations == ()
        status, out, err = command("report", folder)
        assert (status, err, "not of this plan" in out) == (0, "", False)

    def test_an_export_with_its_plant_file_means_the_same(self):
        instance = sd.load("export.xlsx", plant="plant.xlsx", vehicles=2, allow_unserved=True)
        assert instance == sd.load("run/instance.json")

    @pytest.mark.parametrize("name", ["run/timetable.csv", "run/timetable.xlsx"])
    def test_a_timetable_opens_as_a_plan(self, name):
        stored = sd.load_run("run")
        assert sd.check(stored.instance, sd.load_plan(name, instance=stored.instance)).cost == stored.cost

    def test_a_replanned_day_is_replanned_again(self):
        before = sd.load_run("replanned")
        assert (before.now, set(before.changes.orders)) == (30, {"00418", "00420"})
        after = sd.replan(before, now="09:40", seed=1, generations=1, population=2)
        assert after.instance.downtime["Deck oven"] == (sd.Downtime(30, 50),)
        assert after.cost <= before.cost

    def test_the_roads_are_drawn_without_the_map(self, command):
        command("report", "roads")
        page = Path("roads/report.html").read_text(encoding="utf-8")
        assert 'class="street local"' in page
        assert "Read town.osm.pbf" in page

    def test_a_working_days_checkpoint_goes_on(self, command):
        assert command("--resume", "day")[0] == 0
        result = sd.load_run("day")
        assert (result.generations, result.seed, result.cost <= 257.66) == (6, 1, True)
        assert result.instance == sd.load("lunch-day")

    def test_the_template_opens(self):
        instance = sd.load("orders.xlsx")
        van, school = instance.vehicles[0], instance.orders[2]
        assert (len(instance.orders), len(instance.vehicles), instance.start_time) == (12, 3, "06:00")
        assert (van.max_trips, van.loading, van.shift_start, van.shift_end) == (2, 5, 15, 300)
        assert (school.earliest, school.latest, school.notes) == (105, 150, {"address": "North Road 102"})
        assert instance.downtime == {"Deck oven": (sd.Downtime(90, 105),)}


class TestFormatThree:
    @pytest.fixture(autouse=True)
    def _stored(self):
        shutil.copytree(STORED / "3", ".", dirs_exist_ok=True)

    @pytest.mark.parametrize(
        ("folder", "cost"), [("run", 1270.58), ("replanned", 1465.70), ("roads", 16.89), ("front", 65897.15)]
    )
    def test_a_run_opens_whole(self, folder, cost, command):
        result = sd.load_run(folder)
        assert (result.method, result.seed, len(result.logbook)) == ("memetic", 1, 3)
        assert result.cost == pytest.approx(cost, abs=0.005)
        assert sd.check(result.instance, result.plan).violations == ()
        status, out, err = command("report", folder)
        assert (status, err, "not of this plan" in out) == (0, "", False)

    def test_an_export_with_its_plant_file_means_the_same(self):
        instance = sd.load("export.csv", plant="plant.xlsx", objective="last-return=2", allow_unserved=True)
        assert instance == sd.load("run/instance.json")
        (kiosk, hotel, *_), (van, bike) = instance.orders, instance.vehicles
        assert (len(kiosk.steps), kiosk.windows, kiosk.parking) == (4, ((120, 150), (210, 300)), 4)
        assert [step.load for step in hotel.steps[1:]] == [150, 50]
        assert (van.breaks, bike.plant, bike.travel_factor) == ((sd.Break(135, 195, 15),), "South", 1.5)

    @pytest.mark.parametrize("name", ["run/timetable.csv", "run/timetable.xlsx"])
    def test_a_timetable_opens_as_a_plan(self, name):
        stored = sd.load_run("run")
        assert sd.check(stored.instance, sd.load_plan(name, instance=stored.instance)).cost == stored.cost

    def test_the_lists_keep_their_headings(self, command):
        command("report", "run")
        assert ">Halt<" in Path("run/report.html").read_text(encoding="utf-8")

    def test_an_order_that_came_back_still_waits_for_its_return(self):
        after = sd.replan("replanned", now="06:05", change_cost=0, seed=1, generations=1, population=2)
        (entry,) = (each for each in sd.check(after.instance, after.plan).entries if each.order == "A1")
        assert (entry.trip, entry.delivery, after.violations) == (2, 210, ())

    def test_each_profile_keeps_its_roads(self):
        instance = sd.load_run("roads").instance
        assert instance.profiles["foot"][0, 1] > 2 * instance.travel[0, 1]
        assert {leg.profile for leg in instance._origin.shapes.legs} == {"", "foot"}

    def test_a_front_opens(self):
        result = sd.load_run("front")
        assert [values[1] for values, _ in result.front] == [1837, 839]
        assert [sd.check(result.instance, plan).cost for _, plan in result.front] == [65897.15, 88884.49]

    def test_a_shops_checkpoint_goes_on(self, command):
        assert command("--resume", "shop")[0] == 0
        result = sd.load_run("shop")
        assert (result.generations, result.seed, result.cost <= 5685.26) == (6, 1, True)

    def test_a_grid_with_an_objective_goes_on(self):
        before = sd.load_results("grid")
        after = sd.run_grid("spec.toml", "grid", workers=1)
        assert (list(before["value"]), list(before["gap"]), after["value"].count()) == (
            [238] * 4,
            [19] * 4,
            6,
        )

    def test_the_screen_goes_on_with_its_day(self):
        with Screen("desk") as screen:
            day = Day(screen, "days/2027-01-02-Lunch-deliveries/")
            assert (day.ask("state")["revision"], "A rush order: Rush" in day.ask("history")) == ("3/3", True)
            before = sd.load_run(day.run())
            day.accept("cancel", now="09:15", subject="00413")
            after = sd.load_run(day.run(4))
        assert {o.id for o in after.instance.orders} == {o.id for o in before.instance.orders} - {"00413"}
        assert after._kept.names == ["00420"]

    def test_the_template_opens(self):
        instance = sd.load("orders.xlsx")
        assert (len(instance.orders), len(instance.vehicles), instance.start_time) == (12, 3, "06:00")


# The costs that the first release gave.
@pytest.mark.parametrize(
    ("name", "replacement", "engine", "cost"),
    [
        ("similar-n20-m4", "elite", "deap", 165113.48),
        ("similar-n20-m4", "elite", "compiled", 178062.42),
        ("similar-n20-m4", "parent", "deap", 188634.5),
        ("similar-n20-m4", "parent", "compiled", 195651.85),
        ("similar-n20-m4", "full", "deap", 217679.34),
        ("similar-n20-m4", "full", "compiled", 222240.08),
        ("paint-plant", "elite", "deap", 2274.87917373),
        ("paint-plant", "elite", "compiled", 2066.70089281),
        ("paint-plant", "parent", "deap", 2283.32689659),
        ("paint-plant", "parent", "compiled", 2235.09546297),
        ("paint-plant", "full", "deap", 2575.26241907),
        ("paint-plant", "full", "compiled", 2569.77713148),
    ],
)
def test_paper_gives_the_first_releases_plans(name, replacement, engine, cost):
    instance = sd.load(name)
    toolbox = sd.make_toolbox(instance, "paper")
    toolbox.register("select", sd.operators.Roulette(replacement))
    options = {"generations": 60, "population": 120, "mutation_rate": 0.04, "bound_share": 0}
    try:
        plan = sd.solve(instance, toolbox=toolbox, seed=1, engine=engine, **options).plan
    except sd.InfeasibleError as error:
        plan = error.plan
    assert plan.cost == cost
