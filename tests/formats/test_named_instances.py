import pytest

import scheddeliv_deap as sd
from scheddeliv_deap.formats.thesis import SCENARIOS


def test_all_160_orders_of_the_appendix_load():
    assert str(sd.load("long-n160-m8")) == "long-n160-m8: 160 orders, 8 machines, 4 vehicles"


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("short-n161-m2", "1 to 160 orders"),
        ("shrot-n40-m4", "did you mean 'short-n40-m4'"),
        (".", "cannot be read"),
    ],
)
def test_an_unknown_name_is_explained(name, message):
    with pytest.raises(sd.InputError, match=message):
        sd.load(name)


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_generated_times_span_their_scenario(scenario):
    times = [time for order in sd.generate(500, 8, scenario=scenario).orders for time in order.processing]
    assert (min(times), max(times)) == SCENARIOS[scenario]


@pytest.mark.parametrize("layout", ["uniform", "clustered"])
def test_the_seed_decides_a_generated_instance(layout):
    first, again, other = (sd.generate(9, 2, 3, layout=layout, seed=seed) for seed in (5, 5, 6))
    assert first == again
    assert first.orders != other.orders
