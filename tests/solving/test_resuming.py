import errno
import json
import os
import random
import signal
from pathlib import Path

import pytest
from support import read_json

import scheddeliv_deap as sd
from scheddeliv_deap.formats import files
from scheddeliv_deap.solving.engines import compiled_engine
from scheddeliv_deap.storage import checkpoint, checkpointer, history

PAPER = ("similar-n20-m4", "--method", "paper", "--population", 30, "--generations", 40)
PAPER += ("--mutation-rate", 0.3)
MEMETIC = ("similar-n20-m4", "--population", 4, "--generations", 8)
RUNS = {
    "memetic": MEMETIC,
    "extended": ("paint-plant", *MEMETIC[1:]),
    "stall": (*PAPER, "--stall", 6, "--crossover-rate", 0, "--mutation-rate", 0),
    "compiled with reloads": (*PAPER, "--engine", "compiled", "--trips", 2),
    **{
        name: (*PAPER, "--select", name)
        for name in ("roulette", "roulette-parent", "roulette-full", "tournament")
    },
    **{
        f"compiled {name}": (*PAPER, "--engine", "compiled", "--select", name)
        for name in ("roulette", "roulette-parent", "roulette-full")
    },
}


@pytest.fixture
def broken_off(command, monkeypatch):
    """Start a run in the folder `out`, and stop it once it has noted so many generations."""

    def start(words, notes, stop):
        note = checkpointer.Checkpointer.note
        countdown = iter(range(notes, -1000, -1))

        def noting(self, *arguments):
            note(self, *arguments)
            if next(countdown) == 1:
                stop()

        with monkeypatch.context() as patch:
            patch.setattr(checkpointer.Checkpointer, "note", noting)
            return command(*words, "--seed", 3, "--out", "out")

    monkeypatch.setattr(compiled_engine, "GENERATIONS_PER_CALL", 3)
    monkeypatch.setattr("scheddeliv_deap.solving.interrupt.ECHO_SECONDS", 0)
    return start


def interrupt():
    signal.raise_signal(signal.SIGINT)


def outcome(folder):
    result = sd.load_run(folder)
    return result.plan, result.stopped, [(row["gen"], row["best"], row["mean"]) for row in result.logbook]


@pytest.mark.parametrize("notes", [1, 4])
@pytest.mark.parametrize("name", RUNS)
def test_an_interrupted_run_goes_on_to_the_unbroken_runs_plan(name, notes, broken_off, command):
    status, out, _ = broken_off(RUNS[name], notes, interrupt)
    assert (status, out.splitlines()[-1]) == (130, "To go on from the checkpoint: scheddeliv --resume=out")
    assert command("--resume", "out", "--workers", 1)[0] == 0
    assert command(*RUNS[name], "--seed", 3, "--out", "whole")[0] == 0
    assert outcome("out") == outcome("whole")
    assert sorted(os.listdir("out")) == sorted(os.listdir("whole"))


def test_a_generation_that_was_cut_short_is_made_again(command, monkeypatch):
    Path("cutting.py").write_text(
        "import signal\nfrom scheddeliv_deap import operators\ncalls = []\n"
        "def mutate(one):\n"
        "    calls.append(1)\n"
        "    if len(calls) == 4:\n        signal.raise_signal(signal.SIGINT)\n"
        "    return operators.mut_2mu2(one)\n"
    )
    monkeypatch.syspath_prepend(".")
    assert command(*MEMETIC, "--seed", 3, "--mutate", "cutting:mutate", "--out", "out")[0] == 130
    assert "to allow it, give --mutate cutting:mutate" in command("--resume", "out")[2]
    assert command("--resume", "out", "--mutate", "cutting:mutate")[0] == 0
    command(*MEMETIC, "--seed", 3, "--out", "whole")
    assert outcome("out") == outcome("whole")


def test_a_run_that_fails_exits_with_the_cause_and_a_checkpoint(broken_off, command):
    def fail():
        raise sd.RunError("the cause")

    status, _, err = broken_off(PAPER, 5, fail)
    assert status == 1
    assert err.endswith("error: the cause\nTo go on from the checkpoint: scheddeliv --resume=out\n")
    best = read_json("out/checkpoint.json")["run"]["state"]["log"]["best"]
    assert (len(best), sd.load_plan("out/plan.json").cost) == (5, pytest.approx(best[-1]))
    assert command(*PAPER, "--resume", "out", "--out", "out", "--generations", 50)[0] == 0
    command(*PAPER, "--seed", 3, "--generations", 50, "--out", "whole")
    assert outcome("out") == outcome("whole")


def test_a_timed_run_goes_on_with_the_time_that_is_left(broken_off, command):
    assert broken_off(("similar-n20-m4", "--time-limit", 1.5), 2, interrupt)[0] == 130
    before = sd.load_run("out")
    assert command("--resume", "out")[0] == 0
    after = sd.load_run("out")
    assert after.logbook[: len(before.logbook)] == before.logbook
    assert (after.stopped, after.cost <= before.cost) == ("time", True)
    assert after.logbook.select("seconds") == sorted(after.logbook.select("seconds"))


def edit(path, old, new):
    assert old in Path(path).read_text()
    Path(path).write_text(Path(path).read_text().replace(old, new, 1))


