"""Putting an instance together from its main file, the tables beside it, and the caller's options."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from scheddeliv_deap.errors import InputError, warn, within
from scheddeliv_deap.formats.draft import Draft
from scheddeliv_deap.formats.generator import generate
from scheddeliv_deap.formats.options import DISTANCE, TABLES, Options
from scheddeliv_deap.formats.pins import pinned
from scheddeliv_deap.formats.sheets.downtime import read_downtime
from scheddeliv_deap.formats.sheets.fleet import read_fleet
from scheddeliv_deap.formats.sheets.matrix import read_matrix
from scheddeliv_deap.formats.sheets.orders import NAME_A_MACHINE, add_processing, read_orders
from scheddeliv_deap.formats.sheets.settings import Speed, read_settings, speed_in
from scheddeliv_deap.formats.sheets.setups import read_setups
from scheddeliv_deap.formats.sheets.sources import side_table
from scheddeliv_deap.formats.sheets.table import Table
from scheddeliv_deap.formats.sheets.times import start_time_in
from scheddeliv_deap.model.instance import Instance, Location, Order, Vehicle, identical_vehicles
from scheddeliv_deap.model.obstacles import SHORT_SHELF_LIFE, obstacles
from scheddeliv_deap.model.solvability import ALLOW_UNSERVED
from scheddeliv_deap.model.travel import RULES
from scheddeliv_deap.wording import figure

SCENARIO_MACHINES = 4
# In km per minute. A higher speed was likely meant per hour.
FASTEST = 3


def assemble(main: Draft | Table, name: str, options: Options, sheets: dict[str, Table]) -> Instance:
    """`sheets` are the tables that came with `main`. An option goes before a sheet."""
    settings = read_settings(sheets["settings"], options.decimal) if "settings" in sheets else {}
    settings |= stated_settings(options)
    tables = {role: table for role, table in sheets.items() if role not in settings or role != "travel"}
    if "travel" in sheets and "travel" in settings and options.travel is None:
        raise InputError(f"{sheets['travel'].source}: the settings name a travel rule too; keep one of them")
    for role in TABLES:
        if (source := getattr(options, role)) is not None and not (role == "travel" and _is_rule(source)):
            tables[role] = side_table(source, role, options.encoding)

    start_time = settings.get("start_time")
    allows_unserved = bool(options.allow_unserved)
    draft = (
        read_orders(main, start_time, options.decimal, allows_unserved) if isinstance(main, Table) else main
    )
    draft.start_time = start_time or draft.start_time
    _add_production(draft, tables.get("processing"), options)
    if "travel" in tables:
        travel = read_matrix(tables["travel"], draft, options.decimal)
    else:
        travel = settings.get("travel", draft.travel)
    travel = _with_coordinates(draft, travel)
    setups = read_setups(tables["setups"], draft, options.decimal) if "setups" in tables else {}
    fleet = read_fleet(tables["fleet"], draft, options.decimal) if "fleet" in tables else draft.fleet
    downtime = read_downtime(tables["downtime"], draft, options.decimal) if "downtime" in tables else {}
    with within(draft.source):
        instance = Instance(
            name=settings.get("name") or draft.name or name,
            machines=tuple(draft.machines),
            vehicles=tuple(fleet or _plain_fleet(draft, settings.get("vehicles"), options)),
            orders=tuple(Order(**order) for order in draft.orders),
            depot=Location(**draft.depot),
            travel=travel,
            speed=speed_for(draft.source, travel, settings.get("speed")),
            return_to_depot=settings.get("return_to_depot", False),
            setups=setups,
            start_time=draft.start_time,
            downtime=downtime,
        )
        if draft.closing_time is not None and options.objective == DISTANCE:
            fleet = [
                replace(each, shift_end=min(each.shift_end, draft.closing_time)) for each in instance.vehicles
            ]
            instance = replace(instance, vehicles=tuple(fleet))
        elif draft.closing_time is not None:
            closing = figure(draft.closing_time)
            warn(draft.source, f"the depot's closing time, {closing}, is ignored: vehicles need not be back")
        instance = instance.with_vehicles(settings.get("vehicles", len(instance.vehicles)))
    instance = pinned(instance, draft.pins)
    if not allows_unserved:
        _require_reachable_shelf_lives(instance, draft)
    return instance


def _require_reachable_shelf_lives(instance: Instance, draft: Draft) -> None:
    """This is most often a slip in one cell, so it is refused here, where its row is known."""
    perishable = [
        order for order in instance.orders if order.shelf_life < math.inf and order.skip_cost is None
    ]
    places = dict(zip((order.id for order in instance.orders), draft.places[1:], strict=True))
    for obstacle in obstacles(instance, perishable):
        if obstacle.cause == SHORT_SHELF_LIFE:
            cause = obstacle.cause.replace("{}", f"order {obstacle.subject}")
            raise InputError(f"{places[obstacle.order]}: {cause}\n{ALLOW_UNSERVED}")


def stated_settings(options: Options) -> dict[str, Any]:
    """The options that a sheet of settings can hold too."""
    settings = {name: getattr(options, name) for name in ("vehicles", "return_to_depot")}
    if options.start_time is not None:
        with within("--start-time"):
            settings["start_time"] = start_time_in(options.start_time)
    if options.speed is not None:
        with within("--speed"):
            settings["speed"] = speed_in(options.speed, options.decimal)
    if _is_rule(options.travel):
        settings["travel"] = options.travel
    return {name: value for name, value in settings.items() if value is not None}


def _is_rule(travel: object) -> bool:
    return isinstance(travel, str) and travel in RULES


def _add_production(draft: Draft, table: Table | None, options: Options) -> None:
    if table is not None:
        add_processing(draft, table, options.decimal)
    if options.scenario is not None:
        if draft.machines:
            raise InputError(f"{draft.source}: has processing times, so --scenario has nothing to draw")
        machines = SCENARIO_MACHINES if options.machines is None else options.machines
        drawn = generate(
            len(draft.orders), machines, scenario=options.scenario, seed=options.scenario_seed or 0
        )
        draft.machines = list(drawn.machines)
        for order, like in zip(draft.orders, drawn.orders, strict=True):
            order["processing"] = like.processing
            order.setdefault("weight", like.weight)
    if not draft.machines:
        if draft.vehicle is None:
            raise InputError(f"{draft.source}: {NAME_A_MACHINE}")
        if options.objective != DISTANCE:
            warn(
                draft.source,
                "processing times are 0 and weights are 1; give --processing or --scenario for others",
            )
        draft.machines = ["M1"]
        for order in draft.orders:
            order["processing"] = (0,)


def _with_coordinates(draft: Draft, travel: Any) -> Any:
    """`travel`, or else the rule that the coordinates call for, once every stop has what it needs."""
    stops = [draft.depot, *draft.orders]
    if travel is None:
        rules = [
            rule
            for rule in ("euclidean", "great-circle")
            if any(axis in stop for stop in stops for axis in RULES[rule])
        ]
        if not rules:
            raise InputError(
                f"{draft.source}: nothing says where the customers are; add the columns x and y, or lat and"
                " lon, or give a table of travel times with --travel"
            )
        if len(rules) > 1:
            raise InputError(
                f"{draft.source}: has both x, y and lat, lon; choose with --travel euclidean or great-circle"
            )
        travel = rules[0]
    if isinstance(travel, str):
        for place, stop in zip(draft.places, stops, strict=True):
            for axis in (axis for axis in RULES[travel] if axis not in stop):
                raise InputError(f"{place}: {axis} is missing; each row needs {' and '.join(RULES[travel])}")
    return travel


def speed_for(source: str, travel: Any, speed: Speed | None) -> float:
    """The instance's speed, with a warning wherever its unit is in doubt."""
    if not isinstance(travel, str):
        if speed is not None:
            warn(source, "the speed has no effect, since a matrix gives the travel times")
        return 1
    if travel != "great-circle":
        if speed is not None and speed.in_km:
            warn(source, "the speed has a unit, so x and y are read as kilometres")
    elif speed is None:
        warn(source, "no speed is stated, so it is 60 km/h in a straight line; give one like --speed 30km/h")
    elif not speed.in_km and speed.value > FASTEST:
        warn(
            source,
            f"the speed is read as {speed.value:g} km per minute; for km/h, write '{speed.value:g} km/h'",
        )
    return 1 if speed is None else speed.value


def _plain_fleet(draft: Draft, count: int | None, options: Options) -> list[Vehicle]:
    kind = draft.vehicle or Vehicle(id="")
    is_open = draft.is_least_fleet or (draft.vehicles is None and draft.vehicle is not None)
    if count is None and is_open and options.objective == DISTANCE:
        count = len(draft.orders)
    if count is None:
        count = draft.vehicles
    if count is None:
        if draft.vehicle is None:
            raise InputError(
                "nothing says how many vehicles there are; give --vehicles N, or a sheet 'fleet'"
            )
        count = _enough(kind.capacity, [order.get("size", 1) for order in draft.orders])
        warn(
            draft.source, f"no number of vehicles is stated, so it is {count}; give --vehicles N for another"
        )
    return [replace(kind, id=vehicle.id) for vehicle in identical_vehicles(count)]


def _enough(capacity: float, sizes: list[float]) -> int:
    """The vehicles that the orders take if each, largest first, goes into the first with room."""
    if capacity == math.inf:
        return 1
    room = np.full(len(sizes), float(capacity))
    for size in sorted(sizes, reverse=True):
        room[(room >= size).argmax()] -= size
    return max(1, int((room < capacity).sum()))
