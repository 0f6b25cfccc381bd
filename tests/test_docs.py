import re
from pathlib import Path

import pytest
from support import ROOT

import scheddeliv_deap as sd


def blocks(page, language):
    found = re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)
    assert found
    return found


@pytest.mark.parametrize("page", ["README.md", "docs/library.md"])
def test_the_python_examples_run(page):
    names = {}
    for block in blocks(page, "python"):
        exec(block, names)
    assert not sd.check(names["instance"], names["result"].plan).violations


def test_the_example_plan_fits_the_example_instance(command):
    for name, block in zip(("instance.json", "plan.json"), blocks("docs/formats.md", "json"), strict=True):
        Path(name).write_text(block)
    assert command("check", "instance.json", "plan.json")[0] == 0


def test_every_public_name_is_documented():
    page = (ROOT / "docs/library.md").read_text(encoding="utf-8")
    for module in (sd, sd.operators):
        assert [name for name in module.__all__ if not (getattr(module, name) and name in page)] == []
