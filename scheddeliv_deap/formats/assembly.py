"""Putting an instance together from its main file, the tables beside it, and the caller's options."""

import math
import os
from collections.abc import Mapping
from dataclasses import replace
from datetime import timezone
from itertools import cycle
from numbers import Real
from typing import Any

import numpy as np

from scheddeliv_deap.errors import InputError, warn, within
from scheddeliv_deap.formats.addresses import locate_addresses
from scheddeliv_deap.formats.draft import Draft
from scheddeliv_deap.formats.findings import advise, recovering, refuse, rule_out_retries, stop_at_faults
from scheddeliv_deap.formats.line_steps import join_lines
from scheddeliv_deap.formats.locations import locate, place_depot, with_own_speeds
from scheddeliv_deap.formats.options import FILES, LISTS, ROAD_OPTIONS, TABLES, Options, titles_in
from scheddeliv_deap.formats.pins import pinned
from scheddeliv_deap.formats.plant import Sheets, not_overridden
from scheddeliv_deap.formats.production import add_production
from scheddeliv_deap.formats.road_times import on_roads, roads_in
from scheddeliv_deap.formats.tables.cells.clock_times import moment_in, start_time_in
from scheddeliv_deap.formats.tables.cells.numbers import speed_in
from scheddeliv_deap.formats.tables.columns import plausibility
from scheddeliv_deap.formats.tables.columns.conventions import Conventions
from scheddeliv_deap.formats.tables.columns.header import NoHeaderError
from scheddeliv_deap.formats.tables.columns.header_search import find_header
from scheddeliv_deap.formats.tables.columns.load_columns import with_unit
from scheddeliv_deap.formats.tables.fields import DOWNTIME
from scheddeliv_deap.formats.tables.rows import lookups
from scheddeliv_deap.formats.tables.rows.downtime import read_downtime
from scheddeliv_deap.formats.tables.rows.fleet import read_fleet
from scheddeliv_deap.formats.tables.rows.machines import add_machines
from scheddeliv_deap.formats.tables.rows.orders import read_orders
from scheddeliv_deap.formats.tables.rows.plants import add_plants
from scheddeliv_deap.formats.tables.rows.routings import add_routings
from scheddeliv_deap.formats.tables.rows.setups import read_setups
from scheddeliv_deap.formats.tables.rows.travel import read_travel
from scheddeliv_deap.formats.tables.sources import side_table
from scheddeliv_deap.formats.tables.table import Table
from scheddeliv_deap.model.amounts import PLAIN, by_unit
from scheddeliv_deap.model.clock import clock_from
from scheddeliv_deap.model.daily_downtime import with_daily_downtime
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.objective_option import with_objective
from scheddeliv_deap.model.obstacles import SHORT_SHELF_LIFE, obstacles
from scheddeliv_deap.model.origin import WORDS, Origin
from scheddeliv_deap.model.records import Location, Order, Vehicle, identical_vehicles
from scheddeliv_deap.model.roads import Roads
from scheddeliv_deap.model.solvability import ALLOW_UNSERVED
from scheddeliv_deap.model.travel import RULES
from scheddeliv_deap.wording import figure

NO_VEHICLES = "nothing says how many vehicles there are; give --vehicles N, or a sheet 'fleet'"
DRAFT_A_PLANT = (
    "If the table has titles of its own, `scheddeliv template plant.xlsx --from FILE` drafts a plant file"
    " that says what they mean."
)
NAME_AN_ID = "In the plant file's sheet `columns`, give one the field id."


def assemble(main: Draft | Table, name: str, options: Options, own: Sheets, plant: Sheets) -> Instance:
    """An option overrides the sheets that came with `main`, its `own`, and those override the plant's."""
    draft, settings, roads = complete_draft(main, options, own, plant)
    with within(draft.source):
        instance = _instance(draft, name, settings, options)
        instance = with_daily_downtime(instance, draft.daily_downtime, draft.undated_stops)
    if roads:
        places = [*(draft.plant_places or draft.places[:1]), *draft.places[1:]]
        instance = on_roads(instance, roads, places, bool(options.allow_unserved))
    plausibility.question_sizes(draft, instance.vehicles)
    instance = pinned(instance, [extras.pins for extras in draft.extras])
    if "objective" in settings and options.objective is None:
        instance = with_objective(instance, settings["objective"])
    if not options.allow_unserved:
        _require_reachable_shelf_lives(instance, draft)
    return instance


