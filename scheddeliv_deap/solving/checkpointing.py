"""`solve(checkpoint=folder)`: begin a run that is kept there, or go on from the folder's checkpoint."""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from scheddeliv_deap.errors import InputError, within
from scheddeliv_deap.formats.catalogue import load
from scheddeliv_deap.formats.documents import typed
from scheddeliv_deap.formats.files import locked
from scheddeliv_deap.formats.plan_json import plan_text
from scheddeliv_deap.genetic.fitness import directions_of
from scheddeliv_deap.genetic.guard import CHECKS
from scheddeliv_deap.genetic.improvement import Improver
from scheddeliv_deap.genetic.naming import arguments_of, name_of
from scheddeliv_deap.genetic.toolbox import Toolbox, make_toolbox
from scheddeliv_deap.model.plan import Plan
from scheddeliv_deap.search.params import DEFAULT_PARAMS
from scheddeliv_deap.solving.callbacks import Callbacks
from scheddeliv_deap.solving.settings import STATED, Settings
from scheddeliv_deap.storage import run_folder
from scheddeliv_deap.storage.checkpoint import NAME, Checkpoint, Recipe, read_checkpoint
from scheddeliv_deap.storage.checkpointer import Checkpointer

LIMITS = ("time_limit", "generations", "stall", "evaluations")


@contextmanager
def checkpointed(
    folder: Path, toolbox: Toolbox, stated: dict[str, Any], callbacks: Callbacks, start: Plan | None
) -> Iterator[tuple[Checkpointer, Settings]]:
    """The run's checkpointer and settings, with the folder locked. `stated` are the caller's settings."""
    instance = toolbox.instance
    recipe = Recipe(toolbox.method, _swapped(toolbox, callbacks), None if start is None else plan_text(start))
    if not (folder / NAME).is_file():
        with run_folder.new_folder(str(folder), instance, "checkpoint"):
            try:
                yield Checkpointer(folder, instance, recipe, outlives_run=True), Settings(**stated)
            except BaseException:
                if not (folder / NAME).is_file():
                    run_folder.release(folder)
                raise
        return
    with locked(folder):
        if load(folder / "instance.json") != instance:
            raise InputError(f"{folder}: its run belongs to another instance than the one given")
        checkpoint = read_checkpoint(folder, instance)
        for name, given, stored in zip(Recipe._fields, recipe, _as_today(checkpoint.recipe), strict=True):
            if given != stored and name != "reading":
                had = "another start" if name == "start" else f"the {name} {stored or 'of its method'}"
                raise InputError(f"{folder}: its run began with {had}; give the same, or another folder")
        settings = stored_settings(folder, checkpoint)
        if refused := refused_changes(settings, stated):
            had = f"{refused[0]}={getattr(settings, refused[0])}"
            raise InputError(f"{folder}: its run began with {had}; give the same, or another folder")
        yield (
            Checkpointer(folder, instance, recipe, checkpoint.snapshot, outlives_run=True),
            replace(settings, **stated),
        )


def _as_today(recipe: Recipe) -> Recipe:
    """The first two releases recorded the arguments of the built-in `improve`, which they ignored."""
    name, _, arguments = recipe.operators.get("improve", "").partition("(")
    if name != name_of(Improver) or vars(DEFAULT_PARAMS).keys() & re.findall(r"(\w+)=", arguments):
        return recipe
    operators = {role: text for role, text in recipe.operators.items() if role != "improve"}
    return recipe._replace(
        operators=operators if recipe.method == "memetic" else operators | {"improve": name}
    )


def stored_settings(folder: Path, checkpoint: Checkpoint) -> Settings:
    with within(folder / NAME):
        return typed("settings", checkpoint.settings, Settings)


def refused_changes(stored: Settings, stated: dict[str, Any]) -> list[str]:
    """The stated settings that a resumed run refuses. Only limits may change; if timed, only `time_limit`."""
    allowed = LIMITS if stored.generation_share is None else ("time_limit",)
    return [
        name
        for name in STATED
        if name not in allowed and stated.get(name) not in (None, getattr(stored, name))
    ]


def _swapped(toolbox: Toolbox, callbacks: Callbacks) -> dict[str, str]:
    """All that the caller's code has changed of the method, by name."""
    own, usual = _described(toolbox), _described(make_toolbox(toolbox.instance, toolbox.method))
    swapped = {role: name for role, name in own.items() if name != usual[role]}
    return swapped | {name: name_of(function) for name, function in callbacks.rates.items()}


def _described(toolbox: Toolbox) -> dict[str, str]:
    described = {"fitness": directions_of(toolbox.fitness.weights)}
    for role in CHECKS:
        operator = getattr(toolbox, role, None)
        arguments = [f"{name}={json.dumps(value)}" for name, value in arguments_of(operator).items()]
        described[role] = "none" if operator is None else name_of(operator)
        if arguments:
            described[role] += f"({', '.join(arguments)})"
    return described
