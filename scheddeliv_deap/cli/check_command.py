"""`scheddeliv check`."""

from argparse import Namespace
from pathlib import Path

from scheddeliv_deap.cli.main import DONE, FAILED
from scheddeliv_deap.cli.reading import read_instance, reading_options
from scheddeliv_deap.errors import InputError
from scheddeliv_deap.formats.plan_files import sheets_not_read
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.obstacles import unserved_reasons
from scheddeliv_deap.replanning.edits import checked, plan_in, stored_situation
from scheddeliv_deap.replanning.overruns import past_breaches, with_limits
from scheddeliv_deap.replanning.record import Replanning
from scheddeliv_deap.replanning.situation import Situation
from scheddeliv_deap.replanning.summary import overrun_lines
from scheddeliv_deap.report.lists.listings import Lists
from scheddeliv_deap.report.lists.timetable_files import write_timetable
from scheddeliv_deap.solving.summary import expiry_lines, term_lines
from scheddeliv_deap.storage.run_folder import load_instance
from scheddeliv_deap.wording import listed


def execute(arguments: Namespace) -> int:
    instance, situation = _instance(arguments)
    plan = plan_in(arguments.plan, instance, situation)
    pricing = checked(instance, plan, situation)
    for line in term_lines(instance, pricing.terms) if pricing.terms else ():
        print(line)
    print("The plan cannot be carried out." if pricing.cost is None else f"Cost: {pricing.cost:.2f}")
    for line in pricing.parts.lines() if pricing.parts else ():
        print(line)
    for violation in pricing.violations:
        print(f"{arguments.plan}: {violation}")
    record = situation.record if situation else Replanning()
    overruns = past_breaches(instance, situation.past, record) if situation else ()
    for line in overrun_lines(overruns):
        print(line)
    if not pricing.violations:
        print(f"{'Apart from that, the' if overruns else 'The'} plan keeps every rule.")
    breaches = (*overruns, *pricing._breaches)
    lists = Lists(with_limits(instance, record.true_limits), pricing, breaches)
    for line in expiry_lines(lists):
        print(line)
    if other := sheets_not_read(arguments.plan, plan, instance):
        print(f"Not read, and different from the timetable that was checked: the {listed('sheet', other)}")
    if arguments.timetable is not None and pricing.entries:
        write_timetable(lists, unserved_reasons(instance, plan.unserved), arguments.timetable)
        print(f"The timetable is saved as {arguments.timetable}")
    return FAILED if pricing.violations else DONE


def _instance(arguments: Namespace) -> tuple[Instance, Situation | None]:
    """A replanned run's folder also has a past, which the plan must keep."""
    source = Path(arguments.instance)
    if not (source / "instance.json").is_file():
        try:
            return read_instance(arguments.instance, reading_options(arguments)), None
        except InputError:
            if source.is_dir():
                raise InputError(
                    f"{source}: is not the folder of a run, since it has no instance.json"
                ) from None
            raise
    instance = load_instance(source, **reading_options(arguments))
    return instance, stored_situation(source, instance)
