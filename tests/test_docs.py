"""The docs against the product: examples run, and tables name just what exists."""

import argparse
import inspect
import json
import math
import re
import runpy
import shlex
import shutil
from dataclasses import MISSING, fields
from pathlib import Path

import pytest
from support import ROOT

import scheddeliv_deap as sd
from scheddeliv_deap.cli.arguments import COMMANDS
from scheddeliv_deap.solving.operator_names import BUILT_IN

DOCS = ROOT / "docs"
NOTEBOOKS = sorted(DOCS.glob("notebooks/*.ipynb"))
PAGES = [*ROOT.glob("*.md"), *DOCS.glob("*.md"), *ROOT.glob("[ir]*s/README.md"), *NOTEBOOKS]
FLAG = re.compile(r"(?<![\w-])--[a-z][a-z-]*")
RECORDS = {
    "top": sd.Instance,
    "depot": sd.Location,
    "order": sd.Order,
    "step": sd.Step,
    "vehicle": sd.Vehicle,
}


def read(page):
    """A page's Markdown. That of a notebook is without its code."""
    text = (ROOT / page).read_text(encoding="utf-8")
    if Path(page).suffix != ".ipynb":
        return text
    cells = json.loads(text)["cells"]
    return "\n\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "markdown")


def blocks(page, language):
    found = re.findall(rf"```{language}\n(.*?)```", read(page), re.DOTALL)
    assert found
    return found


def prose(text):
    return re.sub(r"```.*?```", "", text, flags=re.DOTALL)


def spans(text):
    """What stands between backticks."""
    return re.findall(r"`([^`]+)`", prose(text))


def rows(page, *titles):
    """The cells of each row of the page's tables whose header begins with `titles`."""
    found = []
    for table in re.findall(r"(?:^\|.*\n?)+", read(page), re.MULTILINE):
        header, _, *body = (
            [cell.strip() for cell in re.split(r"(?<!\\)\|", line)[1:-1]] for line in table.splitlines()
        )
        if tuple(header[: len(titles)]) == titles:
            found += body
    assert found, f"{page} has no table headed {titles}"
    return found


def section(page, title):
    found = re.search(rf"^## {title}\n(.*?)(?=^## |\Z)", read(page), re.MULTILINE | re.DOTALL)
    assert found, f"{page} has no section {title}"
    return found[1]


def flags_of(command):
    COMMANDS[command](parser := argparse.ArgumentParser(add_help=False))
    return set(parser._option_string_actions)


def public_fields(record):
    return {field.name: field for field in fields(record) if not field.name.startswith("_")}


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        "docs/library.md",
        "docs/operators.md",
        "docs/objectives.md",
        "docs/replanning.md",
    ],
)
def test_the_python_examples_run(page):
    names = {}
    for block in blocks(page, "python"):
        exec(block, names)
    assert not sd.check(names["instance"], names["result"].plan).violations


@pytest.mark.slow
def test_the_tutorials_commands_run(command):
    shutil.copytree(ROOT / "instances/exports", ".", dirs_exist_ok=True)
    for line in "".join(blocks("docs/tutorial.md", "sh")).splitlines():
        assert command(*shlex.split(line)[1:])[0] == 0, line
    assert sd.load_run("two-vans").cost > sd.load_run("monday").cost
    assert Path("changed.xlsx").exists()


def test_the_example_plan_fits_the_example_instance(command):
    for name, block in zip(("instance.json", "plan.json"), blocks("docs/formats.md", "json"), strict=True):
        Path(name).write_text(block)
    assert command("check", "instance.json", "plan.json")[0] == 0


def test_the_example_grid_runs():
    Path("study.toml").write_text(*blocks("docs/grids.md", "toml"))
    exec(*blocks("docs/grids.md", "python"), names := {})
    assert names["results"]["cost"].count() == 4 * 3 * 3


