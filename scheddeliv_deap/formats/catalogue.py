"""Finding an instance by path or by name, in whichever format, and saving instances and plans."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any

from scheddeliv_deap.bundled import bundled_folder
from scheddeliv_deap.errors import InputError, require_type, suggestion, warn, within
from scheddeliv_deap.formats.assembly import assemble, complete_draft, stated_settings
from scheddeliv_deap.formats.decoding import decode
from scheddeliv_deap.formats.documents import is_json
from scheddeliv_deap.formats.draft import Draft
from scheddeliv_deap.formats.files import AnyPath, read_bytes, write_text
from scheddeliv_deap.formats.findings import Findings, collecting
from scheddeliv_deap.formats.fjsplib import is_fjsplib, read_fjsplib
from scheddeliv_deap.formats.instance_json import instance_from, instance_text
from scheddeliv_deap.formats.list_columns import unknown_titles
from scheddeliv_deap.formats.locations import speed_for
from scheddeliv_deap.formats.options import LISTS, ROAD_OPTIONS, Options, flag
from scheddeliv_deap.formats.plan_json import plan_text
from scheddeliv_deap.formats.plant import Sheets, read_plant, read_sheets
from scheddeliv_deap.formats.road_times import on_roads, roads_in
from scheddeliv_deap.formats.routing.solomon import is_solomon, read_solomon
from scheddeliv_deap.formats.routing.tsplib import is_tsplib, read_tsplib
from scheddeliv_deap.formats.tables.delimited import delimited_table
from scheddeliv_deap.formats.tables.frames import frame_table, is_frame
from scheddeliv_deap.formats.tables.sources import PLANT_SHEETS, orders_table, sheet_names
from scheddeliv_deap.formats.tables.table import ORDER_ROWS, Table
from scheddeliv_deap.formats.workbooks.workbook import Workbook, is_workbook
from scheddeliv_deap.generators import thesis
from scheddeliv_deap.model.day_options import allowing_unserved, trips_in, with_trips
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.instance_warnings import warnings_about
from scheddeliv_deap.model.objective_option import with_objective
from scheddeliv_deap.model.plan import Plan

DEFAULT_INSTANCE = "short-n40-m4"
TITLES_RETRIED = 8
# The options that can change an instance that is complete.
ADJUSTMENTS = (
    "vehicles",
    "start_time",
    "speed",
    "return_to_depot",
    "just_in_time",
    "objective",
    "trips",
    "allow_unserved",
    *ROAD_OPTIONS,
    *LISTS,
)


def load(
    source: Any = DEFAULT_INSTANCE,
    *,
    plant: AnyPath | None = None,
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
    roads: AnyPath | None = None,
    profile: str | None = None,
    road_factor: float | None = None,
    geocoder: AnyPath | None = None,
    addresses: AnyPath | None = None,
    return_to_depot: bool | None = None,
    just_in_time: bool | None = None,
    objective: str | Mapping[str, float] | None = None,
    trips: int | str | None = None,
    allow_unserved: bool | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    driver_columns: str | Sequence[str] | None = None,
    operator_columns: str | Sequence[str] | None = None,
) -> Instance:
    """Read an instance from a file or a DataFrame, or take a bundled one by its name.

    The keywords are the command's flags, and override what the source says. Each further table is a path or a
    DataFrame. JSON, FJSPLIB, a bundled name and an `Instance` are complete, so they take no further table,
    `plant`, `scenario`, `encoding` or `decimal`.

    Args:
        source: A path, a DataFrame of orders, an `Instance`, or a name like "short-n40-m4" or
            "worked-example". A file is JSON, CSV, a workbook, VRPLIB, TSPLIB, Solomon's or FJSPLIB.
        plant: A workbook of what seldom changes, such as column titles, products, customers and the fleet.
        vehicles: How many vehicles there are.
        fleet: A table of the vehicles.
        setups: A table of set-up times.
        downtime: A table of the times at which machines cannot work.
        processing: A table of processing times and weights, by order id.
        travel: A table of travel times, or the name of a rule, such as "great-circle".
        scenario: "short", "similar" or "long", to draw processing times and weights at random.
        machines: How many machines `scenario` draws times for. The default is 4.
        scenario_seed: The seed of those draws. The default is 0.
        start_time: When the plan begins, like "08:00" or "2026-03-02 08:00".
        speed: The distance driven in a unit of time, or text like "30km/h" for latitudes and longitudes.
        roads: An OpenStreetMap file, or the URL of your own OSRM server, to take travel times from.
        profile: For `roads`, "car" (the default), "bicycle" or "foot".
        road_factor: For `roads`, a factor on all times, from 0.1 to 10.
        geocoder: Where to look up addresses without coordinates: a map, or a Nominatim server's URL. By
            default it is the map of `roads`.
        addresses: The CSV file that keeps their coordinates, for you to correct. By default it is written
            beside the plant file, or else beside the source.
        return_to_depot: Whether each vehicle's last drive back counts.
        just_in_time: Whether everything is made as late as its departure allows.
        objective: "early-deliveries", which is the usual cost. Or "little-driving" or "distance", to minimise
            driving and vehicle costs as routing benchmarks do. Or one of "makespan", "last-delivery",
            "last-return", "max-lateness" and "late-orders", for which the usual cost then only breaks ties.
            Or terms to add to that cost, like `{"makespan": 10}`.
        trips: How many trips each vehicle may make, or "any".
        allow_unserved: Whether orders that do not fit may be left out, as few as possible.
        encoding: The encoding of text files, like "cp1252". By default it is detected.
        decimal: The decimal mark, "." or ",". By default it is detected.
        driver_columns: The titles of what drivers' lists show besides each order and its time.
        operator_columns: The same for machines' lists.

    Returns:
        The instance. Warnings about it go to the logger `scheddeliv_deap`.

    Raises:
        InputError: The source or a keyword cannot be used. The message names the place and the cause.
    """
    return read(source, Options(**{name: value for name, value in locals().items() if name != "source"}))


def read(source: Any, options: Options, show: Callable[[str], None] | None = None) -> Instance:
    """As `load`. Before any warning, `show` gets the lines on how the tables were understood."""
    findings = Findings(_name_of(source))
    try:
        instance = _collected(source, options, findings)
    except InputError as error:
        if (retried := _without_a_later_title(source, options, findings, error)) is None:
            raise
        instance, findings = retried
    finally:
        if show and findings.understood:
            show("\n".join(findings.understood))
        findings.show_warnings()
    origin = instance._origin
    understood = _encodable([*origin.understood, *findings.understood])
    warnings = _encodable(dict.fromkeys([*origin.warnings, *findings.warnings]))
    return instance._with_origin(replace(origin, understood=understood, warnings=warnings))


def _encodable(lines: Iterable[str]) -> tuple[str, ...]:
    """A file's name may hold bytes that are no UTF-8."""
    return tuple(line.encode(errors="replace").decode() for line in lines)


