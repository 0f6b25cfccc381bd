"""`scheddeliv grid`."""

import sys
from argparse import Namespace
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from scheddeliv_deap.cli import progress
from scheddeliv_deap.cli.main import DONE, FAILED, INTERRUPTED
from scheddeliv_deap.cli.searching import require_one_kind_of_workers
from scheddeliv_deap.errors import InputError
from scheddeliv_deap.experiments import grid
from scheddeliv_deap.experiments.grid_folder import GridFolder, opened
from scheddeliv_deap.experiments.spec import Spec, read_spec
from scheddeliv_deap.parallel.choice import choose_workers
from scheddeliv_deap.wording import counted, duration

if TYPE_CHECKING:
    import pandas as pd

FAILURES_SHOWN = 10


def execute(arguments: Namespace) -> int:
    require_one_kind_of_workers(arguments)
    spec, workers = read_spec(arguments.spec, arguments.engine), choose_workers(arguments.workers)
    path = grid.folder_for(spec, arguments.engine) if arguments.out is None else Path(arguments.out)
    with opened(path, spec) as folder:
        if not arguments.quiet:
            print(_forecast(arguments.spec, spec, folder, workers.size), file=sys.stderr, flush=True)
        try:
            with progress.shown(arguments.quiet, _describe) as report:
                results = grid.complete(spec, folder, workers, report)
        except KeyboardInterrupt:
            print(f"Interrupted. Finished runs are in {path}; the same command goes on.", file=sys.stderr)
            return INTERRUPTED
    print(*_overview(spec, results), f"Saved in {path}", sep="\n", flush=True)
    unsolved = results[results["cost"].isna()]
    for run in unsolved.head(FAILURES_SHOWN).itertuples():
        case = f"{run.instance}, {run.configuration}, seed {run.seed}"
        print(f"scheddeliv: error: run {run.run} ({case}): {run.error}", file=sys.stderr)
    if len(unsolved) > FAILURES_SHOWN:
        print(f"and {len(unsolved) - FAILURES_SHOWN} more in results.csv", file=sys.stderr)
    return FAILED if len(unsolved) else DONE


def _forecast(source: str, spec: Spec, folder: GridFolder, workers: int) -> str:
    runs = grid.pending(spec, folder)
    seconds = grid.expected_seconds(spec, runs, workers)
    earlier = f" ({len(folder.finished)} more are finished)" * bool(folder.finished)
    text = f"Grid {spec.name}: {counted(len(runs), 'run')} to make{earlier}."
    if runs:
        text += f" Expect about {duration(seconds)} on {counted(workers, 'worker')}."
    if seconds > 60 and any(each.method == "paper" and each.engine == "deap" for each in spec.configurations):
        with suppress(InputError):  # The compiled engine lacks one of the operators.
            faster = read_spec(source, "compiled")
            if (shorter := grid.expected_seconds(faster, faster.runs(), workers)) < seconds / 2:
                text += f"\nWith --engine compiled, the whole grid takes about {duration(shorter)}."
    return text


def _describe(state: grid.GridProgress) -> str:
    return f"{state.ended} of {state.runs} runs, about {duration(state.seconds_left)} left"


def _overview(spec: Spec, results: "pd.DataFrame") -> list[str]:
    from scheddeliv_deap.experiments.comparison import compare, objective_of

    lines = [f"Grid {spec.name}: {counted(len(results), 'run')}. {spec.description}".rstrip()]
    paired = compare(results).set_index("configuration")
    for label, runs in results.groupby("configuration", sort=False):
        line = f"  {label}: {runs['cost'].count()} of {len(runs)} solved"
        if runs["cost"].count():
            line += f", {runs['seconds'].mean():.2f} s a run"
        if "gap" in runs and runs["gap"].notna().any():
            line += f", mean gap {runs['gap'].mean():.2f}%"
        if (own := objective_of(runs)).name != "cost":
            line += f", mean {own.name} {runs[own.column].mean():.6g}"
        elif runs["improvement"].notna().any():
            line += f", improvement on W_SPT {runs['improvement'].mean():.2f}%"
        if label in paired.index and (test := paired.loc[label])["pairs"]:
            line += (
                f"; {test.get('objective', 'cost')} {test['difference']:+.2f}% against {test['reference']}"
            )
            line += f" (Holm p {test['p_holm']:.2g}, over {counted(test['pairs'], test['over'][:-1])})"
        lines.append(line)
    return lines