def test_the_page_of_fields_is_written_from_their_table():
    assert read("docs/fields.md") == runpy.run_path(str(DOCS / "write_fields.py"))["page"]()


def test_the_built_in_operators_are_those_in_the_docs():
    table = rows("docs/operators.md", "Role", "Flag value")
    documented = {(role, name) for role, names, *_ in table for name in spans(names)}
    assert documented == {(role, name) for role, names in BUILT_IN.items() for name in names}


def test_the_library_page_lists_just_the_public_names():
    table = rows("docs/library.md", "Name", "What it does")
    listed = {span.partition("(")[0] for names, _ in table for span in spans(names) if span[0] != "."}
    # Others have a section of their own, or stand on the operators' page.
    texts = [read(f"docs/{name}.md") for name in ("library", "operators")]
    mentioned = {span.partition("(")[0] for text in texts for span in spans(text)}
    mentioned |= set(re.findall(r"\bsd\.(\w+)\(", "".join(texts)))
    assert listed - {*sd.__all__} == set()
    assert {*sd.__all__, *sd.operators.__all__} - mentioned == set()


@pytest.mark.parametrize("module", [sd, sd.operators], ids=["package", "operators"])
def test_every_public_name_has_its_own_docstring(module):
    def has_docstring(thing):
        text = (thing.__doc__ or "").strip()
        if inspect.isclass(thing):
            # Dataclasses and named tuples are given their signature in place of one.
            return bool(text) and not text.startswith(f"{thing.__name__}(")
        return bool(text) and text != inspect.cleandoc(type(thing).__doc__ or "")

    assert [name for name in module.__all__ if not has_docstring(getattr(module, name))] == []


@pytest.mark.parametrize("command", COMMANDS)
def test_each_flag_is_in_its_commands_section(command):
    documented = set(FLAG.findall(section("docs/command-line.md", command)))
    if command in ("replan", "check"):  # Their sections refer to that of `solve`.
        documented |= flags_of("solve")
    if command == "grid":
        documented |= set(FLAG.findall(read("docs/grids.md")))
    assert flags_of(command) - documented == set()


def test_the_tables_of_flags_hold_only_flags_of_solve():
    table = rows("docs/command-line.md", "Flag", "Meaning")
    assert {flag for flags, _ in table for flag in FLAG.findall(flags)} - flags_of("solve") == set()


def test_the_commands_in_the_docs_take_the_flags_shown():
    shown = set()
    for page in PAGES:
        for line in re.findall(r"(?:^ *|`)scheddeliv ([^`\n]*(?:\n +\[.*)*)", read(page), re.MULTILINE):
            command = word if (word := line.partition(" ")[0]) in COMMANDS else "solve"
            shown |= {(page.name, command, flag) for flag in FLAG.findall(line) if flag != "--help"}
    assert shown
    assert {(page, command, flag) for page, command, flag in shown if flag not in flags_of(command)} == set()


def test_the_flags_named_in_the_manual_exist():
    # These pages speak of other programs' flags too.
    others = {"benchmarks.md", "parallel.md", "contributing.md"}
    osrms = {"--ip"}
    known = {"--help"}.union(osrms, *map(flags_of, COMMANDS))
    named = {
        (page.name, flag)
        for page in PAGES
        for span in spans(read(page))
        if page.name not in others and span.startswith("--")
        for flag in FLAG.findall(span)
    }
    assert named
    assert {(page, flag) for page, flag in named if flag not in known} == set()


def documented_fields():
    """The place, names and stated default of each row of fields in Formats."""
    return [
        (place, [span for span in spans(names) if span != "null"], default)
        for places, names, default, _ in rows("docs/formats.md", "Where", "Field", "Default")
        for place in places.split(", ")
    ]


def test_the_documented_fields_are_those_of_the_dataclasses():
    documented = {(place, name) for place, names, _ in documented_fields() for name in names}
    documented.add(("vehicle", "id"))  # It is in the row of `vehicles`.
    assert documented == {(place, name) for place, kind in RECORDS.items() for name in public_fields(kind)}


