import re
import shlex
import shutil
from pathlib import Path

import pytest
from support import ROOT

import scheddeliv_deap as sd
from scheddeliv_deap.formats.sheets.titles import ORDERS


def blocks(page, language):
    found = re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)
    assert found
    return found


@pytest.mark.parametrize("page", ["README.md", "docs/library.md", "docs/operators.md", "docs/replanning.md"])
def test_the_python_examples_run(page):
    names = {}
    for block in blocks(page, "python"):
        exec(block, names)
    assert not sd.check(names["instance"], names["result"].plan).violations


def test_the_tutorials_commands_run(command):
    shutil.copytree(ROOT / "instances/exports", ".", dirs_exist_ok=True)
    for line in "".join(blocks("docs/tutorial.md", "sh")).splitlines():
        assert command(*shlex.split(line)[1:])[0] == 0, line
    assert sd.load_run("two-vans").cost > sd.load_run("monday").cost
    assert Path("changed.xlsx").exists()


def test_the_synonyms_are_those_in_the_docs():
    page = (ROOT / "docs/spreadsheets.md").read_text(encoding="utf-8")
    for field, *synonyms in ORDERS.values():
        assert f"| `{field}` | {', '.join(synonyms)} |" in page


def test_the_example_plan_fits_the_example_instance(command):
    for name, block in zip(("instance.json", "plan.json"), blocks("docs/formats.md", "json"), strict=True):
        Path(name).write_text(block)
    assert command("check", "instance.json", "plan.json")[0] == 0


def test_the_example_grid_runs():
    Path("study.toml").write_text(*blocks("docs/grids.md", "toml"))
    exec(*blocks("docs/grids.md", "python"), names := {})
    assert names["results"]["cost"].count() == 4 * 3 * 3


def test_links_lead_somewhere():
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("[ir]*s/README.md")]:
        for target, anchor in re.findall(
            r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")
        ):
            path = page.parent / target if target else page
            assert path.exists(), (page, target)
            if anchor:
                titles = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
                slugs = [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles]
                assert anchor in slugs, (page, target, anchor)


def test_every_public_name_is_documented():
    page = "".join(
        (ROOT / f"docs/{name}.md").read_text(encoding="utf-8") for name in ("library", "operators")
    )
    for module in (sd, sd.operators):
        assert [name for name in module.__all__ if not (getattr(module, name) and name in page)] == []
