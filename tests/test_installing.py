"""The headline command, outside the checkout, after each kind of install."""

import shutil
import site
import sys
import sysconfig
import venv
from pathlib import Path

import pytest
from screens import Screen
from support import ROOT, read_json, spawn

SOURCES = (
    "scheddeliv_deap",
    "instances",
    "runs",
    "setup.cfg",
    "setup.py",
    "pyproject.toml",
    "scheddeliv_deap.pth",
)
OFFLINE = ("--no-deps", "--no-build-isolation", "--no-index")


def succeed(*words, **options):
    done = spawn(*words, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["wheel", "git", "editable"])
def test_the_headline_command_runs_after_an_install(tmp_path, kind):
    source = tmp_path / "source"
    source.mkdir()
    for name in (*SOURCES, "README.md", "LICENSE"):
        (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, source / name)
    # The new environment borrows our dependencies, and does not see the .pth files beside them.
    venv.create("env", symlinks=True)
    python = tmp_path / "env/bin/python"
    packages = Path(sysconfig.get_path("purelib", "venv", {"base": tmp_path / "env"}))
    (packages / "borrowed.pth").write_text("\n".join(site.getsitepackages()))

    target = ["-e", source]
    if kind == "wheel":
        succeed(sys.executable, "-m", "pip", "wheel", *OFFLINE, source)
        target = list(tmp_path.glob("*.whl"))
    elif kind == "git":
        for words in (
            ["init"],
            ["add", "."],
            ["-c", "user.name=test", "-c", "user.email=", "commit", "-m", "all"],
        ):
            succeed("git", *words, cwd=source)
        target = [f"git+{source.as_uri()}"]
    succeed(python, "-m", "pip", "install", "--ignore-installed", *OFFLINE, *target)

    assert succeed(python, "-c", "import scheddeliv_deap as sd; print(sd.__file__)").startswith(str(tmp_path))
    flags = ("--method", "paper", "--generations", 2, "--out", "out")
    succeed(python, "-m", "scoop", "-n", 2, "-m", "scheddeliv_deap.run", *flags)
    assert read_json("out/run.json")["settings"]["batches_elsewhere"] == 3
    built_in = "from scheddeliv_deap.experiments.spec import *; print(len(read_spec('thesis').runs()))"
    assert succeed(python, "-c", built_in) == "216\n"
    assert "17288.00" in succeed(tmp_path / "env/bin/scheddeliv", "worked-example", "--method", "wspt")
    flags = ("--seed", 1, "--generations", 1, "--population", 2, "--out", "day")
    assert " steps, " in succeed(tmp_path / "env/bin/scheddeliv", "bakery", *flags)
    with Screen("desk", python) as screen:
        assert ("Drop your orders here" in screen.ask(""), screen.ask("static/day.js") != "") == (True, True)
        assert screen.ask("examples", {"name": "kitchen.xlsx"})["url"].startswith("days/")
