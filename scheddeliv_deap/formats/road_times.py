"""An instance's travel times from real roads. Each place that does not lie on them is named."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from scheddeliv_deap.errors import InputError, warn
from scheddeliv_deap.formats.findings import advise, explain, refuse, stop_at_faults
from scheddeliv_deap.formats.options import ROAD_OPTIONS, Options, flag
from scheddeliv_deap.formats.sheets.table import require_room
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.roads import Point, Roads
from scheddeliv_deap.roads.choice import router_for
from scheddeliv_deap.roads.router import Router
from scheddeliv_deap.roads.shapes import points_of
from scheddeliv_deap.wording import counted, figure

# In metres from its road. A place that is FAR draws a warning, and one OFF_THE_MAP is not served.
FAR, OFF_THE_MAP = 100, 1000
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
    """`places` say where the depot and each order stand in their file."""
    if (points := points_of(instance)) is None:
        raise InputError(f"{places[0]}: {NEEDS_DEGREES}")
    require_room(roads.source, 0, len(points) ** 2, 0)
    router, distinct = router_for(roads), {point: n for n, point in enumerate(dict.fromkeys(points))}
    table, stops = router.table(list(distinct)), [distinct[point] for point in points]
    minutes, metres = table.seconds[np.ix_(stops, stops)] / 60 * roads.factor, table.metres[stops]
    np.fill_diagonal(minutes, 0)
    if metres[0] > OFF_THE_MAP:
        raise InputError(f"{places[0]}: the depot {_cause(router, points[0], metres[0])}")
    if len(distinct) > 2 and (table.seconds[0, 1:] == np.inf).all():
        raise InputError(f"{places[0]}: no road leads from the depot to any order; check its coordinates")
    is_lost = (metres > OFF_THE_MAP) | (minutes[0] == np.inf)
    for stop in np.flatnonzero(is_lost | (metres > FAR) | (minutes[:, 0] == np.inf)).tolist():
        place, name = places[stop], f"order {instance.orders[stop - 1].id!r}" if stop else "the depot"
        cause = f"{name} {_cause(router, points[stop], metres[stop])}"
        if not is_lost[stop]:
            if metres[stop] > FAR:
                warn(place, f"{cause}; the times are to that road, so check its coordinates")
            if minutes[stop, 0] == np.inf:
                warn(place, f"no road leads from {name} back to the depot")
        elif allow_unserved or instance.orders[stop - 1].skip_cost is not None:
            warn(place, f"{cause}, so it is left out")
        else:
            refuse(place, cause)
            advise(ADVICE)
    stop_at_faults()
    minutes[is_lost], minutes[:, is_lost] = np.inf, np.inf
    np.fill_diagonal(minutes, 0)
    scaled = "" if roads.factor == 1 else f", multiplied by {figure(roads.factor)}"
    farthest = _length(metres[~is_lost].max())
    explain(
        f"Read {router.name}: the times between {counted(len(distinct), 'place')}",
        f"  Profile {roads.profile}{scaled}. No place is over {farthest} from its road",
    )
    kept = replace(roads, source=router.name if roads.is_server else os.path.abspath(roads.source))
    origin = replace(instance._origin, roads=kept, shapes=None)
    return replace(instance, travel=minutes, speed=1, _origin=origin)


def _cause(router: Router, point: Point, metres: float) -> str:
    """OSRM moves a place from a small network that is cut off, such as an island's, to the main one."""
    if metres <= FAR:
        return "cannot be reached: no road leads there from the depot"
    if router.nearest(point) <= min(metres / 2, OFF_THE_MAP):
        return f"is at a road that is cut off, {_length(metres)} from the nearest that can be reached"
    return f"is {'off the map, ' if metres > OFF_THE_MAP else ''}{_length(metres)} from the nearest road"


def _length(metres: float) -> str:
    return f"{max(metres, 1):.0f} m" if metres < 1000 else f"{metres / 1000:,.1f} km"