def complete_draft(
    main: Draft | Table, options: Options, own: Sheets, plant: Sheets, is_trial: bool = False
) -> tuple[Draft, dict[str, Any], Roads | None]:
    """All that the tables say, and the settings that hold. It raises if something is wrong or missing.

    A trial looks no address up.
    """
    own = _with_options(own, options, plant.settings | own.settings)
    plant = not_overridden(plant, own)
    tables, settings = plant.tables | own.tables, plant.settings | own.settings
    options.require_inside(main.source if options.plant is None else os.fspath(options.plant), settings)
    conventions = replace(
        own.conventions,
        added_rows=options._added_rows,
        day_first=settings.get("dates"),
        time_zone=settings.get("time_zone"),
        today=clock_from(settings.get("start_time")).day,
    )
    if conventions.rules or tables.keys() & {"routings", "machines", "plants"}:
        rule_out_retries()
    if options.plant is None and options.downtime is None and _is_other_downtime(tables, conventions):
        warn(tables.pop("downtime").source, "is ignored, since it has no column 'from'")
    if "travel" in tables and "travel" in settings:
        refuse(tables["travel"].source, "the settings name a travel rule too; keep one of them")
    roads = roads_in(settings, options)
    if roads and "travel" in tables | settings:
        refuse(main.source, "both `roads` and `travel` are stated; keep one of them")
    if isinstance(main, Table) and "fleet" not in tables and "vehicles" not in settings:
        refuse(main.source, NO_VEHICLES)
    draft = _orders(main, options, replace(own, conventions=conventions), plant)
    conventions = replace(
        conventions,
        time_zone=draft.time_zone or conventions.time_zone,
        today=clock_from(draft.start_time).day,
    )
    if draft.machines and "processing" in plant.tables:
        warn(tables.pop("processing").source, f"is ignored, since {draft.source} has times of its own")
    _add_lookups(draft, tables, conventions)
    with recovering():
        add_production(draft, options)
    join_lines(draft)
    if "plants" in tables:
        add_plants(draft, tables["plants"], conventions)
    elif draft.plants:
        # A routing file's depots share the machines.
        draft.plants = [replace(plant, machines=tuple(draft.machines)) for plant in draft.plants]
    place_depot(draft, settings.get("depot"))
    if "travel" not in tables:
        if not is_trial:
            locate_addresses(draft, settings)
        with recovering():
            locate(draft, settings)
    is_placed = draft.travel is not None or "travel" in tables or any(each.address for each in draft.extras)
    if not (draft.machines and is_placed) and options.plant is None:
        advise(DRAFT_A_PLANT)
    _add_further_tables(draft, tables, conventions)
    conventions.name_unseen()
    stop_at_faults()
    return draft, settings, roads


def _is_other_downtime(tables: dict[str, Table], conventions: Conventions) -> bool:
    """A workbook of format 1 may have a sheet of that name that means something else."""
    return "downtime" in tables and find_header(tables["downtime"], DOWNTIME, "from", conventions) is None


def _with_options(own: Sheets, options: Options, usual: Mapping[str, Any]) -> Sheets:
    tables, settings = dict(own.tables), own.settings | stated_settings(options, usual)
    if options.travel is not None:
        tables.pop("travel", None)
        settings.pop("roads", None)
    if options.roads is not None:
        tables.pop("travel", None)
        settings.pop("travel", None)
    for role in TABLES:
        if (source := getattr(options, role)) is not None and not (role == "travel" and _is_rule(source)):
            tables[role] = side_table(source, role, options.encoding, own.conventions)
            settings.pop(role, None)
    return replace(own, tables=tables, settings=settings)


