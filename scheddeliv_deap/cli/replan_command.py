"""`scheddeliv replan`."""

import os
import sys
from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

from scheddeliv_deap.cli import searching
from scheddeliv_deap.cli.edited_timetables import edited_timetable
from scheddeliv_deap.cli.main import DONE, INTERRUPTED
from scheddeliv_deap.cli.reading import flags_to_keep, read_instance, reading_options
from scheddeliv_deap.errors import InputError, warn
from scheddeliv_deap.formats.catalogue import ADJUSTMENTS, is_complete
from scheddeliv_deap.formats.options import ROAD_OPTIONS, flag
from scheddeliv_deap.genetic.toolbox import DEFAULT_METHOD
from scheddeliv_deap.model.infeasible import InfeasibleError
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.replanning.events import NEWS
from scheddeliv_deap.replanning.legs import with_stated_travel
from scheddeliv_deap.replanning.record import Replanning
from scheddeliv_deap.replanning.remaining_search import Search
from scheddeliv_deap.replanning.replan import replanned, situation_for
from scheddeliv_deap.solving.overruling import with_plan
from scheddeliv_deap.solving.result import Result
from scheddeliv_deap.solving.settings import Settings
from scheddeliv_deap.solving.stored_run import stored_result
from scheddeliv_deap.storage import run_folder
from scheddeliv_deap.wording import command_line


def execute(arguments: Namespace) -> int:
    searching.require_one_kind_of_workers(arguments)
    settings = Settings(**searching.settings_in(arguments))
    old = stored_result(Path(arguments.folder), goes_on=True)
    if arguments.plan is not None:
        old = with_plan(old, arguments.plan)
    elif edited := edited_timetable(Path(arguments.folder), old):
        warn(
            edited,
            "is not the folder's plan.json, and is not used. If it is being carried out, give it as --plan",
        )
    updated, reading = _updated(old, arguments)
    news, source = {name: getattr(arguments, name) for name in NEWS}, arguments.instance or arguments.folder
    situation = situation_for(old, updated, arguments.now, source, arguments.free_edits, **news)
    start = searching.start_in(arguments, situation.instance)
    method, operators = arguments.method or DEFAULT_METHOD, searching.operators_in(arguments)
    with run_folder.new_folder(arguments.out, situation.instance) as folder:
        try:
            with searching.context_for(situation.instance, arguments) as context:
                search = Search(method, operators, settings, context, start, arguments.change_cost)
                result = replanned(old, situation, search)
        except InfeasibleError as error:
            searching.store_closest(error, situation.instance, method, folder)
            raise
        except BaseException:
            run_folder.release(folder)
            raise
        searching.store(replace(result, _reading=reading), folder, arguments)
    return INTERRUPTED if result.stopped == "interrupted" else DONE


def _updated(old: Result, arguments: Namespace) -> tuple[Instance, dict[str, Any]]:
    """The updated instance, and the flags to keep for the next one."""
    options = reading_options(arguments)
    given = flags_to_keep(options)
    kept = {name: value for name, value in old._reading.items() if name in options and name not in given}
    if "fleet" in given:
        kept.pop("vehicles", None)
    if "roads" in given:
        kept = {name: value for name, value in kept.items() if name not in ("travel", "speed")}
    if "travel" in given:
        kept = {name: value for name, value in kept.items() if name not in ROAD_OPTIONS}
    # A plant file may have named the run's roads, and it does not apply to a complete instance.
    roads = old.instance._origin.roads
    usual_roads = roads.as_options() if roads and "travel" not in given else {}
    if arguments.instance is None:
        if tables := [name for name in given if name not in ADJUSTMENTS]:
            raise InputError(
                f"{flag(tables[0])} needs the table of orders too; give that after {arguments.folder}"
            )
        changes = usual_roads | given if given.keys() & ROAD_OPTIONS else given
        stated = with_stated_travel(old.instance, old.instance, old._replanning or Replanning())
        return read_instance(stated, changes) if changes else old.instance, kept | given
    used = kept
    if is_complete(arguments.instance):
        used = {
            name: value
            for name, value in (kept | usual_roads).items()
            if name in ADJUSTMENTS and name not in given
        }
    if used:
        words = [flag(name) if value is True else f"{flag(name)}={value}" for name, value in used.items()]
        print(f"Reading with the run's flags: {command_line(words)}", file=sys.stderr)
    try:
        return read_instance(arguments.instance, used | {name: options[name] for name in given}), kept | given
    except InputError as error:
        if not os.path.exists(arguments.instance) and any(getattr(arguments, name) for name in NEWS):
            error.add_note('A name with a space needs quotation marks, like --down "Oven 2".')
        raise
