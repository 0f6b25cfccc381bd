"""`checkpoint.json`: what a run was asked to do, and how far it has come."""

import hashlib
import json
from pathlib import Path
from typing import Any, NamedTuple

from scheddeliv_deap.errors import InputError, within
from scheddeliv_deap.formats.documents import Document, read_document, typed
from scheddeliv_deap.formats.files import read_bytes, write_text
from scheddeliv_deap.genetic.encoding import shape_of
from scheddeliv_deap.genetic.individual import Shape
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.storage.snapshot import Snapshot, as_document, from_document

FORMAT = 1
NAME = "checkpoint.json"


class Recipe(NamedTuple):
    """What decides a run besides its settings: `operators` as flags name them, and `start` as a plan file.

    `reading` holds the flags that the instance was read with, which only a later replanning needs.
    """

    method: str
    operators: dict[str, str]
    start: str | None
    reading: dict[str, Any] | None = None


class Checkpoint(NamedTuple):
    """There is no `snapshot` until the first population is complete."""

    recipe: Recipe
    settings: Document
    snapshot: Snapshot | None


def instance_digest(folder: Path) -> str:
    with within(folder / "instance.json"):
        return hashlib.sha256(read_bytes(folder / "instance.json")).hexdigest()


def write_checkpoint(checkpoint: Checkpoint, folder: Path, digest: str, shape: Shape) -> None:
    run = {
        "instance": digest,
        **checkpoint.recipe._asdict(),
        "settings": checkpoint.settings,
        "state": checkpoint.snapshot and as_document(checkpoint.snapshot, shape),
    }
    text = _canonical(run)
    write_text(
        folder / NAME, f'{{"format":{FORMAT},"checksum":"{_checksum(text)}","run":{text}}}\n', overwrite=True
    )


def read_checkpoint(folder: Path, instance: Instance) -> Checkpoint:
    """The checkpoint in `folder`, whose instance.json holds `instance`."""
    with within(folder / NAME):
        try:
            document = read_document(folder / NAME, FORMAT)
        except InputError as error:
            raise InputError(error if str(error).startswith("format") else f"is damaged: {error}") from None
        run = document.get("run")
        if not isinstance(run, dict) or document.get("checksum") != _checksum(_canonical(run)):
            raise InputError("is damaged: its content does not match its checksum")
        if run.get("instance") != instance_digest(folder):
            raise InputError(
                "belongs to another instance than the folder's instance.json, or that was edited"
            )
        state = run.get("state")
        return Checkpoint(
            typed("run", [run.get(name) for name in Recipe._fields], Recipe),
            typed("settings", run.get("settings"), dict),
            None if state is None else from_document(state, shape_of(instance)),
        )


def _canonical(run: Document) -> str:
    return json.dumps(run, sort_keys=True, separators=(",", ":"))


def _checksum(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