def _orders(main: Draft | Table, options: Options, own: Sheets, plant: Sheets) -> Draft:
    start_time, usual_start = own.settings.get("start_time"), plant.settings.get("start_time")
    if isinstance(main, Draft):
        main.start_time = start_time or main.start_time or usual_start
        return main
    decimal = options.decimal or (plant.settings | own.settings).get("decimal")
    has_products = bool({"products", "routings", "machines"} & {*plant.tables, *own.tables})
    try:
        return read_orders(
            main, replace(own.conventions, decimal=decimal), start_time, usual_start, has_products
        )
    except NoHeaderError:
        advise(DRAFT_A_PLANT if options.plant is None else NAME_AN_ID)
        raise


def _add_lookups(draft: Draft, tables: dict[str, Table], conventions: Conventions) -> None:
    """If one of these cannot be read at all, each order would seem to lack what it holds, so reading ends."""
    if "processing" in tables:
        lookups.add_processing(draft, tables["processing"], conventions)
    if "customers" in tables:
        lookups.add_customers(draft, tables["customers"], conventions)
    if "routings" in tables:
        add_routings(draft, tables["routings"], conventions, "products" in tables)
    if "products" in tables:
        lookups.add_products(draft, tables["products"], conventions)
    if "machines" in tables:
        add_machines(draft, tables["machines"], conventions)


def _add_further_tables(draft: Draft, tables: dict[str, Table], conventions: Conventions) -> None:
    readers = {"fleet": read_fleet, "travel": read_travel, "setups": read_setups, "downtime": read_downtime}
    for role, read in readers.items():
        if role in tables and (draft.machines or role in ("fleet", "travel")):
            with recovering():
                setattr(draft, role, read(tables[role], draft, conventions))


def _instance(draft: Draft, name: str, settings: dict[str, Any], options: Options) -> Instance:
    fleet = draft.fleet or _plain_fleet(draft, settings.get("vehicles"), options)
    if draft.further_units:
        if draft.size_unit is None and any(isinstance(order.get("size"), Real) for order in draft.orders):
            units = " and ".join(unit.name for unit in draft.further_units)
            raise InputError(
                f"{draft.source}: there are loads in {units}, so the sizes need a unit, as in `size (kg)`"
            )
        fleet = [replace(each, capacity=with_unit(draft, each.capacity)) for each in fleet]
        for order in draft.orders:
            order["size"] = with_unit(draft, order.get("size", 1))
            order["pickup"] = order.get("pickup", 0) and with_unit(draft, order["pickup"])
    fleet = [_within_hours(vehicle, draft, options.is_for_distance) for vehicle in fleet]
    if draft.closing_times and not options.is_for_distance:
        closing = figure(max(draft.closing_times.values()))
        warn(draft.source, f"the depot's closing time, {closing}, is ignored: vehicles need not be back")
    speed, fleet = with_own_speeds(draft, fleet, settings)
    instance = Instance(
        name=settings.get("name") or draft.name or name,
        machines=tuple(draft.machines),
        vehicles=tuple(fleet),
        orders=tuple(Order(**order) for order in draft.orders),
        depot=Location() if draft.plants else Location(**draft.depot),
        plants=tuple(draft.plants),
        travel=draft.travel,
        speed=speed,
        return_to_depot=settings.get("return_to_depot", False),
        setups=draft.setups,
        start_time=draft.start_time,
        downtime=draft.downtime,
        batch_capacity=draft.batch_capacity,
        just_in_time=settings.get("just_in_time", False),
        _origin=Origin(
            roles=draft.roles,
            size_unit=draft.size_unit.name if draft.size_unit else "",
            **{name: settings[name] for name in (*LISTS, *WORDS) if name in settings},
        ),
    )
    return instance.with_vehicles(settings.get("vehicles", len(fleet)))


