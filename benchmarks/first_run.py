"""How long a first run takes, with an empty compile cache, against another checkout's.

    python benchmarks/first_run.py OTHER_CHECKOUT

The two take turns. The targets are for release 0.2.0 as the other. Exits 1 if one is missed.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from targets import Targets

import scheddeliv_deap as sd

# The fields of a generated instance, and the most that its first run may take of the other's time.
CASES = {"the base model": ((), 0.7), "a working day": ("day", 0.5)}


def first_run(checkout: Path, instance: sd.Instance) -> float:
    with tempfile.TemporaryDirectory() as folder:
        sd.save(instance, path := Path(folder, "instance.json"))
        words = [path, "--generations", "1", "--population", "2", "--out", Path(folder, "run")]
        started = time.perf_counter()
        subprocess.run(
            [sys.executable, "-m", "scheddeliv_deap.run", *words],
            env=os.environ | {"NUMBA_CACHE_DIR": str(Path(folder, "cache"))},
            cwd=checkout,
            check=True,
            capture_output=True,
        )
        return time.perf_counter() - started


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, help="the folder that holds the other scheddeliv_deap")
    other, targets = parser.parse_args().other, Targets()
    for name, (fields, most) in CASES.items():
        instance = sd.generate(40, 4, fields=fields)
        ours, theirs = (
            first_run(folder, instance) for folder in (Path(__file__).resolve().parents[1], other)
        )
        targets.at_most(f"{name}, {ours:.1f} s against {theirs:.1f} s", ours / theirs, most)
    return targets.exit_status()


if __name__ == "__main__":
    sys.exit(main())
