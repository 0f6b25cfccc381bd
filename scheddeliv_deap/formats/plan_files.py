"""Reading a plan, from its JSON file or from a timetable."""

import os
from contextlib import suppress
from dataclasses import replace

from scheddeliv_deap.errors import InputError, require_type, warn, within
from scheddeliv_deap.formats.decoding import decode
from scheddeliv_deap.formats.documents import is_json
from scheddeliv_deap.formats.files import AnyPath, read_bytes
from scheddeliv_deap.formats.findings import Findings, collecting
from scheddeliv_deap.formats.list_columns import translator
from scheddeliv_deap.formats.plan_json import plan_from
from scheddeliv_deap.formats.tables.columns.conventions import Conventions
from scheddeliv_deap.formats.tables.columns.reader import Columns
from scheddeliv_deap.formats.tables.delimited import delimited_table
from scheddeliv_deap.formats.tables.fields import TIMETABLE
from scheddeliv_deap.formats.tables.rows.printed_lists import differs_from
from scheddeliv_deap.formats.tables.rows.timetable import read_timetable
from scheddeliv_deap.formats.workbooks.workbook import Workbook, is_workbook
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import Plan
from scheddeliv_deap.model.postponing import timed
from scheddeliv_deap.wording import listed


def load_plan(path: AnyPath, *, instance: Instance | None = None) -> Plan:
    """Read a plan from a JSON file or a timetable. Whether it suits an instance is for `check` to say.

    Args:
        path: A plan's JSON file, or a timetable as CSV or a workbook.
        instance: A timetable gives only sequences. With the instance, they get the times that its shelf lives
            need, and orders without a row are left out if they may be.

    Returns:
        The plan.

    Raises:
        InputError: The file cannot be read as a plan.
    """
    if instance is not None:
        require_type("the instance", instance, Instance, hint="; read one with load()")
    plan, is_timetable = read_plan(path, instance)
    return timed(instance, plan) if instance and is_timetable else plan


def read_plan(path: AnyPath, instance: Instance | None) -> tuple[Plan, bool]:
    """The plan as the file has it, and whether that is a timetable."""
    with within(path):
        content = read_bytes(path)
        if is_json(path, content):
            return plan_from(content), False
    findings = Findings(os.fspath(path))
    try:
        with collecting(findings):
            plan = _timetable_plan(content, findings.source, instance)
    finally:
        findings.show_warnings()
    return plan, True


def sheets_not_read(path: AnyPath, plan: Plan, instance: Instance) -> list[str]:
    """If the file is a workbook, the drivers' and machines' sheets that differ from its `plan`."""
    content = read_bytes(path)
    if not is_workbook(content):
        return []
    return _differing_sheets(Workbook(content, os.fspath(path)), plan, instance)


def _differing_sheets(workbook: Workbook, plan: Plan, instance: Instance | None) -> list[str]:
    found, timetable = [], _timetable_sheet(workbook)
    for name in (name for name in workbook.visible if name != timetable):
        # Neither the faults nor the warnings of a sheet that is not read are of interest.
        with suppress(InputError), collecting(Findings(name)):
            if differs_from(plan, workbook.table(name), translator(instance)):
                found.append(repr(name))
    return found


def _timetable_sheet(workbook: Workbook) -> str:
    if not (names := [*workbook.visible, *workbook.hidden]):
        raise InputError(f"{workbook.source}: has no sheet")
    return "timetable" if "timetable" in names else names[0]


def _timetable_plan(content: bytes, source: str, instance: Instance | None) -> Plan:
    if not is_workbook(content):
        return read_timetable(delimited_table(decode(content, source, None), source), instance)
    workbook = Workbook(content, source)
    names, read = [*workbook.visible, *workbook.hidden], _timetable_sheet(workbook)
    plan = read_timetable(workbook.table(read), instance)
    if other := _differing_sheets(workbook, plan, instance):
        warn(source, f"{read!r} does not match the {listed('sheet', other)}, and only {read!r} is read")
    if instance is None and "unserved" in names:
        served = {name for route in plan.routes for name in route.orders}
        left_out = Columns(workbook.table("unserved"), TIMETABLE, "order", Conventions()).names("order")
        unserved = dict.fromkeys([*plan.unserved, *(name for name in left_out if name not in served)])
        plan = replace(plan, unserved=tuple(unserved))
    return plan