def _within_hours(vehicle: Vehicle, draft: Draft, must_return: bool) -> Vehicle:
    """The vehicle, with its shift cut to its depot's hours."""
    if not draft.opening_times and not draft.closing_times:
        return vehicle
    start, end = draft.opening_times.get(vehicle.plant, 0), draft.closing_times.get(vehicle.plant, math.inf)
    end = min(vehicle.shift_end, end) if must_return else vehicle.shift_end
    return replace(vehicle, shift_start=max(vehicle.shift_start, start), shift_end=end)


def _require_reachable_shelf_lives(instance: Instance, draft: Draft) -> None:
    """This is most often a slip in one cell, so it is refused here, where its row is known."""
    keeping = {step.key.order for step in instance._steps.values() if step.shelf_life < math.inf}
    perishable = [order for order in instance.orders if order.id in keeping and order.skip_cost is None]
    places = dict(zip((order.id for order in instance.orders), draft.places[1:], strict=True))
    for obstacle in obstacles(instance, perishable):
        if obstacle.cause == SHORT_SHELF_LIFE:
            cause = obstacle.cause.replace("{}", f"order {obstacle.subject}")
            refuse(places[obstacle.order], cause)
            advise(ALLOW_UNSERVED)


def stated_settings(options: Options, usual: Mapping[str, Any]) -> dict[str, Any]:
    """The options that a sheet of settings can hold too. `usual` are the settings that they override."""
    settings = {
        name: getattr(options, name)
        for name in ("vehicles", "return_to_depot", "just_in_time", *ROAD_OPTIONS)
    }
    settings |= {
        name: os.fspath(getattr(options, name)) for name in FILES if getattr(options, name) is not None
    }
    if options.start_time is not None:
        with within("--start-time"):
            settings |= _start(options.start_time, usual)
    if options.speed is not None:
        with within("--speed"):
            settings["speed"] = speed_in(options.speed, options.decimal)
    for name in (name for name in LISTS if getattr(options, name) is not None):
        settings[name] = titles_in(getattr(options, name))
    if _is_rule(options.travel):
        settings["travel"] = options.travel
    return {name: value for name, value in settings.items() if value is not None}


def _start(stated: Any, usual: Mapping[str, Any]) -> dict[str, Any]:
    """A date alone is that day, at the usual time. A zone is the plant's, unless that has its own."""
    day_first, zone = usual.get("dates"), usual.get("time_zone")
    moment = moment_in(stated.strip(), day_first) if isinstance(stated, str) else moment_in(stated)
    if moment and moment.minutes is None and usual.get("start_time"):
        return {"start_time": start_time_in(usual["start_time"][-5:], day=moment.day)}
    if moment and moment.offset is not None:
        zone = zone or timezone(moment.offset)
    return {"start_time": start_time_in(stated, day_first, zone), "time_zone": zone}


def _is_rule(travel: object) -> bool:
    return isinstance(travel, str) and travel in RULES


def _plain_fleet(draft: Draft, count: int | None, options: Options) -> list[Vehicle]:
    kind = draft.vehicle or Vehicle(id="")
    is_open = draft.is_least_fleet or (draft.vehicles is None and draft.vehicle is not None)
    if count is None and is_open and options.is_for_distance:
        count = len(draft.orders)
    if count is None:
        count = draft.vehicles
    if count is None:
        count = _first_fit(by_unit(kind.capacity)[PLAIN], [order.get("size", 1) for order in draft.orders])
        warn(
            draft.source, f"no number of vehicles is stated, so it is {count}; give --vehicles N for another"
        )
    # Where nothing says where the vehicles are, the plants get them by turns.
    plants = cycle([plant.id for plant in draft.plants if not kind.plant] or [kind.plant])
    return [replace(kind, id=vehicle.id, plant=next(plants)) for vehicle in identical_vehicles(count)]


def _first_fit(capacity: float, sizes: list[float]) -> int:
    """The vehicles that the orders take if each, largest first, goes into the first with room."""
    if capacity == math.inf:
        return 1
    room = np.full(len(sizes), float(capacity))
    for size in sorted(sizes, reverse=True):
        room[(room >= size).argmax()] -= size
    return max(1, int((room < capacity).sum()))