def forge(change):
    """Damage that comes with the right checksum."""
    document = read_json("out/checkpoint.json")
    change(document["run"])
    document["checksum"] = checkpoint._checksum(checkpoint._canonical(document["run"]))
    Path("out/checkpoint.json").write_text(json.dumps(document))


@pytest.mark.parametrize(
    ("spoil", "words", "message"),
    [
        (lambda: os.truncate("out/checkpoint.json", 500), (), "checkpoint.json: is damaged: line 1"),
        (lambda: edit("out/checkpoint.json", '"seed":3', '"seed":4'), (), "does not match its checksum"),
        (lambda: edit("out/checkpoint.json", '"format":1', '"format":2'), (), "reads format 1, not 2"),
        (
            lambda: edit("out/instance.json", '"vehicles": 3', '"vehicles": 4'),
            (),
            "belongs to another instance",
        ),
        (
            lambda: forge(lambda run: run["state"].update(genes="////" + run["state"]["genes"][4:])),
            (),
            "permutation",
        ),
        (lambda: forge(lambda run: run["state"]["groups"].update(best=[10**6])), (), "is damaged"),
        (lambda: forge(lambda run: run["settings"].update(population=0)), (), "population must be"),
        (lambda: None, ("worked-example",), "belongs to another instance than the one given"),
        (lambda: None, ("--seed", 4), "--seed: the run in out began with 3"),
        (lambda: None, ("--mate", "uniform"), "--mate: the run in out began without it"),
        (lambda: None, ("--out", "other"), "goes on in its own folder"),
    ],
)
def test_a_checkpoint_that_does_not_fit_is_refused_and_nothing_is_touched(
    spoil, words, message, broken_off, command
):
    broken_off(PAPER, 3, interrupt)
    spoil()
    before = {path: path.read_bytes() for path in Path("out").iterdir()}
    status, _, err = command(*words, "--resume", "out")
    assert status == 2
    assert message in err
    assert {path: path.read_bytes() for path in Path("out").iterdir()} == before


def test_a_finished_run_is_left_as_it_is(command):
    command(*PAPER, "--out", "out")
    before = {path: path.read_bytes() for path in Path("out").iterdir()}
    assert "had ended already" in command("--resume", "out")[1]
    assert "start a new run with --start" in command("--resume", "out", "--generations", 99)[2]
    assert "holds no run" in command("--resume", "elsewhere")[2]
    assert {path: path.read_bytes() for path in Path("out").iterdir()} == before


def test_a_folder_in_which_a_run_is_going_on_is_not_resumed(broken_off, command, monkeypatch):
    broken_off(PAPER, 3, interrupt)
    monkeypatch.setattr(files, "LOCK_PATIENCE_SECONDS", 0)
    with files.locked(Path("out")):
        assert "another run is going on" in command("--resume", "out")[2]


def test_a_disk_that_fills_up_is_reported_and_the_plan_is_printed(broken_off, monkeypatch, caplog):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(checkpointer, "SECONDS_BETWEEN_WRITES", 0)
    monkeypatch.setattr(checkpointer, "WRITING_SHARE", 1e9)
    status, out, err = broken_off(PAPER, 3, lambda: monkeypatch.setattr(os, "fsync", full))
    assert (status, caplog.text.count("cannot be kept current: No space left")) == (1, 1)
    assert "plan.json: No space left on device" in err
    assert sorted(os.listdir("out")) == ["checkpoint.json", "instance.json", "plan.json"]
    Path("printed.json").write_text(out[out.index("{") :])
    assert not sd.check(sd.load(PAPER[0]), sd.load_plan("printed.json")).violations


@pytest.mark.parametrize("method", ["memetic", "paper"])
@pytest.mark.parametrize("room", range(1, 8))
def test_the_plan_is_printed_whichever_file_fills_the_disk(method, room, command, monkeypatch):
    writes = iter(range(room, -1000, -1))

    def fill(_):
        if next(writes) <= 0:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", fill)
    status, out, err = command(*MEMETIC[:3], "--generations", 1, "--method", method, "--out", "out")
    Path("printed.json").write_bytes(out[out.index("{") :].encode())
    assert (status, "No space left on device" in err) == (1, True)
    assert not sd.check(sd.load(MEMETIC[0]), sd.load_plan("printed.json")).violations


def test_a_long_logbook_is_thinned_and_keeps_its_ends(monkeypatch):
    monkeypatch.setattr(history, "MOST_ROWS", 10)
    log = history.History()
    for _ in range(1000):
        log.record(1, random.random(), 1.0, 1.0)
        assert len(log.rows) <= 11
    assert [row["gen"] for row in log.rows] == [*range(0, 1000, 128), 999]


@pytest.mark.parametrize("engine", ["deap", "compiled"])
@pytest.mark.parametrize(("flag", "reason"), [("--generations", "generations"), ("--stall", "stall")])
def test_a_limit_that_is_passed_already_ends_the_run_at_once(engine, flag, reason, broken_off, command):
    stuck = ("worked-example", "--method", "paper", "--crossover-rate", 0, "--mutation-rate", 0)
    broken_off((*stuck, "--generations", 500, "--bound-share", 0, "--engine", engine), 6, interrupt)
    before = sd.load_run("out")
    assert command("--resume", "out", flag, 2)[0] == 0
    after = sd.load_run("out")
    assert (after.stopped, after.generations, after.plan) == (reason, before.generations, before.plan)
