"""The compiled engine against DEAP's loop, and a grid on two of SCOOP's workers against one.

    python benchmarks/engines.py speed costs workers

Exits 1 if a target is missed.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median, quantiles

from common import SCOOP
from scipy import stats
from targets import Targets

import scheddeliv_deap as sd

CELL = "short-n120-m8"


def speed(targets: Targets, _folder: Path) -> None:
    """Seconds per generation at the thesis's population of 5000, the engines taking turns."""
    instance = sd.load(CELL)

    def per_generation(engine: str, seed: int) -> float:
        result = sd.solve(instance, method="paper", engine=engine, seed=seed, generations=30)
        times = result.logbook.select("seconds")
        return (times[-1] - times[0]) / (len(times) - 1)

    pairs = [(per_generation("deap", seed), per_generation("compiled", seed)) for seed in range(11)]
    print("deap {:.4f} s, compiled {:.4f} s".format(*map(median, zip(*pairs, strict=True))))
    ratios = [deap / compiled for deap, compiled in pairs]
    print("quartiles of the ratio:", *(f"{value:.1f}" for value in quantiles(ratios)))
    targets.at_least("deap / compiled", median(ratios), 7)


def costs(targets: Targets, folder: Path) -> None:
    """At a budget that DEAP's loop can afford 30 times."""
    (folder / "costs.toml").write_text(
        f'instances = ["{CELL}"]\nseeds = {list(range(1, 31))}\nmethod = "paper"\n'
        'engine = ["deap", "compiled"]\npopulation = 500\ngenerations = 600\n'
    )
    results = sd.run_grid(folder / "costs.toml", folder / "costs")
    print(sd.summarise(results)[["configuration", "mean", "std", "ci_low", "ci_high"]].round())
    samples = [runs["cost"] for _, runs in results.groupby("engine")]
    targets.at_least("p, Welch's t-test", stats.ttest_ind(*samples, equal_var=False).pvalue, 0.05)
    targets.at_least("p, Kolmogorov–Smirnov", stats.ks_2samp(*samples).pvalue, 0.05)


def workers(targets: Targets, folder: Path) -> None:
    """Whole commands, start-up and summaries included. One worker runs between two runs of two."""
    (spec := folder / "workers.toml").write_text(
        'instances = ["*-n20-*", "*-n40-*"]\nseeds = [1, 2]\nmethod = "paper"\nengine = "compiled"\n'
    )
    sd.solve(sd.load(CELL), method="paper", engine="compiled", generations=0)

    def seconds(count: str, out: str) -> float:
        words = ("-m", "scheddeliv_deap.run", "grid", spec, "--out", folder / out, "--quiet")
        started = time.perf_counter()
        subprocess.run([sys.executable, *SCOOP, count, *words], check=True, stdout=subprocess.DEVNULL)
        return time.perf_counter() - started

    before, one, after = seconds("2", "a"), seconds("1", "b"), seconds("2", "c")
    print(f"one worker {one:.1f} s; two workers {before:.1f} s and {after:.1f} s")
    targets.at_least("one / two", 2 * one / (before + after), 1.8)
    targets.at_most(
        "different tables", len({tuple(sd.load_results(folder / out)["cost"]) for out in "abc"}), 1
    )


def main() -> int:
    parts = {part.__name__: part for part in (speed, costs, workers)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=parts)
    arguments, targets = parser.parse_args(), Targets()
    with tempfile.TemporaryDirectory() as folder:
        for name in arguments.parts:
            parts[name](targets, Path(folder))
    return targets.exit_status()


if __name__ == "__main__":
    sys.exit(main())
