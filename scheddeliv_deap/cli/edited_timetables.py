"""Noticing that a run's timetable no longer says what its plan does."""

from pathlib import Path

from scheddeliv_deap.errors import InputError
from scheddeliv_deap.formats.plan_files import read_plan
from scheddeliv_deap.model.plan import batches_of
from scheddeliv_deap.report.lists.timetable_files import timetable_csv
from scheddeliv_deap.solving.result import Result


def edited_timetable(folder: Path, result: Result) -> Path | None:
    """One of the folder's timetables that is not of this result, if there is any."""
    text, workbook = folder / "timetable.csv", folder / "timetable.xlsx"
    # As this release writes it, and as the second and the first did.
    forms = [(result._lists.timetable, True), (result._entries, True), (result._entries, False)]
    own = (timetable_csv(result._lists, *form) for form in forms)
    if text.is_file() and text.read_bytes() not in own:
        return text
    # A run writes run.json after its tables, and a workbook is slow to read.
    if not workbook.is_file() or workbook.stat().st_mtime <= (folder / "run.json").stat().st_mtime:
        return None
    try:
        plan, _ = read_plan(workbook, result.instance)
    except InputError:
        return workbook
    routes = [sorted((r.vehicle, r.orders) for r in each.routes if r.orders) for each in (plan, result.plan)]
    queues = [
        {m: list(map(set, queue)) for m, queue in batches_of(each).items() if queue}
        for each in (plan, result.plan)
    ]
    return None if queues[0] == queues[1] and routes[0] == routes[1] else workbook
