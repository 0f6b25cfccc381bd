from dataclasses import replace

import pytest

import scheddeliv_deap as sd
from scheddeliv_deap.errors import fault_list, suggestion
from scheddeliv_deap.wording import figures


def test_figures_are_short_yet_differ():
    assert figures(172.5879866, 90) == ["172.588", "90"]
    assert figures(100.000002, 100) == ["100.000002", "100"]
    assert figures(1700000004.3, 1700000004) == ["1700000004.3", "1700000004"]


def test_a_long_list_of_faults_is_cut_and_counted():
    lines = fault_list("broken", ("late",) * 100).splitlines()
    assert (len(lines), lines[-1]) == (32, "  and 70 more, which `check` lists")


def test_a_distant_word_is_not_suggested():
    assert suggestion("deadline", ["earliest", "due"]) == ""


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda instance: sd.solve("a.json"), r"read one with load\(\)"),
        (lambda instance: sd.solve(instance, start="plan.json"), "read one with load_plan"),
        (lambda instance: sd.check(instance, "plan.json"), "read one with load_plan"),
        (lambda instance: sd.save({}, "a.json"), "Instance or Plan"),
        (lambda instance: replace(instance, depot=(1, 2)), "depot must be of the type Location"),
        (lambda instance: replace(instance, vehicles=[{}]), r"vehicles\[0\] must be of the type Vehicle"),
        (lambda instance: replace(instance, depot=sd.Location(lat=1, lon=2)), 'to "great-circle"'),
    ],
)
def test_a_slip_in_python_is_bad_input(example, call, message):
    with pytest.raises(sd.InputError, match=message):
        call(example)
