"""`--resume`: the run that a folder holds, held to the flags that came with it."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from scheddeliv_deap.cli.reading import reading_options
from scheddeliv_deap.cli.searching import operators_in, settings_in
from scheddeliv_deap.errors import InputError, warn
from scheddeliv_deap.formats.catalogue import load
from scheddeliv_deap.formats.options import flag
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.solving.checkpointing import refused_changes, stored_settings
from scheddeliv_deap.solving.methods import SWAPPABLE
from scheddeliv_deap.solving.operator_names import is_imported
from scheddeliv_deap.solving.result import Result
from scheddeliv_deap.solving.settings import Settings
from scheddeliv_deap.solving.stored_run import load_run
from scheddeliv_deap.storage.checkpoint import NAME, Checkpoint, read_checkpoint
from scheddeliv_deap.storage.run_folder import load_instance
from scheddeliv_deap.wording import command_line

START_ANEW = "to build on its plan, start a new run with --start"


def stored_instance(folder: Path, arguments: Namespace) -> Instance:
    """The folder's instance, which must be the one that the command names, if it names one."""
    if arguments.out is not None and Path(arguments.out).resolve() != folder.resolve():
        raise InputError("a resumed run goes on in its own folder, so leave out --out")
    if not (folder / "instance.json").is_file():
        raise InputError(f"{folder}: holds no run to resume")
    instance, options = load_instance(folder, goes_on=True), reading_options(arguments)
    named = arguments.instance is not None or any(value is not None for value in options.values())
    if named and load(arguments.instance or folder / "instance.json", **options) != instance:
        raise InputError(f"{folder}: its run belongs to another instance than the one given")
    return instance


def finished_run(folder: Path, arguments: Namespace) -> Result | None:
    """The result, if the run has ended by itself."""
    if (folder / NAME).exists():
        return None
    if not (folder / "run.json").is_file():
        raise InputError(f"{folder}: has no {NAME}, so there is nothing to resume")
    result = load_run(folder)
    for name, value in settings_in(arguments).items():
        if value != result.settings.get(name):
            raise InputError(f"{folder}: its run has ended, with another {flag(name)}; {START_ANEW}")
    return result


def stored_checkpoint(folder: Path, instance: Instance, arguments: Namespace) -> tuple[Checkpoint, Settings]:
    """The checkpoint, and its settings with any new limits."""
    checkpoint = read_checkpoint(folder, instance)
    recipe, settings = checkpoint.recipe, stored_settings(folder, checkpoint)
    stated = settings_in(arguments)
    chosen = {"method": recipe.method} | {role: recipe.operators.get(role) for role in SWAPPABLE}
    refused = {name: getattr(settings, name) for name in refused_changes(settings, stated)}
    given = {"method": arguments.method} | operators_in(arguments)
    refused |= {name: value for name, value in chosen.items() if given.get(name) not in (None, value)}
    for name, value in refused.items():
        had = "without it" if value is None else f"with {value}"
        raise InputError(f"{flag(name)}: the run in {folder} began {had}; {START_ANEW}")
    for role, name in recipe.operators.items():
        if role not in SWAPPABLE:
            raise InputError(
                f"{folder}: its run has a function for {role}, so only solve() can go on with it"
            )
        # A file must not decide which code runs.
        if is_imported(name) and role not in given:
            allowing = command_line([f"--{role}", name])
            raise InputError(f"{folder}: its run has an operator from outside; to allow it, give {allowing}")
    if stated.get("generations") not in (None, settings.generations) and recipe.method == "memetic":
        warn(folder, "with another number of generations, the plan is not that of an unbroken run")
    return checkpoint, replace(settings, **stated)