def _collected(source: Any, options: Options, findings: Findings) -> Instance:
    with collecting(findings):
        instance = _with_changes(_as_stated(source, findings.source, options), options)
        for warning in chain(warnings_about(instance), unknown_titles(instance)):
            warn(findings.source, warning)
    return instance


def _without_a_later_title(
    source: Any, options: Options, first: Findings, error: InputError
) -> tuple[Instance, Findings] | None:
    """Tables that an earlier release opened must still open, even if a later field contradicts them."""
    for title in list(dict.fromkeys(first.later_titles))[:TITLES_RETRIED] if first.may_retry else ():
        findings = Findings(first.source, title_as_note=title)
        with suppress(InputError):
            instance = _collected(source, options, findings)
            cause = " ".join(map(str.strip, str(error).splitlines()[:2]))
            findings.warnings.append(f"{first.source}: {title!r} is only a note, since otherwise {cause}")
            return instance, findings
    return None


def _name_of(source: Any) -> str:
    if isinstance(source, Instance):
        return source.name
    if is_frame(source):
        return "the DataFrame"
    require_type("the source", source, str, os.PathLike, hint="; a DataFrame will also do")
    return os.fspath(source)


def _as_stated(source: Any, name: str, options: Options) -> Instance:
    if isinstance(source, Instance):
        return _adjusted(source, name, options)
    if is_frame(source):
        plant = read_plant(options)
        own = Sheets(conventions=plant.conventions)
        return assemble(frame_table(source, name), "orders", options, own, plant)
    if not os.path.isfile(name) and (bundled := _bundled(name)):
        return _adjusted(bundled, name, options)
    return _from_file(name, options)


def _with_changes(instance: Instance, options: Options) -> Instance:
    if options.objective is not None:
        instance = with_objective(instance, options.objective)
    if options.trips is not None:
        instance = with_trips(instance, trips_in(options.trips))
    return allowing_unserved(instance) if options.allow_unserved else instance


