"""`scheddeliv solve`."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from scheddeliv_deap.cli import resuming, searching
from scheddeliv_deap.cli.main import DONE, INTERRUPTED
from scheddeliv_deap.cli.reading import flags_to_keep, read_instance, reading_options
from scheddeliv_deap.errors import within
from scheddeliv_deap.formats.catalogue import DEFAULT_INSTANCE
from scheddeliv_deap.formats.files import locked
from scheddeliv_deap.formats.plan_json import plan_from, plan_text
from scheddeliv_deap.genetic.toolbox import DEFAULT_METHOD, Toolbox
from scheddeliv_deap.model.infeasible import InfeasibleError
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.solvability import require_solvable
from scheddeliv_deap.solving.methods import planner_for
from scheddeliv_deap.solving.operator_names import is_imported
from scheddeliv_deap.solving.runner import run, starting_from
from scheddeliv_deap.solving.settings import Settings
from scheddeliv_deap.storage import run_folder
from scheddeliv_deap.storage.checkpoint import NAME, Checkpoint, Recipe
from scheddeliv_deap.storage.checkpointer import Checkpointer
from scheddeliv_deap.wording import command_line


def execute(arguments: Namespace) -> int:
    searching.require_one_kind_of_workers(arguments)
    return _begin(arguments) if arguments.resume is None else _resume(Path(arguments.resume), arguments)


def _begin(arguments: Namespace) -> int:
    settings, options = Settings(**searching.settings_in(arguments)), reading_options(arguments)
    source = DEFAULT_INSTANCE if arguments.instance is None else arguments.instance
    instance = read_instance(source, options)
    with within(source):
        require_solvable(instance)
    plan = searching.start_in(arguments, instance)
    start = None if plan is None else plan_text(plan)
    operators = searching.operators_in(arguments)
    recipe = Recipe(arguments.method or DEFAULT_METHOD, operators, start, flags_to_keep(options))
    planner = planner_for(instance, recipe.method, operators, "--")
    with run_folder.new_folder(arguments.out, instance) as folder:
        return _carry_on(folder, instance, planner, Checkpoint(recipe, {}, None), settings, arguments)


def _resume(folder: Path, arguments: Namespace) -> int:
    instance = resuming.stored_instance(folder, arguments)
    with locked(folder):
        if result := resuming.finished_run(folder, arguments):
            print(result.summary(), f"This run had ended already. It is saved in {folder}", sep="\n")
            return DONE
        checkpoint, settings = resuming.stored_checkpoint(folder, instance, arguments)
        planner = planner_for(instance, checkpoint.recipe.method, checkpoint.recipe.operators, "--")
        run_folder.reopen(folder)
        return _carry_on(folder, instance, planner, checkpoint, settings, arguments)


def _carry_on(
    folder: Path,
    instance: Instance,
    planner: Toolbox | str,
    checkpoint: Checkpoint,
    settings: Settings,
    arguments: Namespace,
) -> int:
    recipe, _, snapshot = checkpoint
    checkpointer = Checkpointer(folder, instance, recipe, snapshot)
    try:
        with searching.context_for(instance, arguments) as context:
            context = replace(context, checkpointer=checkpointer)
            if recipe.start is not None:
                context = starting_from(
                    instance, plan_from(recipe.start.encode()), planner, settings, context
                )
            result = run(instance, planner, settings, context)
    except InfeasibleError as error:
        searching.store_closest(error, instance, recipe.method, folder)
        raise
    except BaseException as error:
        if checkpointer.has_progress or arguments.resume is not None:
            error.add_note(_how_to_resume(folder, recipe))
        else:
            run_folder.release(folder)
        raise
    searching.store(replace(result, _reading=recipe.reading or {}), folder, arguments)
    if (folder / NAME).exists():
        print(_how_to_resume(folder, recipe), flush=True)
    return INTERRUPTED if result.stopped == "interrupted" else DONE


def _how_to_resume(folder: Path, recipe: Recipe) -> str:
    own = [
        word for role, name in recipe.operators.items() if is_imported(name) for word in (f"--{role}", name)
    ]
    return "To go on from the checkpoint: " + command_line(["scheddeliv", f"--resume={folder}", *own])
