"""`scheddeliv check`."""

from argparse import Namespace

from scheddeliv_deap.cli.main import DONE, FAILED
from scheddeliv_deap.cli.reading import reading_options
from scheddeliv_deap.formats.catalogue import load
from scheddeliv_deap.formats.plan_json import load_plan
from scheddeliv_deap.formats.timetable_files import write_timetable
from scheddeliv_deap.model.pricing import check


def execute(arguments: Namespace) -> int:
    instance = load(arguments.instance, **reading_options(arguments))
    pricing = check(instance, load_plan(arguments.plan))
    print("The plan cannot be carried out." if pricing.cost is None else f"Cost: {pricing.cost:.2f}")
    for line in pricing.parts.lines() if pricing.parts else ():
        print(line)
    for violation in pricing.violations:
        print(f"{arguments.plan}: {violation}")
    if not pricing.violations:
        print("The plan keeps every rule.")
    if arguments.timetable is not None and pricing.entries:
        write_timetable(pricing.entries, instance, arguments.timetable)
        print(f"The timetable is saved as {arguments.timetable}")
    return FAILED if pricing.violations else DONE
