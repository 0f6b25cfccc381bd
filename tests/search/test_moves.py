"""Every move, under every kind of production, is held to the plain pricing and to timing all afresh."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest
from brute_force import cost_with_idle_time
from days import day_instances, fleet_instance, fleet_instances, step_instances, with_fleet_rules, with_terms
from hypothesis import given, settings
from replans import count_changes
from support import base_instances, is_refused, mixed_instances, seeds

import scheddeliv_deap as sd
from scheddeliv_deap.genetic import seeding
from scheddeliv_deap.genetic.improvement import Improver
from scheddeliv_deap.model.plan import restricted
from scheddeliv_deap.replanning.remaining_day import RemainingDay
from scheddeliv_deap.search.annealer import Annealer
from scheddeliv_deap.search.annealing import anneal
from scheddeliv_deap.search.construction import Construction
from scheddeliv_deap.search.loading import Guide, loaded
from scheddeliv_deap.search.moves.registry import MOVES, entries_of, move_named
from scheddeliv_deap.search.objective import CompiledObjective
from scheddeliv_deap.search.params import DEFAULT_PARAMS, SearchParams
from scheddeliv_deap.search.penalties import VIOLATIONS
from scheddeliv_deap.timing.graph import LOAD_TABLE, RELEASES, SEQUENCES
from scheddeliv_deap.timing.layers import plan_of, retime, save_layers
from scheddeliv_deap.timing.plan_figures import new_arrays

ON_ROUTES = (
    "resequence",
    "cross_exchange",
    "two_opt_star",
    "swap_star",
    "ruin_and_recreate",
    "reassign_trips",
)
ON_TABLE = ("ejection_chain",)
ON_BLOCKS = ("shift_block", "reassign_block")
ON_SEQUENCES = (*ON_BLOCKS, "reinsert_steps", "retime_trip", "shift_at_random")
ON_STEPS = ("shift_step", "swap_steps", "shift_batch", "reinsert_order", *ON_SEQUENCES[len(ON_BLOCKS) :])
PENALTIES = dict(zip(VIOLATIONS, (70.0, 30.0, 50.0, 900.0), strict=True))
CHANGE_COST = 37


def with_orders(instance, **changes):
    return replace(instance, orders=[replace(order, **changes) for order in instance.orders])


def unsequenced(instance):
    return replace(with_orders(instance, release=0, shelf_life=math.inf), setups={}, downtime={})


def without_work(instance):
    return replace(
        with_orders(instance, processing=[0] * len(instance.machines), shelf_life=math.inf), setups={}
    )


def single_trips(instance):
    count = len(instance.orders)
    return replace(
        with_orders(instance, latest=math.inf), vehicles=count, travel=np.zeros((count + 1, count + 1))
    )


def on_a_map(instance):
    """Straight lines, where no detour is a short cut."""
    rng = random.Random(len(instance.orders))
    orders = [replace(order, x=rng.randint(0, 20), y=rng.randint(0, 20)) for order in instance.orders]
    return replace(instance, orders=orders, depot=sd.Location(x=5, y=5), travel="euclidean")


def remaining(instance):
    """With machines that are busy at first, and a random former plan for most of its orders."""
    toolbox, most = sd.make_toolbox(instance, "paper"), {order.id for order in instance.orders[1:]}
    with seeding.state_kept():
        random.seed(0)
        former = restricted(toolbox.decode(toolbox.individual()), most, most)
    busy = tuple(3.0 * machine for machine in range(len(instance.machines)))
    orders = tuple(replace(order, latest=order.latest + 20) for order in instance.orders)
    fleet = tuple(replace(vehicle, shift_end=vehicle.shift_end + 20) for vehicle in instance.vehicles)
    fields = instance.__getstate__() | {"orders": orders, "vehicles": fleet}
    return RemainingDay(**fields, free_from=busy, former=former, change_cost=CHANGE_COST)


def timeless(instance):
    return with_orders(instance, weight=0, due=math.inf)


def is_varied(instance):
    trips = sum(vehicle.max_trips or 2 for vehicle in instance.vehicles)
    return len(instance.orders) > 1 and trips > 1 and not is_refused(instance)


base, mixed = base_instances(orders=12), mixed_instances(orders=14, machines=3, vehicles=6)
days = day_instances(orders=12, machines=3, vehicles=4)
shops = step_instances(orders=7, machines=3, vehicles=4)
fleets = fleet_instances(orders=10, machines=3, vehicles=4)
# Each kind of instance, with its production and its moves.
KINDS = {
    "base, table": (base, LOAD_TABLE, ON_ROUTES + ON_TABLE),
    "base on a map, table": (base.map(on_a_map), LOAD_TABLE, ON_ROUTES + ON_TABLE),
    "mixed, table": (mixed.map(unsequenced), LOAD_TABLE, ON_ROUTES + ON_TABLE),
    "day, table": (days.map(unsequenced), LOAD_TABLE, ON_ROUTES + ON_TABLE),
    "mixed, releases": (mixed.map(without_work), RELEASES, ON_ROUTES),
    "routing": (mixed.map(without_work).map(unsequenced).map(on_a_map), RELEASES, ON_ROUTES),
    "day, releases": (days.map(without_work).map(timeless), RELEASES, ON_ROUTES),
    "mixed": (mixed, SEQUENCES, ON_ROUTES + ON_SEQUENCES),
    "single trips": (mixed.map(single_trips), SEQUENCES, ON_BLOCKS),
    "day": (days, SEQUENCES, ON_ROUTES + ON_SEQUENCES),
    "timeless day": (days.map(timeless), SEQUENCES, ON_ROUTES + ON_SEQUENCES),
    "replanning": (days.map(remaining), SEQUENCES, ON_ROUTES + ON_SEQUENCES),
    "timeless replanning": (days.map(timeless).map(remaining), SEQUENCES, ON_ROUTES + ON_SEQUENCES),
    "fleet": (fleets, SEQUENCES, ON_ROUTES + ON_SEQUENCES),
    "timeless fleet": (fleets.map(timeless), SEQUENCES, ON_ROUTES + ON_SEQUENCES),
    "fleet, releases": (fleets.map(without_work).map(timeless), RELEASES, ON_ROUTES),
    "timed fleet, releases": (fleets.map(without_work).map(unsequenced), RELEASES, ON_ROUTES),
    "fleet, table": (
        fleets.map(unsequenced).filter(lambda one: not one.plants),
        LOAD_TABLE,
        ON_ROUTES + ON_TABLE,
    ),
}
# With steps, an early rejection goes by an estimate.
WITH_STEPS = {
    "steps": (shops, SEQUENCES, ON_ROUTES + ON_STEPS),
    "fleet with steps": (shops.map(with_fleet_rules), SEQUENCES, ON_ROUTES + ON_STEPS),
    "replanning with steps": (shops.map(timeless).map(remaining), SEQUENCES, ON_ROUTES + ON_STEPS),
}
# The graph's own prices for terms are soft, and so are not those of the plain pricing.
WITH_TERMS = {
    f"{kind}, with terms": (KINDS[kind][0].map(with_terms), *KINDS[kind][1:])
    for kind in ("base on a map, table", "mixed, table", "routing", "single trips", "day")
} | {"replanning, with terms": (days.map(with_terms).map(remaining), *KINDS["replanning"][1:])}


class Bench:
    """A random plan in a search with fixed penalties."""

    def __init__(self, instance, seed, production):
        random.seed(seed)
        self.instance, self.toolbox = instance, sd.make_toolbox(instance, "paper")
        self.individual = self.toolbox.individual()
        Annealer(instance, DEFAULT_PARAMS)  # It loads the moves.
        self.search = loaded(
            Guide.of(instance),
            np.frombuffer(self.individual._genes, np.uint16),
            production,
            DEFAULT_PARAMS,
            seed,
        )
        self.graph, self.search.control.strict_from = self.search.graph, 1
        self.search.keeps_steps = seed % 2 / 2
        self.search.first_softness = self.search.last_softness = 15
        for kind, penalty in PENALTIES.items():
            self.graph.penalties[kind], self.search.control[kind] = penalty, (1, penalty, penalty)
        retime(self.graph)

    def anneal(self, names, seed, temperature=100.0, softness=0.0, bursts=4):
        self.search.moves = entries_of(dict.fromkeys(names, 1))
        self.search.schedule = np.array([[1, temperature, temperature, softness, softness]])
        return anneal(self.search, 0.0, 1.0, bursts, seed)

    def cost(self):
        totals = self.graph.actual
        return totals.cost + sum(totals[kind] * penalty for kind, penalty in PENALTIES.items())

    def genes(self):
        save_layers(self.graph, self.search.best, 0)
        return self.search.best.genes.tobytes()

    def assert_exact(self):
        """The plain pricing agrees on whether the sequences can be timed, and on their least cost."""
        instance, graph, individual = (
            self.instance,
            self.graph,
            sd.Individual(self.individual._shape, self.genes()),
        )
        assert sorted(individual.machines) == list(range(len(individual.machines)))
        assert sorted(individual.vehicles) == list(range(len(individual.vehicles)))
        plan = replace(plan_of(instance, graph), starts={})
        least, fitness = cost_with_idle_time(instance, plan), self.toolbox.evaluate(individual)[0]
        if isinstance(instance, RemainingDay):
            least += CHANGE_COST * count_changes(instance.former, plan)
        assert (fitness < self.toolbox.evaluate.func.ceiling) == (least < math.inf)
        if graph.production == LOAD_TABLE:
            # In the table no trip leaves before an earlier one, so the plan may be better than it is priced.
            assert graph.actual.faults or least <= graph.actual.cost + 1e-2
        else:
            assert (graph.actual.faults == 0) == (least < math.inf)
            assert graph.actual.faults or (graph.actual.cost, fitness) == pytest.approx(
                (least, least), abs=1e-2
            )

    def assert_as_afresh(self):
        """How much shelf life a circle of delays lacks can depend on the edits that closed it."""
        graph = self.graph
        before, faults, is_stale = self.cost(), graph.actual.faults, graph.operations["staleness"].any()
        retime(graph)
        assert (graph.actual.faults > 0) == (faults > 0)
        assert (
            is_stale or graph.operations["staleness"].any() or self.cost() == pytest.approx(before, abs=1e-2)
        )
        if graph.production == LOAD_TABLE:
            expected = np.zeros_like(graph.load)
            for step, (trip, machine) in enumerate(
                zip(graph.stops["trip"], graph.operations["machine"], strict=True)
            ):
                expected[trip:, machine] += graph.processing[step, machine] if trip >= 0 else 0
            assert graph.load == pytest.approx(expected)


def cases(examples, kinds=KINDS):
    """Run a test on instances of each kind."""

    def decorate(test):
        @pytest.mark.parametrize("kind", kinds)
        def run(kind):
            instances, production, names = kinds[kind]

            @settings(max_examples=examples)
            @given(instances.filter(is_varied), seeds)
            def check(instance, seed):
                test(instance, production, names, seed)

            check()

        return run

    return decorate


@cases(60, KINDS | WITH_STEPS)
def test_the_search_and_the_plain_pricing_agree_after_any_moves(instance, production, names, seed):
    bench = Bench(instance, seed, production)
    for temperature in (300.0, 100.0, 30.0, 10.0):
        before = bench.cost()
        change = bench.anneal(names, seed, temperature, bursts=40)
        assert bench.cost() == pytest.approx(before + change, abs=1e-2)
        bench.assert_exact()
    bench.assert_as_afresh()


@cases(120, KINDS | WITH_TERMS | WITH_STEPS)
def test_each_move_leaves_the_times_that_timing_afresh_gives(instance, production, names, seed):
    bench = Bench(instance, seed, production)
    for name in names:
        bench.anneal([name], seed)
        bench.assert_as_afresh()


@cases(60, KINDS | WITH_TERMS)
def test_no_early_rejection_discards_a_move_that_the_exact_change_accepts(instance, production, names, seed):
    """With the same draws, a search that times every move in full ends at the same plan."""
    quick, full = Bench(instance, seed, production), Bench(instance, seed, production)
    full.search.rejects_early = False
    for temperature, softness in ((100.0, 20.0), (10.0, 0.0)):
        for bench in (quick, full):
            bench.anneal(names, seed, temperature, softness, bursts=150)
        assert quick.genes() == full.genes()


@cases(40, WITH_TERMS | {"steps": (shops.map(with_terms), *WITH_STEPS["steps"][1:])})
def test_an_exact_search_keeps_the_value_that_its_plan_has(instance, production, names, seed):
    bench, problem = Bench(instance, seed, production), Guide.of(instance).problem
    search, evaluate = bench.search, bench.toolbox.evaluate.func
    search.objective = CompiledObjective(prices=problem, arrays=new_arrays(problem))
    search.has_objective, search.is_exact, search.unguided_share = True, True, 0.3
    for temperature in (3000.0, 100.0, 10.0):
        bench.anneal(names, seed, temperature, bursts=40)
        (cost,) = evaluate.price(bench.genes())
        if not bench.graph.actual.faults:
            assert cost <= search.value + 1e-2
            assert production == LOAD_TABLE or cost == pytest.approx(search.value, abs=1e-2)


@pytest.mark.parametrize("name", MOVES)
def test_each_move_finds_savings_in_a_random_plan(name):
    def saving(seed):
        instance, production = sd.generate(20, 3, 4, fields="day"), SEQUENCES
        if name in ON_TABLE:
            instance, production = unsequenced(instance), LOAD_TABLE
        elif name not in ON_ROUTES + ON_SEQUENCES:
            instance = sd.generate(20, 3, 4, fields=["steps", "batches"])
        bench = Bench(instance, seed, production)
        return -bench.anneal([name], seed, temperature=0.0, bursts=16)

    assert name in ON_ROUTES + ON_TABLE + ON_SEQUENCES + ON_STEPS
    assert max(saving(seed) for seed in range(8)) > 100


def test_a_move_without_code_is_an_error():
    with pytest.raises(ModuleNotFoundError, match="three_opt"):
        move_named("three_opt")
    with pytest.raises(TypeError, match=r"choices\.py must define a function choices"):
        move_named("choices")


def test_a_search_without_moves_is_refused(cell):
    toolbox = sd.make_toolbox(cell)
    with pytest.raises(sd.InputError, match="no move is left"):
        Improver(cell, SearchParams(move_factors=dict.fromkeys(MOVES, 0)))(toolbox.individual())


@pytest.mark.parametrize(
    "stated", [{"longest_string": -1}, {"first_penalty": (0, 1)}, {"move_factors": {"swap_star": -1}}]
)
def test_a_parameter_out_of_range_is_refused(stated):
    with pytest.raises(sd.InputError, match=next(iter(stated))):
        SearchParams(**stated)


def test_a_construction_offers_an_order_to_the_last_trip_after_an_earlier_one_is_dropped():
    places = {"dropped": -100, "first": 100, "second": 101}
    orders = [
        sd.Order(
            id=name,
            processing=[0],
            x=x,
            y=0,
            weight=0,
            size=2 if x < 0 else 1,
            skip_cost=1 if x < 0 else None,
        )
        for name, x in places.items()
    ]
    fleet = [sd.Vehicle(id=name, capacity=2, travel_cost=1) for name in "ABC"]
    instance = sd.Instance(machines=["M"], vehicles=fleet, orders=orders, depot=sd.Location(x=0, y=0))
    construction = Construction(instance)
    construction.add([0, 1], tries=2)
    construction.drop_unprofitable([0])
    construction.add([2], tries=2)
    assert [route.orders for route in plan_of(instance, construction.graph).routes] == [("first", "second")]


def test_delays_that_reach_one_later_window_after_another_are_followed_to_their_end():
    instance = timeless(fleet_instance(340, orders=10, machines=3, vehicles=4))
    queues, routes = {"M0": "1097", "M1": "286", "M2": "354"}, {"V1": "17542968", "V2": "03"}
    plan = sd.Plan(
        {machine: [f"o{n}" for n in queue] for machine, queue in queues.items()},
        [sd.Route(vehicle, [f"o{n}" for n in route]) for vehicle, route in routes.items()],
    )
    toolbox = sd.make_toolbox(instance, "paper")
    assert toolbox.evaluate(toolbox.encode(plan))[0] == cost_with_idle_time(instance, plan) == 847