def test_the_documented_defaults_are_those_of_the_dataclasses():
    values = {"unlimited": math.inf, "never": math.inf, "false": False, "true": True}
    stated, true = {}, {}
    for place, names, defaults in documented_fields():
        for name, word in zip(names, (defaults.split(", ") * len(names)), strict=False):
            default = public_fields(RECORDS[place])[name].default
            if default is not MISSING and isinstance(default, int | float):
                stated[place, name] = values[word] if word in values else float(word)
                true[place, name] = default
    assert stated
    assert stated == true


def test_the_glossary_has_each_field_of_orders_and_vehicles():
    table = rows("docs/glossary.md", "Ours", "Scheduling")
    named = {span for ours, *_ in table for span in spans(ours)}
    self_evident = {"id", "notes", *public_fields(sd.Location)}
    assert {*public_fields(sd.Order), *public_fields(sd.Vehicle)} - self_evident - named == set()


def test_links_lead_somewhere():
    for page in PAGES:
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose(read(page))):
            path = page.parent / target if target else page
            assert path.exists(), (page, target)
            if anchor:
                titles = re.findall(r"^#+ (.*)", prose(read(path)), re.MULTILINE)
                slugs = [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles]
                assert anchor in slugs, (page, target, anchor)


def test_the_source_files_that_the_docs_name_exist():
    folders = ("scheddeliv_deap", "tests", "benchmarks", "drills", "docs", ".ci")
    paths = [*ROOT.iterdir(), *(path for folder in folders for path in (ROOT / folder).rglob("*"))]
    # A page may leave out a path's first folders.
    endings = {
        "/".join(parts[first:])
        for parts in (path.relative_to(ROOT).parts for path in paths)
        for first in range(len(parts))
    }
    tops = {*folders, *(path.name for path in (ROOT / "scheddeliv_deap").iterdir())}
    named = {
        (page.name, word.rstrip("/"))
        for page in PAGES
        for span in [*spans(read(page)), *re.findall(r"^ *python (.*)", read(page), re.MULTILINE)]
        for word in re.findall(r"(?<!\S)[a-z_.][a-z\d_./-]*(?!\S)", span)
        # A bare file name is ours only where the page is about the source.
        if ("/" in word and (word.endswith(".py") or word.partition("/")[0] in tops))
        or (word.endswith(".py") and page.name in ("architecture.md", "contributing.md"))
    }
    assert named
    assert {(page, path) for page, path in named if path not in endings} == set()


def test_every_page_is_in_the_sites_navigation():
    trees = "".join(blocks("docs/index.md", "{toctree}"))
    listed = set(re.findall(r"^[a-z][\w/-]*$", trees, re.MULTILINE))
    pages = [*DOCS.glob("*.md"), *DOCS.glob("api/*.rst"), *NOTEBOOKS]
    assert listed == {path.relative_to(DOCS).with_suffix("").as_posix() for path in pages} - {"index"}


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_is_stored_as_one_clean_run(path):
    """The site's build runs the notebooks. What is stored is what the repository's readers see."""
    cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
    code = [cell for cell in cells if cell["cell_type"] == "code"]
    assert [cell["execution_count"] for cell in code] == list(range(1, len(code) + 1))
    outputs = [output for cell in code for output in cell["outputs"]]
    assert [each for each in outputs if each["output_type"] == "error" or each.get("name") == "stderr"] == []
    assert any("image/png" in output.get("data", {}) for output in outputs)
    texts = ("".join(each.get("text") or each["data"]["text/plain"]) for each in outputs)
    assert re.findall(r"(?<![\w.])(?:/[\w.-]+){2,}|\b[A-Z]:\\\S+", "\n".join(texts)) == []


def test_the_citation_is_of_this_version():
    assert re.findall(r"^version: (.*)", read("CITATION.cff"), re.MULTILINE) == [sd.__version__]
