"""Finding an instance by path or by name, in whichever format, and saving instances and plans."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from scheddeliv_deap.errors import InputError, require_type, suggestion, warn, within
from scheddeliv_deap.formats import thesis
from scheddeliv_deap.formats.assembly import assemble, speed_for, stated_settings
from scheddeliv_deap.formats.day_options import allowing_unserved, trips_in, with_trips
from scheddeliv_deap.formats.decoding import decode
from scheddeliv_deap.formats.distance_objective import for_distance
from scheddeliv_deap.formats.documents import is_json
from scheddeliv_deap.formats.files import AnyPath, read_bytes, write_text
from scheddeliv_deap.formats.instance_json import instance_from, instance_text
from scheddeliv_deap.formats.options import DISTANCE, Options, flag
from scheddeliv_deap.formats.plan_json import plan_text
from scheddeliv_deap.formats.routing.solomon import is_solomon, read_solomon
from scheddeliv_deap.formats.routing.tsplib import is_tsplib, read_tsplib
from scheddeliv_deap.formats.sheets.delimited import delimited_table
from scheddeliv_deap.formats.sheets.frames import frame_table, is_frame
from scheddeliv_deap.formats.sheets.sources import workbook_tables
from scheddeliv_deap.formats.sheets.table import ORDER_ROWS
from scheddeliv_deap.formats.sheets.workbook import is_workbook
from scheddeliv_deap.model.doubts import doubts
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import Plan

DEFAULT_INSTANCE = "short-n40-m4"
# The options that can change an instance that is complete.
ADJUSTMENTS = ("vehicles", "start_time", "speed", "return_to_depot", "objective", "trips", "allow_unserved")


def load(
    source: Any = DEFAULT_INSTANCE,
    *,
    vehicles: int | None = None,
    fleet: Any = None,
    setups: Any = None,
    downtime: Any = None,
    processing: Any = None,
    travel: Any = None,
    scenario: str | None = None,
    machines: int | None = None,
    scenario_seed: int | None = None,
    start_time: Any = None,
    speed: float | str | None = None,
    return_to_depot: bool | None = None,
    objective: str | None = None,
    trips: int | str | None = None,
    allow_unserved: bool | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Instance:
    """The instance in a file or a DataFrame, or a bundled one, like "short-n40-m4" or "worked-example".

    A file is JSON, CSV, Excel, VRPLIB, TSPLIB or Solomon's. The keywords are the command's flags. `fleet`,
    `setups`, `downtime`, `processing` and `travel` are further tables: paths or DataFrames.
    """
    options = Options(**{name: value for name, value in locals().items() if name != "source"})
    if is_frame(source):
        name = "the DataFrame"
        instance = assemble(frame_table(source, name), "orders", options, {})
    else:
        require_type("the source", source, str, os.PathLike, hint="; a DataFrame will also do")
        name = os.fspath(source)
        instance = _from_file(name, options) if os.path.isfile(name) else _by_name(name, options)
    if objective == DISTANCE:
        instance = for_distance(instance)
    if trips is not None:
        instance = with_trips(instance, trips_in(trips))
    if allow_unserved:
        instance = allowing_unserved(instance)
    for doubt in doubts(instance):
        warn(name, doubt)
    return instance


def save(content: Instance | Plan, path: AnyPath, *, overwrite: bool = False) -> None:
    """Write an instance or a plan as JSON. An existing file is refused unless `overwrite` is set."""
    require_type("what is saved", content, Instance, Plan)
    text = instance_text(content) if isinstance(content, Instance) else plan_text(content)
    write_text(path, text, overwrite=overwrite)


def is_complete(source: str) -> bool:
    """Whether it is JSON or a bundled name, to which only the ADJUSTMENTS apply."""
    if not os.path.isfile(source):
        return True
    with within(source):
        content = read_bytes(source)
    return is_json(source, content) and not is_workbook(content)


def _by_name(name: str, options: Options) -> Instance:
    if match := thesis.CELL_NAME.fullmatch(name):
        with within(name):
            cell = thesis.cell(match[1], int(match[2]), int(match[3]), int(match[4] or 1))
        return _adjusted(cell, name, options)
    examples = {path.stem: path for path in thesis.bundled_folder().glob("*.json")}
    if name in examples:
        return _adjusted(instance_from(read_bytes(examples[name]), name), name, options)
    if not os.path.exists(name):
        hint = suggestion(name, [*thesis.CELLS, *examples])
        raise InputError(f"{name}: no such file, and no bundled instance of that name{hint}")
    return _from_file(name, options)


def _from_file(path: str, options: Options) -> Instance:
    """The content decides the format, since files are often misnamed."""
    with within(path):
        content = read_bytes(path)
    stem = Path(path).stem.encode(errors="replace").decode()
    if is_workbook(content):
        sheets = workbook_tables(content, path)
        return assemble(sheets.pop("orders"), stem, options, sheets)
    if is_json(path, content):
        with within(path):
            instance = instance_from(content, stem)
        return _adjusted(instance, path, options)
    text = decode(content, path, options.encoding)
    if is_tsplib(text):
        return assemble(read_tsplib(text, path), stem, options, {})
    if is_solomon(text):
        return assemble(read_solomon(text, path), stem, options, {})
    return assemble(delimited_table(text, path, ORDER_ROWS), stem, options, {})


def _adjusted(instance: Instance, source: str, options: Options) -> Instance:
    for name in options.stated():
        if name not in ADJUSTMENTS:
            raise InputError(f"{source}: {flag(name)} is for tables and routing files, and this is neither")
    changes = stated_settings(options)
    if "speed" in changes:
        changes["speed"] = speed_for(source, instance.travel, changes["speed"])
    with within(source):
        if "vehicles" in changes:
            instance = instance.with_vehicles(changes.pop("vehicles"))
        return replace(instance, **changes) if changes else instance
