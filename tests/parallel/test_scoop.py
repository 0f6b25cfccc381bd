"""These tests start real SCOOP workers."""

import os
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import psutil
import pytest
from support import PLAIN, SCOOP, is_alive, read_json, spawn, wait_until

import scheddeliv_deap as sd
from scheddeliv_deap.genetic.toolbox import METHODS
from scheddeliv_deap.parallel.hook import PROGRAM
from scheddeliv_deap.parallel.workers import core_count

QUICK = ("similar-n20-m4", "--seed", 5, "--generations", 3, "--out", "out")
LAUNCHER = (sys.executable, "-m", "scoop", "-q")


@contextmanager
def searching(*command):
    """A long run, from its first progress line on, with all its processes."""
    words = [*command, "--method", "paper", "--time-limit", "100", "--population", "200", "--out", "out"]
    with subprocess.Popen(words, stderr=subprocess.PIPE, text=True, start_new_session=True) as run:
        family = [psutil.Process(run.pid)]
        try:
            assert any("generation" in line for line in run.stderr)
            family += family[0].children(recursive=True)
            yield run, family
        finally:
            for process in family:
                if process.is_running():
                    process.kill()


@pytest.mark.parametrize("method", METHODS)
def test_the_headline_command_gives_the_plan_that_threads_give(cell, method):
    expected = sd.solve(cell, method=method, seed=5, generations=3, workers=1)
    done = spawn(*SCOOP, *QUICK, "--method", method, "--quiet")
    assert (done.returncode, done.stderr) == (0, "")
    assert sd.load_plan("out/plan.json") == expected.plan
    settings = read_json("out/run.json")["settings"]
    assert (settings["parallel"], settings["workers"], settings["batches_elsewhere"]) == ("scoop", 2, 4)


@pytest.mark.slow
@pytest.mark.parametrize(
    "start",
    [
        ("-n", 2, PROGRAM),
        ("-n", 1, "-m", "scheddeliv_deap.run"),
        ("--hosts", "localhost", "localhost", "-m", "scheddeliv_deap.run"),
    ],
)
def test_other_ways_to_start_scoop(cell, start):
    assert spawn(*LAUNCHER, *start, *QUICK, "--method", "paper").returncode == 0
    assert sd.load_plan("out/plan.json") == sd.solve(cell, method="paper", seed=5, generations=3).plan


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "status"),
    [(["missing.json"], 2), (["--workers", 2], 2), (["--mate", "mine:mate"], 1), (["--help"], 0)],
)
def test_our_exit_status_reaches_the_shell(words, status):
    Path("mine.py").write_text("def mate(a, b):\n    a.machines.clear()\n    return a, b\n")
    done = spawn(*SCOOP, "--quiet", "--method", "paper", *words)
    assert done.returncode == status
    assert done.stderr.count("\n") == {0: 0, 1: 2, 2: 1}[status]
    assert "Traceback" not in done.stdout


def test_a_one_machine_run_listens_on_loopback_only():
    with searching(*SCOOP) as (_, family):
        sockets = [socket for process in family for socket in process.net_connections()]
        assert [socket.laddr.ip for socket in sockets if socket.status == "LISTEN"] == ["127.0.0.1"] * 4


@pytest.mark.slow
@pytest.mark.parametrize("command", [PLAIN, SCOOP], ids=["threads", "scoop"])
@pytest.mark.parametrize(
    ("send", "number"), [(os.killpg, signal.SIGINT), (os.kill, signal.SIGINT), (os.kill, signal.SIGTERM)]
)
def test_an_interrupt_keeps_the_plan_and_leaves_no_process(command, send, number):
    with searching(*command) as (run, family):
        send(run.pid, number)
        assert run.wait(60) == 130
        assert "Traceback" not in run.stderr.read()
        assert not [process for process in family if process.is_running()]
    assert read_json("out/run.json")["stopped"] == "interrupted"
    assert not sd.check(sd.load(), sd.load_plan("out/plan.json")).violations


