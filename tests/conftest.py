import os
import signal
import sys

import pytest
from hypothesis import HealthCheck, settings
from screens import open_browser
from support import spawn

import scheddeliv_deap as sd
from scheddeliv_deap.cli.main import main

settings.register_profile(
    "quick",
    derandomize=True,
    deadline=None,
    max_examples=60,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


@pytest.fixture(autouse=True, scope="session")
def ctrl_c_is_not_ignored():
    """A shell starts a background job with SIGINT ignored, and the solver would leave it so."""
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, usual)


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def example():
    return sd.load("worked-example")


@pytest.fixture(scope="session")
def cell():
    return sd.load("similar-n20-m4")


@pytest.fixture
def toolbox(cell):
    return sd.make_toolbox(cell, method="paper")


@pytest.fixture
def command(capsys):
    """Run the command line in this process. Returns its status, standard output and standard error."""

    def run(*words):
        status = main([str(word) for word in words])
        return status, *capsys.readouterr()

    return run


@pytest.fixture(scope="module")
def browser():
    """CI must have one. Elsewhere, its tests skip without it."""
    if (session := open_browser()) is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs chromium and chromedriver on the PATH")
    with session:
        yield session


@pytest.fixture
def isolated():
    """Start a command with no network but loopback: SCOOP listens everywhere for scripts other than ours."""
    prefix = ("unshare", "-rn", "sh", "-c", 'ip link set lo up && exec "$@"', "sh")
    if sys.platform != "linux" or spawn(*prefix, "true").returncode:
        pytest.skip("needs a network namespace")
    return lambda *words, **options: spawn(*prefix, *words, **options)
