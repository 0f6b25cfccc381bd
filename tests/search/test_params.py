import random
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from support import read_json

import scheddeliv_deap as sd
from scheddeliv_deap.search.params import DEFAULT_PARAMS, SearchParams


def read(text):
    Path("params.toml").write_text(text)
    return SearchParams.from_toml(Path("params.toml"))


def test_a_file_overrides_only_what_it_states():
    params = read("longest_string = 8\nfresh_temperature = [1, 2.5]\nsoft_departures = false")
    assert params == replace(
        DEFAULT_PARAMS, longest_string=8, fresh_temperature=(1, 2.5), soft_departures=False
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("longest_strng = 8", "did you mean 'longest_string'"),
        ("longest_string = 0.5", "longest_string"),
        ("move_factors = {swap_stra = 0}", "did you mean 'swap_star'"),
        ("trip_sizes = [1]", "trip_sizes"),
        ("longest_string =", "Invalid value"),
    ],
)
def test_a_faulty_file_is_refused_with_the_cause(text, cause):
    with pytest.raises(sd.InputError, match=f"params.toml: .*{cause}"):
        read(text)


BRIEF = {"seed": 1, "generations": 1, "population": 2}


def test_parameters_are_arguments_of_improve_and_flags_and_are_recorded(cell, command):
    toolbox = sd.make_toolbox(cell)
    toolbox.register("improve", toolbox.improve, effort=0.01)
    toolbox.register("improve", toolbox.improve, temperature=np.float32(4), first_penalty=[1, 2])
    result = sd.solve(cell, toolbox=toolbox, **BRIEF)
    assert result.cost > sd.solve(cell, **BRIEF).cost
    flag = "anneal(effort=0.01, temperature=4, first_penalty=(1, 2))"
    command(
        "similar-n20-m4",
        "--improve",
        flag,
        "--seed",
        1,
        "--generations",
        1,
        "--population",
        2,
        "--out",
        "run",
    )
    settings = read_json("run/run.json")["settings"]
    assert sd.load_plan("run/plan.json") == result.plan
    assert settings["arguments"]["improve"] == {"temperature": 4, "effort": 0.01, "first_penalty": [1, 2]}
    assert DEFAULT_PARAMS.updated(settings["annealing"]) == toolbox.improve.func.params


def test_one_call_of_improve_takes_parameters(cell):
    def cost(**parameters):
        random.seed(1)
        return toolbox.evaluate(*toolbox.improve(toolbox.individual(), **parameters))

    toolbox = sd.make_toolbox(cell)
    assert cost() < cost(effort=1e-4)


def test_a_checkpoint_refuses_other_parameters(cell):
    toolbox = sd.make_toolbox(cell)
    sd.solve(cell, toolbox=toolbox, checkpoint="kept", **BRIEF)
    toolbox.register("improve", toolbox.improve, effort=2)
    with pytest.raises(sd.InputError, match="its run began with the operators"):
        sd.solve(cell, toolbox=toolbox, checkpoint="kept", **BRIEF)


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ("efort=2", "did you mean 'effort'"),
        ("effort=0", "effort must lie between"),
        ("effort='high'", "effort cannot be 'high'"),
        ("guided_share=2", "guided_share must lie between 0 and 1"),
    ],
)
def test_a_faulty_flag_is_refused(command, keywords, cause):
    status, _, error = command("worked-example", "--improve", f"anneal({keywords})")
    assert (status, cause in error) == (2, True)


def test_a_checkpoint_that_recorded_ignored_arguments_still_resumes(cell, monkeypatch):
    toolbox = sd.make_toolbox(cell)
    toolbox.register("improve", toolbox.improve, steps=3)
    with monkeypatch.context() as earlier_release:
        recorded = {"improve": "scheddeliv_deap.genetic.improvement:Improver(steps=3)"}
        earlier_release.setattr("scheddeliv_deap.solving.checkpointing._swapped", lambda *_: recorded)
        sd.solve(cell, toolbox=toolbox, checkpoint="kept", **BRIEF)
    assert sd.solve(cell, toolbox=toolbox, checkpoint="kept", generations=2).generations == 2
