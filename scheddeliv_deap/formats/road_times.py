"""An instance's travel times from real roads. Each place that does not lie on them is named."""

import os
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scheddeliv_deap.array_types import Floats
from scheddeliv_deap.errors import InputError, suggestion, warn
from scheddeliv_deap.formats.findings import advise, explain, refuse, rule_out_retries, stop_at_faults
from scheddeliv_deap.formats.options import ROAD_OPTIONS, Options, flag
from scheddeliv_deap.formats.tables.table import require_room
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.roads import FAR, OFF_THE_MAP, PROFILES, Point, Roads
from scheddeliv_deap.roads.choice import router_for
from scheddeliv_deap.roads.router import Router
from scheddeliv_deap.roads.shapes import points_of
from scheddeliv_deap.wording import counted, figure

NEEDS_DEGREES = "travel on roads needs lat and lon for the depot and each order"
ADVICE = (
    "Give each place the coordinates where a vehicle stops, or use a map that covers it."
    " --allow-unserved plans without the orders that cannot be reached."
)


def roads_in(settings: Mapping[str, Any], options: Options) -> Roads | None:
    """`settings` hold the options too."""
    if "roads" not in settings:
        for name in (name for name in ROAD_OPTIONS if getattr(options, name) is not None):
            raise InputError(f"{flag(name)} is for --roads, which is missing")
        return None
    if options.speed is not None:
        warn("--speed", "has no effect on roads; --road-factor scales their times")
    return Roads(settings["roads"], settings.get("profile", Roads.profile), settings.get("road_factor", 1))


def on_roads(instance: Instance, roads: Roads, places: Sequence[str], allow_unserved: bool) -> Instance:
    """`places` say where each plant and each order stand in their file."""
    if (points := points_of(instance)) is None:
        raise InputError(f"{places[0]}: {NEEDS_DEGREES}")
    require_room(roads.source, 0, len(points) ** 2, 0)
    rule_out_retries()
    used = _profiles(instance, roads)
    with ExitStack() as stack:
        routers = {
            name: stack.enter_context(closing(router_for(replace(roads, profile=name))))
            for name in dict.fromkeys([roads.profile, *used])
        }
        tables = {name: _table(router, points) for name, router in routers.items()}
        router = routers[used[0]]
        is_unreachable, farthest = _reach(
            router, [tables[name] for name in used], instance, places, allow_unserved
        )
    profile = "The server's own profile" if roads.is_server else f"Profile {' and '.join(used)}"
    scaled = "" if roads.factor == 1 else f", multiplied by {figure(roads.factor)}"
    explain(
        f"Read {router.name}: the times between {counted(len(set(points)), 'place')}",
        f"  {profile}{scaled}. No place is over {_length(farthest)} from its road",
    )
    times = {
        name: _closed(minutes, is_unreachable | (metres > OFF_THE_MAP)) * roads.factor
        for name, (minutes, metres) in tables.items()
    }
    kept = replace(roads, source=router.name if roads.is_server else os.path.abspath(roads.source))
    origin = replace(instance._origin, roads=kept, shapes=None)
    return replace(instance, travel=times.pop(roads.profile), profiles=times, speed=1, _origin=origin)


def _profiles(instance: Instance, roads: Roads) -> list[str]:
    """Those that vehicles drive on."""
    for vehicle in (vehicle for vehicle in instance.vehicles if vehicle.profile not in (None, *PROFILES)):
        hint = suggestion(str(vehicle.profile), PROFILES)
        cause = f"its profile must be one of {', '.join(PROFILES)}, not {vehicle.profile!r}{hint}"
        raise InputError(f"vehicle {vehicle.id!r}: {cause}")
    used = list(dict.fromkeys(vehicle.profile or roads.profile for vehicle in instance.vehicles))
    if roads.is_server and len(used) > 1:
        warn(
            roads.source,
            "an OSRM server has one profile, whichever is asked for; for several, give a map file",
        )
    return used


def _table(router: Router, points: list[Point]) -> tuple[Floats, Floats]:
    """The minutes between the points, and the metres from each to its road."""
    distinct = {point: n for n, point in enumerate(dict.fromkeys(points))}
    table, stops = router.table(list(distinct)), [distinct[point] for point in points]
    minutes = table.seconds[np.ix_(stops, stops)] / 60
    np.fill_diagonal(minutes, 0)
    return minutes, table.metres[stops]


def _closed(minutes: Floats, is_closed: NDArray[np.bool_]) -> Floats:
    minutes[is_closed], minutes[:, is_closed] = np.inf, np.inf
    np.fill_diagonal(minutes, 0)
    return minutes


def _reach(
    router: Router,
    tables: list[tuple[Floats, Floats]],
    instance: Instance,
    places: Sequence[str],
    allow_unserved: bool,
) -> tuple[NDArray[np.bool_], float]:
    """The places that no profile reaches from any plant, and the most metres from another to its road."""
    points, first = points_of(instance) or [], len(instance._plants)
    names = [f"plant {plant.id!r}" if plant.id else "the depot" for plant in instance._plants]
    home = "the depot" if first == 1 else "a plant"
    names += (f"order {order.id!r}" for order in instance.orders)
    metres = np.min([own for _, own in tables], axis=0)
    outward = np.min([minutes[:first] for minutes, _ in tables], axis=0)
    has_way_back = np.min([minutes[:, :first] for minutes, _ in tables], axis=(0, 2)) < np.inf
    for plant in range(first):
        if metres[plant] > OFF_THE_MAP:
            raise InputError(
                f"{places[plant]}: {names[plant]} {_cause(router, points[plant], metres[plant])}"
            )
        others = [stop for stop in range(first, len(points)) if points[stop] != points[plant]]
        if len({points[stop] for stop in others}) > 1 and (outward[plant, others] == np.inf).all():
            raise InputError(
                f"{places[plant]}: no road leads from {names[plant]} to any order; check its coordinates"
            )
    is_unreachable = (metres > OFF_THE_MAP) | (outward.min(axis=0) == np.inf)
    for stop in np.flatnonzero(is_unreachable | (metres > FAR) | ~has_way_back).tolist():
        place, cause = places[stop], f"{names[stop]} {_cause(router, points[stop], metres[stop])}"
        if not is_unreachable[stop]:
            if metres[stop] > FAR:
                warn(place, f"{cause}; the times are to that road, so check its coordinates")
            if not has_way_back[stop]:
                warn(place, f"no road leads from {names[stop]} back to {home}")
        elif allow_unserved or instance.orders[stop - first].skip_cost is not None:
            warn(place, f"{cause}, so it is left out")
        else:
            refuse(place, cause)
            advise(ADVICE)
    stop_at_faults()
    return is_unreachable, metres[~is_unreachable].max()


def _cause(router: Router, point: Point, metres: float) -> str:
    """OSRM moves a place from a small network that is cut off, such as an island's, to the main one."""
    if metres <= FAR:
        return "cannot be reached: no road leads there from the depot"
    if router.nearest(point) <= min(metres / 2, OFF_THE_MAP):
        return f"is at a road that is cut off, {_length(metres)} from the nearest that can be reached"
    return f"is {'off the map, ' if metres > OFF_THE_MAP else ''}{_length(metres)} from the nearest road"


def _length(metres: float) -> str:
    return f"{max(metres, 1):.0f} m" if metres < 1000 else f"{metres / 1000:,.1f} km"
