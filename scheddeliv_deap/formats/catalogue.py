"""Finding an instance by path or by name, and saving instances and plans."""

import os

from scheddeliv_deap.errors import InputError, require_type, suggestion, within
from scheddeliv_deap.formats import thesis
from scheddeliv_deap.formats.files import AnyPath, write_text
from scheddeliv_deap.formats.instance_json import instance_text, read_instance
from scheddeliv_deap.formats.plan_json import plan_text
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import Plan

DEFAULT_INSTANCE = "short-n40-m4"


def load(source: AnyPath = DEFAULT_INSTANCE) -> Instance:
    """The instance in a file, or a bundled one: a thesis cell like "short-n40-m4", or "worked-example"."""
    name = os.fspath(source)
    if not os.path.isfile(name):
        if match := thesis.CELL_NAME.fullmatch(name):
            with within(name):
                return thesis.cell(match[1], int(match[2]), int(match[3]), int(match[4] or 1))
        examples = {path.stem: path for path in thesis.bundled_folder().glob("*.json")}
        if name in examples:
            return read_instance(examples[name])
        if not os.path.exists(name):
            hint = suggestion(name, [*thesis.CELLS, *examples])
            raise InputError(f"{name}: no such file, and no bundled instance of that name{hint}")
    return read_instance(name)


def save(content: Instance | Plan, path: AnyPath, *, overwrite: bool = False) -> None:
    """Write an instance or a plan as JSON. An existing file is refused unless `overwrite` is set."""
    require_type("what is saved", content, Instance, Plan)
    text = instance_text(content) if isinstance(content, Instance) else plan_text(content)
    write_text(path, text, overwrite=overwrite)
