from pathlib import Path

import pytest

import scheddeliv_deap as sd
from scheddeliv_deap.experiments.spec import read_spec


def spec_of(text, engine=None):
    Path("a.toml").write_text(text)
    return read_spec("a.toml", engine)


def test_the_thesis_grid_is_the_whole_experiment():
    spec = read_spec("thesis")
    assert (len(spec.instances), spec.seeds) == (12 * 3 * 3, [1])
    assert spec.configurations[0] == ("paper", {"method": "paper"})
    assert [each.engine for each in read_spec("thesis", "compiled").configurations] == ["compiled", "deap"]


def test_the_study_varies_rates_population_and_operators():
    first, *others = (each.choices for each in read_spec("parameters").configurations)
    varied = {name for choices in others for name, _ in choices.items() - first.items()}
    rates, operators = {"crossover_rate", "mutation_rate"}, {"mate", "mutate", "select"}
    assert varied == {*rates, "population", "generations", *operators}


def test_lists_multiply_and_labels_say_what_differs():
    spec = spec_of(
        'instances = ["long-n?0-m2"]\nseeds = [4, 5]\npopulation = 8\nmate = ["pmx", "uniform"]\n'
        '[[configurations]]\nmethod = ["paper", "wspt"]\n'
        '[[configurations]]\nlabel = "hot"\nmutation_rate = 0.9\n'
    )
    assert list(spec.instances) == [f"long-n{orders}-m2" for orders in (10, 20, 40, 80)]
    assert [each.label for each in spec.configurations] == [
        "paper mate=pmx",
        "wspt",
        "paper mate=uniform",
        "hot mate=pmx",
        "hot mate=uniform",
    ]
    assert len(spec.runs()) == 4 * 5 * 2


def test_labels_keep_equal_settings_apart_and_an_instance_counts_once():
    spec = spec_of(
        'instances = ["long-n10-m2", "long-n10-m2-t1"]\nconfigurations = [{label = "a"}, {label = "b"}]'
    )
    assert [(run.instance, run.configuration.label) for run in spec.runs()] == [
        ("long-n10-m2", "a"),
        ("long-n10-m2", "b"),
    ]


def test_files_are_found_beside_the_spec(example):
    Path("study").mkdir()
    for name in ("b", "a"):
        sd.save(example, f"study/{name}.json")
    Path("study/s.toml").write_bytes(b'\xef\xbb\xbfinstances = ["*.json", "kitchen"]\r\n')
    assert list(read_spec("study/s.toml").instances) == ["a.json", "b.json", "kitchen"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("seeds = [1", "broken TOML"),
        ("format = 2", "this release reads format 1"),
        ("seed = [1]", "unknown field 'seed' (did you mean 'seeds'?)"),
        ("seeds = 10", "seeds: expected a list"),
        ("seeds = []", "seeds: the list is empty"),
        ("seeds = [-1]", "each of seeds must be a whole number"),
        ("trials = [1, 2]", "kitchen has no trials"),
        ("thesis_report = true", "kitchen is not one of the thesis's 36 cells"),
        ('method = "papr"', "did you mean 'paper'"),
        ('engine = "fast"', "the engine must be one of deap, compiled"),
        ("generations = 1" + "0" * 400, "generations must be at most"),
        ("population = 2.5", "population: expected a whole number"),
        ("time_limit = [1, inf]", "the time limit must be a positive number"),
        ("crossover_rate = [0.5, 0.9]\nmutation_rate = 0.2", "must not add up to more than 1"),
        ('[[configurations]]\nmate = "pnx"', "configurations[0]: mate pnx: not module:function"),
        ('method = "paper"\nengine = "compiled"\nselect = "best"', "cannot run the select operator"),
        ('configurations = [{label = "a"}, {label = "a", stall = 1}]', "two have the label 'a'"),
    ],
)
def test_a_bad_spec_is_refused_before_anything_is_written(command, text, message):
    Path("a.toml").write_text(f'instances = ["kitchen"]\n{text}\n')
    status, out, err = command("grid", "a.toml")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert "a.toml: " in err
    assert message in err
    assert not Path("runs").exists()


@pytest.mark.parametrize(
    ("entry", "message"), [("b.json", "b.json: no such file"), ("*.json", "matches none")]
)
def test_a_missing_instance_is_named(entry, message):
    with pytest.raises(sd.InputError, match=message):
        spec_of(f'instances = ["{entry}"]')
