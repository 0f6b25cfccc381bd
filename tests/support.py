"""Random instances, brute force and child processes, for all tests."""

import itertools
import json
import math
import random
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import psutil
from hypothesis import strategies as st

import scheddeliv_deap as sd
from scheddeliv_deap.model.plan import plan_from_indices
from scheddeliv_deap.model.solvability import require_solvable

ROOT = Path(__file__).resolve().parents[1]
PLAIN = [sys.executable, "-m", "scheddeliv_deap.run"]
SCOOP = [sys.executable, "-m", "scoop", "-q", "-n", "2", "-m", "scheddeliv_deap.run"]

seeds = st.integers(0, 2**32 - 1)


@st.composite
def base_instances(draw, orders=8, machines=4, vehicles=5):
    """Base-model instances on asymmetric, non-metric matrices, with zeros everywhere."""
    n, m = draw(st.integers(1, orders)), draw(st.integers(1, machines))
    times = st.integers(0, 50)
    return sd.Instance(
        machines=[f"M{k}" for k in range(m)],
        vehicles=draw(st.integers(1, vehicles)),
        orders=[
            sd.Order(
                id=f"o{i}", weight=draw(st.integers(0, 40)) / 4, processing=[draw(times) for _ in range(m)]
            )
            for i in range(n)
        ],
        travel=[[draw(times) for _ in range(n + 1)] for _ in range(n + 1)],
    )


ORDER_FIELDS = {
    "release": lambda rng: rng.choice([0, rng.randint(0, 120)]),
    "unload": lambda rng: rng.randint(0, 20),
    "size": lambda rng: rng.randint(0, 8) / 2,
    "earliest": lambda rng: rng.choice([0, rng.randint(0, 100)]),
    "latest": lambda rng: rng.choice([math.inf, rng.randint(100, 300)]),
    "due": lambda rng: rng.choice([math.inf, rng.randint(0, 200), rng.randint(0, 200)]),
    "late_cost": lambda rng: rng.randint(0, 20),
    "family": lambda rng: rng.choice(["a", "b", "start"]),
}
VEHICLE_FIELDS = {
    "capacity": lambda rng: rng.choice([math.inf, *range(2, 10)]),
    "fixed_cost": lambda rng: rng.randint(0, 400),
    "travel_cost": lambda rng: rng.randint(0, 8),
}


def mixed_instance(seed, orders=6, machines=2, vehicles=3):
    """Up to so many orders, machines and vehicles, with a random mix of fields. It may have no plan."""
    rng = random.Random(seed)
    n, m, r = (max(rng.randint(1, most), rng.randint(1, most)) for most in (orders, machines, vehicles))
    share = rng.choice([0.15, 0.5, 0.9])

    def some(fields):
        return {name: draw for name, draw in fields.items() if rng.random() < share}

    def drawn(fields):
        return {name: draw(rng) for name, draw in fields.items()}

    def times(count, longest):
        return [rng.randint(0, longest) for _ in range(count)]

    own, fleet, others = (
        some(ORDER_FIELDS),
        some(VEHICLE_FIELDS),
        some(dict.fromkeys(("null", "setups", "back"))),
    )
    work, drive = (rng.choice([0, 50, 50, 50, 50]) for _ in range(2))
    made = [
        sd.Order(id=f"o{i}", weight=rng.randint(0, 40) / 4, processing=times(m, work), **drawn(own))
        for i in range(n)
    ]
    if "null" in others:
        for i in rng.sample(range(n), n // 2 * (m > 1)):
            barred = rng.randrange(m)
            made[i] = replace(
                made[i], processing=[None if k == barred else t for k, t in enumerate(made[i].processing)]
            )
    names, families = [f"M{k}" for k in range(m)], sorted({"start", *(o.setup_family for o in made)})
    return sd.Instance(
        machines=names,
        vehicles=[sd.Vehicle(id=f"V{v + 1}", **drawn(fleet)) for v in range(r)],
        orders=made,
        travel=[times(n + 1, drive) for _ in range(n + 1)],
        return_to_depot="back" in others,
        setups={
            name: {a: {b: rng.randint(0, 30) for b in families if rng.random() < 0.8} for a in families}
            for name in names
            if "setups" in others
        },
    )


def arrangements(count, groups):
    """Every way to put `count` orders into so many ordered groups."""
    for order in itertools.permutations(range(count)):
        for cuts in itertools.combinations_with_replacement(range(count + 1), groups - 1):
            yield [order[a:b] for a, b in itertools.pairwise((0, *cuts, count))]


def brute_force(instance):
    """The least cost over every feasible plan, by the plain pricing."""
    count = len(instance.orders)
    layers = itertools.product(
        arrangements(count, len(instance.machines)), arrangements(count, len(instance.vehicles))
    )
    pricings = (sd.check(instance, plan_from_indices(instance, *pair)) for pair in layers)
    return min((pricing.cost for pricing in pricings if not pricing.violations), default=math.inf)


def is_refused(instance):
    try:
        require_solvable(instance)
    except sd.InputError:
        return True
    return False


def mixed_instances(**sizes):
    return seeds.map(lambda seed: mixed_instance(seed, **sizes)).filter(lambda one: not is_refused(one))


def spawn(*words, **options):
    return subprocess.run(
        [str(word) for word in words], capture_output=True, text=True, timeout=240, **options
    )


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def read_json(path):
    return json.loads(Path(path).read_text(encoding="utf-8"))
