"""Reading a plan, from its JSON file or from a timetable."""

import os
from dataclasses import replace

from scheddeliv_deap.errors import require_type, within
from scheddeliv_deap.formats.decoding import decode
from scheddeliv_deap.formats.documents import is_json
from scheddeliv_deap.formats.files import AnyPath, read_bytes
from scheddeliv_deap.formats.plan_json import plan_from
from scheddeliv_deap.formats.sheets import titles
from scheddeliv_deap.formats.sheets.columns import Columns
from scheddeliv_deap.formats.sheets.delimited import delimited_table
from scheddeliv_deap.formats.sheets.timetable import read_timetable
from scheddeliv_deap.formats.sheets.workbook import Workbook, is_workbook
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import Plan
from scheddeliv_deap.model.postponing import timed


def load_plan(path: AnyPath, *, instance: Instance | None = None) -> Plan:
    """The plan in a JSON file, or in a timetable. Whether it suits an instance is for `check` to say.

    A timetable gives only sequences. With the `instance`, they get the times that its shelf lives need, and
    the orders without a row are left out if they may be.
    """
    if instance is not None:
        require_type("the instance", instance, Instance, hint="; read one with load()")
    plan, is_timetable = read_plan(path, instance)
    return timed(instance, plan) if instance and is_timetable else plan


def read_plan(path: AnyPath, instance: Instance | None) -> tuple[Plan, bool]:
    """The plan as the file has it, and whether that is a timetable."""
    with within(path):
        content = read_bytes(path)
        if is_json(path, content) and not is_workbook(content):
            return plan_from(content), False
    source = os.fspath(path)
    if not is_workbook(content):
        return read_timetable(delimited_table(decode(content, source, None), source), instance), True
    sheets = Workbook(content, source).sheets
    plan = read_timetable((sheets.get("timetable") or next(iter(sheets.values())))(), instance)
    if instance is None and "unserved" in sheets:
        served = {name for route in plan.routes for name in route.orders}
        names = Columns(sheets["unserved"](), titles.TIMETABLE, "order", None).names("order")
        plan = replace(
            plan, unserved=tuple(dict.fromkeys([*plan.unserved, *(n for n in names if n not in served)]))
        )
    return plan, True
