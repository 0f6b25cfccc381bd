"""A run and a grid over two hosts, with the link whole and cut. It needs root, iproute2 and sshd.

The hosts are two new network namespaces, joined only to each other. The second cannot see the instance.
"""

import argparse
import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import psutil
from drilling import (
    PLAIN,
    WHOLE_RUN,
    exit_status,
    expect,
    family_of,
    finish,
    plan_in,
    seconds_until_gone,
    start,
    whole_day,
)

HOSTS = {f"drill{os.getpid()}a": "10.77.0.1", f"drill{os.getpid()}b": "10.77.0.2"}
FIRST, SECOND = HOSTS
# A remote shell must not expand this name.
INSTANCE = "plant $(touch expanded).json"
SEARCH = ("--seed", 1, "--population", 6, "--generations", 40)
# By its folder, each run's first words, SCOOP's flags, and the progress after which the link is cut.
RUNS = {
    "run": ((INSTANCE,), (), ""),
    "tunnel": ((INSTANCE,), ("--tunnel",), ""),
    "cut": ((INSTANCE,), (), "generation"),
    "whole": (WHOLE_RUN, (), ""),
    "whole-cut": (WHOLE_RUN, (), "generation"),
}
GRIDS = {"grid": "", "grid-cut": "runs, about"}
GRID = f"instances = [{json.dumps(INSTANCE)}]\nseeds = {list(range(16))}\npopulation = 4\ngenerations = 4\n"


def ip(*words: str) -> None:
    subprocess.run(["ip", *words], check=True)


def set_link(state: str) -> None:
    ip("-n", SECOND, "link", "set", "wire", state)


@contextmanager
def two_hosts(keys: Path, work: Path) -> Iterator[None]:
    finish("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", keys / "key", check=True)
    (keys / "ssh").write_text(f'#!/bin/sh\nexec ssh -F /dev/null -o LogLevel=ERROR -i {keys}/key "$@"\n')
    (keys / "ssh").chmod(0o755)
    Path("/run/sshd").mkdir(exist_ok=True)
    with ExitStack() as stack:
        for host in HOSTS:
            ip("netns", "add", host)
            stack.callback(ip, "netns", "delete", host)
        ip("link", "add", "wire", "netns", FIRST, "type", "veth", "peer", "wire", "netns", SECOND)
        for host, address in HOSTS.items():
            ip("-n", host, "address", "add", f"{address}/24", "dev", "wire")
            for device in ("lo", "wire"):
                ip("-n", host, "link", "set", device, "up")
            hide = f"mount -t tmpfs none {work} && " * (host == SECOND)
            options = f"-o ListenAddress={address} -o AuthorizedKeysFile={keys}/key.pub"
            options += " -o StrictModes=no -o PidFile=none"
            if cache := os.environ.get("NUMBA_CACHE_DIR"):
                # Or the second host may compile for so long that the first goes on without it.
                options += f" -o SetEnv=NUMBA_CACHE_DIR={cache}"
            daemon = f"{hide}exec /usr/sbin/sshd -D -f /dev/null -h {keys}/key {options}"
            server = subprocess.Popen(["ip", "netns", "exec", host, "sh", "-c", daemon], cwd="/")
            stack.callback(end_family, server.pid)
        time.sleep(1)
        yield


def end_family(pid: int) -> None:
    seconds_until_gone(family_of(pid)[::-1], 0)


def processes_of_ours(host: str) -> list[psutil.Process]:
    """SCOOP's processes in a namespace that this drill made."""
    found = []
    for pid in finish("ip", "netns", "pids", host).stdout.split():
        try:
            if "scoop" in " ".join((process := psutil.Process(int(pid))).cmdline()):
                found.append(process)
        except psutil.NoSuchProcess:
            continue
    return found


def spread(keys: Path, words: tuple[object, ...], flags: tuple[str, ...] = (), cut_after: str = "") -> str:
    """Run over both hosts, and cut the link once a progress line holds `cut_after`. Returns the warnings."""
    scoop = ("-m", "scoop", "-q", "--hostfile", "hosts", "--ssh-executable", keys / "ssh", *flags)
    run = start("ip", "netns", "exec", FIRST, sys.executable, *scoop, "-m", "scheddeliv_deap.run", *words)
    if cut_after:
        next(line for line in run.stderr if cut_after in line)
        time.sleep(3)
        remote = processes_of_ours(SECOND)
        set_link("down")
        cut = time.monotonic()
        expect(remote and run.poll() is None, "the link is cut in mid-run")
    err = run.communicate()[1]
    expect(
        run.returncode == 0 and "Traceback" not in err,
        f"{words[-1]}: exit {run.returncode} {err * bool(run.returncode)}",
    )
    ended = time.monotonic()
    left = seconds_until_gone(processes_of_ours(FIRST) + processes_of_ours(SECOND), 90)
    if cut_after:
        expect(ended - cut < 90, f"it ended {ended - cut:.0f} s after the cut")
        expect(ended + left - cut < 90, f"no process was left {ended + left - cut:.0f} s after the cut")
        set_link("up")
    else:
        expect(left < 5, f"no process was left {left:.1f} s after its end")
    return err


def costs_in(folder: str) -> list[str]:
    with Path(folder, "results.csv").open() as file:
        return [row["cost"] for row in csv.DictReader(file)]


def try_run(keys: Path, out: str) -> None:
    words, flags, cut_after = RUNS[out]
    if not (alone := Path(f"alone-{Path(words[0]).stem}")).exists():
        finish(*PLAIN, *words, *SEARCH, "--out", alone, check=True)
    err = spread(keys, (*words, *SEARCH, "--out", out), flags, cut_after)
    batches = json.loads(Path(out, "run.json").read_text())["settings"]["batches_elsewhere"]
    expect(plan_in(Path(out)) == plan_in(alone), "the plan is that of one host")
    silences = [line for line in err.splitlines() if "No answer" in line]
    expect(batches and bool(silences) == bool(cut_after), f"the other host did {batches} batches {silences}")


def try_grid(keys: Path, out: str) -> None:
    if not Path("grid-alone").exists():
        finish(*PLAIN, "grid", "grid.toml", "--out", "grid-alone", check=True)
    spread(keys, ("grid", "grid.toml", "--out", out), (), GRIDS[out])
    expect(costs_in(out) == costs_in("grid-alone"), "the costs are those of one host")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=[*RUNS, *GRIDS], default=[*RUNS, *GRIDS])
    chosen = parser.parse_args().only
    with tempfile.TemporaryDirectory() as keys, tempfile.TemporaryDirectory() as work:
        os.chdir(work)
        finish(*PLAIN, "generate", "--orders", 60, "--out", INSTANCE, check=True)
        whole_day()
        Path("grid.toml").write_text(GRID)
        Path("hosts").write_text("".join(f"{address} 1\n" for address in HOSTS.values()))
        with two_hosts(Path(keys), Path(work)):
            for out in chosen:
                (try_run if out in RUNS else try_grid)(Path(keys), out)
        expect(not (Path.home() / "expanded").exists(), "no shell expanded the instance's name")
    return exit_status()


if __name__ == "__main__":
    sys.exit(main())
