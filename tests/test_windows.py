"""What differs on Windows, simulated. Wrappers and signals under SCOOP are in `parallel/test_scoop.py`."""

import errno
import itertools
import os
import signal
import sys
import time
from pathlib import Path

import pytest

import scheddeliv_deap as sd
from scheddeliv_deap.formats import files
from scheddeliv_deap.search.effort import Effort, stages
from scheddeliv_deap.wording import command_line


def test_a_timed_annealing_cools_within_one_tick_of_the_coarse_clock(monkeypatch):
    fine = itertools.count(0, 0.0002)
    monkeypatch.setattr(time, "monotonic", lambda: 0.0)
    monkeypatch.setattr(time, "perf_counter", lambda: next(fine))
    spent = [stage.first for stage in itertools.islice(stages(Effort(None, 0.01), lambda: False), 1000)]
    assert spent == sorted(set(spent))
    assert spent[-1] > 0.7


@pytest.mark.parametrize(
    ("word", "shown"),
    [
        (r"--resume=runs\monday", r"--resume=runs\monday"),
        ("my orders.xlsx", '"my orders.xlsx"'),
        ("R&D's.csv", '"R&D\'s.csv"'),
        ("my runs\\", '"my runs\\\\"'),
        ('own:f(kind="a")', '"own:f(kind=""a"")"'),
    ],
)
def test_printed_commands_have_windows_quotes(monkeypatch, word, shown):
    monkeypatch.setattr(sys, "platform", "win32")
    assert command_line(["scheddeliv", word]) == f"scheddeliv {shown}"


@pytest.fixture
def open_in_excel(monkeypatch):
    """A set of file names. Those files can be read, and not replaced, deleted or added to."""
    names = set()

    def refuse(path):
        if Path(path).name in names and os.path.exists(path):
            raise PermissionError(errno.EACCES, "Access is denied", str(path))

    replace, unlink, open_ = Path.replace, Path.unlink, Path.open
    monkeypatch.setattr(Path, "replace", lambda self, target: refuse(target) or replace(self, target))
    monkeypatch.setattr(Path, "unlink", lambda self, **options: refuse(self) or unlink(self, **options))
    monkeypatch.setattr(
        Path,
        "open",
        lambda self, mode="r", **options: ("a" in mode and refuse(self)) or open_(self, mode, **options),
    )
    monkeypatch.setattr(files, "RETRY_PAUSES", (0, 0))
    return names


def test_a_file_that_is_open_is_named_and_kept(example, open_in_excel):
    Path("times.xlsx").write_text("mine")
    open_in_excel.add("times.xlsx")
    with pytest.raises(PermissionError, match=r"open in another program, such as Excel.*times.xlsx"):
        sd.save_timetable(sd.solve(example, method="wspt"), "times.xlsx", overwrite=True)
    assert (os.listdir(), Path("times.xlsx").read_text()) == (["times.xlsx"], "mine")


def test_a_run_is_resumed_once_its_timetable_is_closed(command, open_in_excel, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("scheddeliv_deap.cli.progress._line", lambda *_: signal.raise_signal(signal.SIGINT))
        assert command("similar-n20-m4", "--method", "paper", "--generations", 3, "--out", "out")[0] == 130
    open_in_excel.add("timetable.xlsx")
    status, _, err = command("--resume", "out")
    assert (status, "timetable.xlsx: is open in another program" in err) == (1, True)
    assert sd.load_run("out").stopped == "interrupted"
    open_in_excel.clear()
    assert command("--resume", "out")[0] == 0


def test_a_grid_loses_no_run_while_its_results_are_open(open_in_excel, caplog):
    Path("a.toml").write_text('instances = ["worked-example"]\nmethod = "wspt"\nseeds = [1, 2, 3]')
    open_in_excel.add("results.csv")
    assert len(sd.run_grid("a.toml", "grid", workers=1)) == 3
    assert caplog.text.count("results go to results-latest.csv") == 1
    open_in_excel.clear()
    sd.run_grid("a.toml", "grid", workers=1)
    assert (len(sd.load_results("grid/results.csv")), Path("grid/results-latest.csv").exists()) == (3, False)
