"""`scheddeliv report`."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from scheddeliv_deap.cli.edited_timetables import edited_timetable
from scheddeliv_deap.cli.main import DONE
from scheddeliv_deap.formats.options import LISTS
from scheddeliv_deap.report.driver_pages import save_driver_pages
from scheddeliv_deap.report.page import is_our_page, save_report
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
    ours = arguments.out is None and is_our_page(path)
    path = path if arguments.out is None else Path(arguments.out)
    save_report(result, path, overwrite=ours)
    print(result.summary(), f"The report is saved as {path}", sep="\n")
    prefix = "" if path == folder / "report.html" else f"{path.stem}-"
    if save_driver_pages(result, path.parent, prefix):
        print(f"Each driver's own page is beside it, as {prefix}driver-NAME.html")
    if arguments.plan is None and (edited := edited_timetable(folder, result)):
        print(
            f"The folder's timetables are not of this plan. For a report of {edited}, give that after"
            " the folder. `scheddeliv check --timetable` writes a new one."
        )
    return DONE
