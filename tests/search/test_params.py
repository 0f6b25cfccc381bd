from dataclasses import replace
from pathlib import Path

import pytest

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
