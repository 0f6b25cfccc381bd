"""`scheddeliv check`."""

from argparse import Namespace

from scheddeliv_deap.cli.main import DONE, FAILED
from scheddeliv_deap.formats.catalogue import load
from scheddeliv_deap.formats.files import write_text
from scheddeliv_deap.formats.plan_json import load_plan
from scheddeliv_deap.formats.tables import csv_text
from scheddeliv_deap.model.pricing import Entry, check


def execute(arguments: Namespace) -> int:
    pricing = check(load(arguments.instance), load_plan(arguments.plan))
    print("The plan cannot be carried out." if pricing.cost is None else f"Cost: {pricing.cost:.2f}")
    for line in pricing.parts.lines() if pricing.parts else ():
        print(line)
    for violation in pricing.violations:
        print(f"{arguments.plan}: {violation}")
    if not pricing.violations:
        print("The plan keeps every rule.")
    if arguments.timetable is not None and pricing.entries:
        write_text(arguments.timetable, csv_text(Entry._fields, pricing.entries))
        print(f"The timetable is saved as {arguments.timetable}")
    return FAILED if pricing.violations else DONE
