"""`scheddeliv report`."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from scheddeliv_deap.cli.edited_timetables import edited_timetable
from scheddeliv_deap.cli.main import DONE
from scheddeliv_deap.formats.options import LISTS
from scheddeliv_deap.report.page import SIGNATURE, save_report
from scheddeliv_deap.solving.overruling import with_plan
from scheddeliv_deap.solving.stored_run import stored_result
from scheddeliv_deap.storage.run_folder import load_instance


def execute(arguments: Namespace) -> int:
    folder = Path(arguments.folder)
    result, path = stored_result(folder), folder / "report.html"
    if chosen := {name: titles for name in LISTS if (titles := getattr(arguments, name)) is not None}:
        result = replace(result, instance=load_instance(folder, **chosen))
    if arguments.plan is not None:
        result, path = with_plan(result, arguments.plan), Path(arguments.plan).with_suffix(".html")
    # Our own report can always be made again from its plan, so nothing is lost with it.
    ours = arguments.out is None and path.is_file() and SIGNATURE in path.read_bytes()[:500]
    path = path if arguments.out is None else Path(arguments.out)
    save_report(result, path, overwrite=ours)
    print(result.summary(), f"The report is saved as {path}", sep="\n")
    if arguments.plan is None and (edited := edited_timetable(folder, result)):
        print(
            f"The folder's timetables are not of this plan. For a report of {edited}, give that after"
            " the folder. `scheddeliv check --timetable` writes a new one."
        )
    return DONE
