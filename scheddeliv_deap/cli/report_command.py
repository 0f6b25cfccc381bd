"""`scheddeliv report`."""

from argparse import Namespace
from pathlib import Path

from scheddeliv_deap.cli.main import DONE
from scheddeliv_deap.formats.timetable_files import timetable_csv
from scheddeliv_deap.report.page import SIGNATURE, save_report
from scheddeliv_deap.solving.stored_run import load_run


def execute(arguments: Namespace) -> int:
    result = load_run(arguments.folder)
    path = Path(arguments.folder, "report.html") if arguments.out is None else Path(arguments.out)
    # A run's own report can always be made again from its folder, so nothing is lost with it.
    ours = arguments.out is None and path.is_file() and SIGNATURE in path.read_bytes()[:500]
    save_report(result, path, overwrite=ours)
    print(result.summary(), f"The report is saved as {path}", sep="\n")
    stored = Path(arguments.folder, "timetable.csv")
    if stored.is_file() and stored.read_bytes() != timetable_csv(result._entries, result.instance):
        print(
            "The folder's timetables are not of this plan. `scheddeliv check --timetable` writes a new one."
        )
    return DONE
