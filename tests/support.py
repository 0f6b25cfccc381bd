"""Random instances, brute force and child processes, for all tests."""

import itertools
import json
import subprocess
import sys
from pathlib import Path

from hypothesis import strategies as st

import scheddeliv_deap as sd
from scheddeliv_deap.model.plan import plan_from_indices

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


def arrangements(count, groups):
    """Every way to put `count` orders into so many ordered groups."""
    for order in itertools.permutations(range(count)):
        for cuts in itertools.combinations_with_replacement(range(count + 1), groups - 1):
            yield [order[a:b] for a, b in itertools.pairwise((0, *cuts, count))]


def brute_force(instance):
    """The least cost over every plan, by the plain pricing."""
    count = len(instance.orders)
    layers = itertools.product(
        arrangements(count, len(instance.machines)), arrangements(count, len(instance.vehicles))
    )
    return min(sd.check(instance, plan_from_indices(instance, *pair)).cost for pair in layers)


def spawn(*words, **options):
    return subprocess.run(
        [str(word) for word in words], capture_output=True, text=True, timeout=240, **options
    )


def read_json(path):
    return json.loads(Path(path).read_text(encoding="utf-8"))
