from dataclasses import replace

import pytest

import scheddeliv_deap as sd

NAMES = ("<script>alert(1)</script>", "=1+1", "$x^$", "台北車站", "<r>a&b</r>", "\"'><img src=x>", "_007")


@pytest.fixture(scope="session")
def awkward(example):
    """A result whose names are all hard to show, with no coordinates."""
    orders = [replace(o, id=name, x=None, y=None) for o, name in zip(example.orders, NAMES, strict=True)]
    instance = sd.Instance(
        name="</title><b>",
        machines=["$\\bad$", "<i>"],
        vehicles=[sd.Vehicle(id="_$\\van$"), sd.Vehicle(id="@SUM(1)")],
        orders=orders,
        travel=example.travel_times,
    )
    return sd.solve(instance, seed=1, generations=2)
