"""Noticing that a run's timetable no longer says what its plan does."""

from pathlib import Path

from scheddeliv_deap.errors import InputError
from scheddeliv_deap.formats.plan_files import read_plan
from scheddeliv_deap.formats.timetable_files import timetable_csv
from scheddeliv_deap.solving.result import Result


def edited_timetable(folder: Path, result: Result) -> Path | None:
    """One of the folder's timetables that is not of this result, if there is any."""
    text, workbook = folder / "timetable.csv", folder / "timetable.xlsx"
    # As this release writes it, and as the second and the first did.
    forms = [(result._lists.timetable, result.plan), (result._entries, result.plan), (result._entries, None)]
    own = (timetable_csv(entries, result.instance, plan) for entries, plan in forms)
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
    is_same = all(queue == result.plan.machines.get(name, ()) for name, queue in plan.machines.items())
    return None if is_same and routes[0] == routes[1] else workbook
