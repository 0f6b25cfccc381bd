import json
import pickle
from pathlib import Path

import pytest
from hypothesis import given
from support import base_instances

import scheddeliv_deap as sd
from scheddeliv_deap.formats.instance_json import instance_text

GOOD = (
    '{"format": 1, "machines": ["M1"], "vehicles": 2, "travel": [[0, 1, 2], [1, 0, 3], [2, 3, 0]],\n'
    ' "orders": [{"id": "a", "weight": 2, "processing": [5]}, {"id": "b", "processing": [7]}]}'
)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[7]}]", "[7]]", "line 2, column 87: broken JSON"),
        (GOOD, "", "line 1, column 1: broken JSON"),
        (GOOD, '{"machines": {}, "routes": []}', "this is a plan"),
        (GOOD, "[1]", "one JSON object"),
        (GOOD, "[" * 200_000, "nested too deeply"),
        ('"format": 1', '"format": 4', "reads formats 1 to 3, not 4"),
        ('"weight"', '"wieght"', "orders[0]: unknown field 'wieght' (did you mean 'weight'?)"),
        ('"format"', '"colour"', "unknown field 'colour'"),
        ('"vehicles": 2,', "", "the field 'vehicles' is missing"),
        ('"weight": 2', '"weight": 2, "weight": 3', "'weight' stands twice in the object with id 'a'"),
        ('"id": "b"', '"id": "a"', "orders[1]: duplicate id 'a', as in orders[0]"),
        ('"id": "b"', '"id": " "', "orders[1]: an id must be text and not blank"),
        ('"id": "b"', r'"id": "\ud800"', "orders[1].id: '\\ud800' holds a control character"),
        ('["M1"]', '["M1", "M1"]', "machines[1]: duplicate id 'M1'"),
        ('"weight": 2', '"weight": -2', "orders[0] (id 'a'): weight must not be negative"),
        ('"weight": 2', '"weight": NaN', "orders[0]: weight must be a finite number"),
        ('"weight": 2', '"due": 1e999', "orders[0]: due must be a finite number"),
        ('"weight": 2', '"weight": 1e300', "weight must lie between 0 and 1e+15"),
        ('"weight": 2', '"weight": 1' + "0" * 400, "orders[0].weight"),
        ('"weight": 2', '"weight": 1' + "0" * 5000, "too many digits"),
        ('"weight": 2', '"weight": "2"', "orders[0].weight: expected a number, got text"),
        ('"weight": 2', '"weight": true', "orders[0].weight: expected a number, got true or false"),
        ("[7]", "[Infinity]", "orders[1] (id 'b'): processing on M1 must be a finite number"),
        ("[7]", "[7, 8]", "needs one time per machine, 1 in all, and has 2"),
        ("[1, 0, 3]", "[1, 0]", "travel[1]: the row has 2 times and needs 3"),
        (", [2, 3, 0]", "", "the matrix has 2 rows and needs 3"),
        ("[1, 0, 3]", "[1, 0, -3]", "travel[1][2] must not be negative"),
        ("[1, 0, 3]", "[1, 0, NaN]", "travel[1][2] must be a finite number"),
        ("[1, 0, 3]", "[1, 0, true]", "travel[1][2]: expected a number or null, got true or false"),
        ("[[0, 1, 2], [1, 0, 3], [2, 3, 0]]", '"euclidean"', "depot: x is missing"),
        ("[[0, 1, 2], [1, 0, 3], [2, 3, 0]]", '"euclidian"', "did you mean 'euclidean'?"),
        ('"vehicles": 2', '"vehicles": 0', "vehicles must be a whole number from 1 to 10000"),
        ('"vehicles": 2', '"vehicles": 1000000000000', "vehicles must be a whole number from 1 to 10000"),
        ('"vehicles": 2', '"vehicles": 2.5', "vehicles: expected a whole number or a list"),
        ('"format": 1', '"speed": 0', "speed must lie between"),
        ('"format": 1', '"setups": {"M2": {}}', "setups: 'M2' is not a machine"),
    ],
    ids=lambda text: text[:30],
)
def test_bad_input_gets_one_line_with_file_place_and_cause(command, old, new, message):
    assert old in GOOD
    Path("bad.json").write_text(GOOD.replace(old, new))
    status, out, err = command("bad.json")
    assert (status, out) == (2, "")
    assert err.startswith("scheddeliv: error: bad.json: ")
    assert message in err
    assert err.count("\n") == 1
    assert not Path("runs").exists()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32"])
def test_unicode_encodings_are_recognised(encoding):
    Path("a.json").write_text(GOOD.replace('"b"', '"訂單"'), encoding=encoding)
    assert sd.load("a.json").orders[1].id == "訂單"


def test_a_code_page_is_refused_with_its_line():
    Path("a.json").write_text(GOOD.replace('"b"', '"café"'), encoding="cp1252")
    with pytest.raises(sd.InputError, match=r"a\.json: line 2: .* save it as UTF-8"):
        sd.load("a.json")


def test_a_whole_number_serves_as_an_id():
    Path("a.json").write_text(GOOD.replace('"b"', "7"))
    assert sd.load("a.json").orders[1].id == "7"


@given(base_instances())
def test_an_instance_survives_saving_and_pickling(instance):
    sd.save(instance, "a.json", overwrite=True)
    assert sd.load("a.json") == instance == pickle.loads(pickle.dumps(instance))


def test_every_optional_field_survives_saving():
    document = json.loads(GOOD) | {
        "name": "all",
        "speed": 2,
        "return_to_depot": True,
        "vehicles": [{"id": "van", "capacity": 3, "fixed_cost": 4, "travel_cost": 0.5}],
        "setups": {"M1": {"start": {"f": 2}}},
    }
    document["orders"][0] |= {"size": 2, "family": "f", "release": 1, "unload": 2, "earliest": 3}
    document["orders"][1] |= {"latest": 40, "due": 5, "late_cost": 6, "processing": [None]}
    Path("a.json").write_text(json.dumps(document))
    assert json.loads(instance_text(sd.load("a.json"))) == document


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"machines": {"\ud800": []}}, "machines: .* broken Unicode"),
        ({"starts": {"\ud800": 1}}, "starts: .* broken Unicode"),
        ({"breaks": {"\ud800": [1]}}, "breaks: .* broken Unicode"),
        ({"routes": [{"vehicle": "V1", "orders": [], "departure": 1e308}]}, "departure must be .* at most"),
    ],
)
def test_a_plan_that_could_be_neither_priced_nor_saved_is_refused(fields, message):
    Path("plan.json").write_text(json.dumps({"machines": {}, "routes": []} | fields))
    with pytest.raises(sd.InputError, match=message):
        sd.load_plan("plan.json")


def test_a_plan_survives_saving_and_is_not_overwritten(example):
    plan = sd.solve(example, method="wspt").plan
    sd.save(plan, "plan.json")
    with pytest.raises(sd.InputError, match="exists already"):
        sd.save(example, "plan.json")
    assert sd.load_plan("plan.json") == plan