def save(content: Instance | Plan, path: AnyPath, *, overwrite: bool = False) -> None:
    """Write an instance or a plan as JSON.

    Args:
        content: The instance or the plan.
        path: The file to write.
        overwrite: Whether an existing file may be replaced.

    Raises:
        InputError: The file exists and `overwrite` is not set, or its folder does not exist.
    """
    require_type("what is saved", content, Instance, Plan)
    text = instance_text(content) if isinstance(content, Instance) else plan_text(content)
    write_text(path, text, overwrite=overwrite)


def is_complete(source: str) -> bool:
    """Whether it is JSON or a bundled name, to which only the ADJUSTMENTS apply."""
    if not os.path.isfile(source):
        return True
    with within(source):
        return is_json(source, read_bytes(source))


def _bundled(name: str) -> Instance | None:
    """None for a path that exists, such as a pipe."""
    if match := thesis.CELL_NAME.fullmatch(name):
        with within(name):
            return thesis.cell(match[1], int(match[2]), int(match[3]), int(match[4] or 1))
    examples = {path.stem: path for path in bundled_folder().glob("*.json")}
    if name in examples:
        return instance_from(read_bytes(examples[name]), name)
    if not os.path.exists(name):
        hint = suggestion(name, [*thesis.CELLS, *examples])
        raise InputError(f"{name}: no such file, and no bundled instance of that name{hint}")
    return None


def _from_file(path: str, options: Options) -> Instance:
    """The content decides the format, since files are often misnamed."""
    with within(path):
        content = read_bytes(path)
    stem = Path(path).stem.encode(errors="replace").decode()
    if is_json(path, content):
        with within(path):
            instance = instance_from(content, stem, is_for_roads=options.roads is not None)
        return _adjusted(instance, path, options)
    plant = read_plant(options, path)
    if is_workbook(content):
        return _from_workbook(Workbook(content, path), stem, options, plant)
    text = decode(content, path, options.encoding or plant.settings.get("encoding"))
    if is_fjsplib(text):
        return _adjusted(read_fjsplib(text, path, stem), path, options)
    main: Draft | Table
    if is_tsplib(text):
        main = read_tsplib(text, path)
    elif is_solomon(text):
        main = read_solomon(text, path)
    else:
        main = delimited_table(text, path, ORDER_ROWS, plant.conventions.is_known)
    return assemble(main, stem, options, Sheets(conventions=plant.conventions), plant)


def _from_workbook(workbook: Workbook, name: str, options: Options, plant: Sheets) -> Instance:
    """A workbook of format 1 may have a sheet like "Customers" that means something else.

    So without a plant file, such sheets are read only if the orders cannot do without them.
    """
    names = sheet_names(workbook, plant.settings.get("sheets"))
    older = {role: sheet for role, sheet in names.items() if role not in PLANT_SHEETS}
    if "orders" not in names and len(names) == len(workbook.visible):
        names = older
    elif older != names and options.plant is None:
        with suppress(InputError):
            with collecting(Findings(workbook.source)):
                own = read_sheets(workbook, older, plant.conventions)
                complete_draft(
                    orders_table(workbook, older, own.conventions), options, own, plant, is_trial=True
                )
            names = older
    own = read_sheets(workbook, names, plant.conventions)
    return assemble(orders_table(workbook, names, own.conventions), name, options, own, plant)


def _adjusted(instance: Instance, source: str, options: Options) -> Instance:
    for name in options.stated():
        if name not in ADJUSTMENTS:
            raise InputError(f"{source}: {flag(name)} is for tables and routing files, and this is neither")
    changes = stated_settings(options, {"start_time": instance.start_time})
    changes.pop("time_zone", None)
    if roads := roads_in(changes, options):
        places = [source] * (len(instance._plants) + len(instance.orders))
        instance = on_roads(instance, roads, places, bool(options.allow_unserved))
        changes = {name: value for name, value in changes.items() if name not in (*ROAD_OPTIONS, "speed")}
    if chosen := {name: changes.pop(name) for name in LISTS if name in changes}:
        changes["_origin"] = replace(instance._origin, **chosen)
    if "speed" in changes:
        changes["speed"] = speed_for(source, instance.travel, changes["speed"])
    with within(source):
        if "vehicles" in changes:
            instance = instance.with_vehicles(changes.pop("vehicles"))
        return replace(instance, **changes) if changes else instance