def test_no_process_outlives_a_killed_launcher():
    with searching(*SCOOP) as (run, family):
        run.kill()
        run.wait()
        wait_until(lambda: not any(map(is_alive, family)))
    assert Path("out/checkpoint.json").exists()


# The main process imports this for --mutate. The first worker to get a batch signals itself. A signal from
# outside could reach one that has yet to ask for work, and then no answer would be missed.
LOSES_A_WORKER = """
import os, scoop
from scheddeliv_deap.operators import mut_2mu2
from scheddeliv_deap.parallel import scoop_workers

scoop_workers.BRIEF_PATIENCE_SECONDS = scoop_workers.PATIENCE_SECONDS = 3
honest_serve = scoop_workers.serve

def serve(*task):
    if not scoop.IS_ORIGIN:
        try:
            os.mkdir("signalled")
            os.kill(os.getpid(), {number})
        except FileExistsError:
            pass
    return honest_serve(*task)

scoop_workers.serve = serve
"""


@pytest.mark.slow
@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGSTOP])
def test_a_worker_that_dies_or_freezes_costs_time_and_not_the_plan(cell, number):
    words = [*LAUNCHER, "-n", 3, "-m", "scheddeliv_deap.run", *QUICK[:3], "--generations", 16, "--out", "out"]
    Path("impatient.py").write_text(LOSES_A_WORKER.format(number=int(number)))
    command = [*map(str, words), "--mutate", "impatient:mut_2mu2"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as run:
        before = ""
        for line in run.stderr:
            before += line
            if "generation" in line:
                break
        family = psutil.Process(run.pid).children(recursive=True)
        after = run.stderr.read()
    err = before + after
    assert Path("signalled").exists()
    assert (run.returncode, "Traceback" in err, "No answer from" in err) == (0, False, True)
    assert not any(map(is_alive, family))
    assert sd.load_plan("out/plan.json") == sd.solve(cell, seed=5, generations=16).plan


def test_this_machine_must_be_among_the_hosts():
    Path("hosts").write_text("")
    done = spawn(*LAUNCHER, "--hostfile", "hosts", "-m", "scheddeliv_deap.run")
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "this machine is not among the hosts" in done.stderr


SWAPS_EVALUATE = """
import os, random
import scheddeliv_deap as sd

if __name__ == "__main__":
    instance = sd.load("worked-example")
    toolbox = sd.make_toolbox(instance, "paper")

    def noisy(individual):
        open(f"{os.getpid()}.pid", "w").close()
        return (sd.check(instance, toolbox.decode(individual)).cost * random.uniform(1, 2),)

    toolbox.register("evaluate", noisy)
    print(sd.solve(instance, toolbox=toolbox, seed=1, generations=4, population=20).logbook.select("mean"))
"""


def test_workers_run_a_swapped_evaluate_with_the_same_result(isolated):
    Path("mine.py").write_text(SWAPS_EVALUATE)
    spread = isolated(*LAUNCHER, "-n", 3, "mine.py")
    assert len(list(Path().glob("*.pid"))) > 1
    assert spread.stdout.startswith("[")
    assert spread.stdout == spawn(sys.executable, "mine.py").stdout


def test_the_hook_leaves_other_programs_alone(isolated):
    Path("run.py").write_text(
        "import sys\n"
        "if __name__ == '__main__':\n"
        "    import zmq\n"
        "    print(sys.argv[1:], zmq.Socket.bind.__name__, 'scheddeliv_deap' in sys.modules)\n"
    )
    assert (
        spawn(sys.executable, "run.py", "scheddeliv_deap.run").stdout
        == "['scheddeliv_deap.run'] bind False\n"
    )
    assert isolated(*LAUNCHER, "-n", 1, "run.py").stdout == "[] bind False\n"
    named = isolated(*LAUNCHER, "-n", 1, "run.py", "-m", "scheddeliv_deap.run")
    assert named.stdout.startswith("['-m', 'scheddeliv_deap.run'] bind")
    assert "unrecognized arguments: -m" in isolated(*LAUNCHER, "-m", "another.module").stderr


def test_a_hostfile_without_counts_gives_a_worker_per_core():
    Path("hosts").write_text("localhost\n")
    done = spawn(*LAUNCHER, "--hostfile", "hosts", "-m", "scheddeliv_deap.run", *QUICK, "--method", "paper")
    assert (done.returncode, read_json("out/run.json")["settings"]["workers"]) == (0, core_count())


def customise_python(monkeypatch, code):
    """Have every new Python process run `code` as it starts."""
    Path("site").mkdir()
    Path("site/sitecustomize.py").write_text(code)
    monkeypatch.setenv("PYTHONPATH", str(Path("site").resolve()), prepend=os.pathsep)


@pytest.fixture
def wrapped(monkeypatch):
    """As in a venv on Windows: `sys.executable` is a program that starts Python as its child."""
    wrapper = Path("python").resolve()
    wrapper.write_text(f'#!/bin/sh\n"{sys.executable}" "$@"\nexit $?\n')
    wrapper.chmod(0o755)
    customise_python(monkeypatch, f"import sys\nsys.executable = {str(wrapper)!r}\n")


@pytest.mark.slow
@pytest.mark.usefixtures("wrapped")
class TestBehindAWrapper:
    def test_a_run_uses_its_workers(self):
        done = spawn(*SCOOP, *QUICK, "--method", "paper", "--quiet")
        assert (done.returncode, done.stderr) == (0, "")
        assert read_json("out/run.json")["settings"]["batches_elsewhere"] == 4

    @pytest.mark.parametrize("send", [os.kill, os.killpg])
    def test_an_interrupt_reaches_the_run(self, send):
        with searching(*SCOOP) as (run, family):
            assert (
                sum(process.name() == "python" and "/bin/sh" in process.cmdline() for process in family) == 3
            )
            send(run.pid, signal.SIGINT)
            assert run.wait(60) == 130
            wait_until(lambda: not any(map(is_alive, family)))
        assert read_json("out/run.json")["stopped"] == "interrupted"

    def test_a_grid_keeps_its_processes(self):
        Path("a.toml").write_text('instances = ["worked-example"]\nmethod = "paper"\ngenerations = 40')
        assert spawn(*PLAIN, "grid", "a.toml", "--quiet").returncode == 0


CANNOT_SEND_SIGINT = """
import signal, subprocess, psutil

def without_sigint(send):
    def send_signal(self, number):
        if number == signal.SIGINT:
            raise ValueError("Unsupported signal: 2")
        send(self, number)
    return send_signal

for kind in (subprocess.Popen, psutil.Process):
    kind.send_signal = without_sigint(kind.send_signal)
"""


def test_ctrl_c_works_where_sigint_cannot_be_sent_as_on_windows(monkeypatch):
    customise_python(monkeypatch, CANNOT_SEND_SIGINT)
    with searching(*SCOOP) as (run, _):
        os.killpg(run.pid, signal.SIGINT)  # The console gives it to every process.
        assert run.wait(60) == 130
        assert "Traceback" not in run.stderr.read()
    assert read_json("out/run.json")["stopped"] == "interrupted"


def test_open_ports_draw_a_warning_where_the_hook_did_not_act(isolated, monkeypatch):
    hookless = "import sys\nsys.meta_path[:] = [f for f in sys.meta_path if type(f).__name__ != '_Trigger']"
    customise_python(monkeypatch, hookless)
    done = isolated(*LAUNCHER, "-n", 2, PROGRAM, *QUICK, "--method", "paper")
    assert done.stderr.count("SCOOP is listening on every network interface") == 1
    assert Path("out/run.json").exists()
