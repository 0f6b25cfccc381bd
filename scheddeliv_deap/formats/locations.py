"""Where the depot and the customers are, and the rule and the speed of travel between them."""

from dataclasses import replace
from typing import Any

from scheddeliv_deap.errors import InputError, warn
from scheddeliv_deap.formats.draft import Draft
from scheddeliv_deap.formats.findings import refuse
from scheddeliv_deap.formats.note_roles import ADDRESS
from scheddeliv_deap.formats.road_times import NEEDS_DEGREES
from scheddeliv_deap.formats.tables.cells.numbers import Speed
from scheddeliv_deap.formats.tables.cells.places import axes_of
from scheddeliv_deap.formats.tables.cells.units import Unit
from scheddeliv_deap.formats.tables.columns.plausibility import question_places
from scheddeliv_deap.formats.tables.rows.settings import Depot
from scheddeliv_deap.model.records import Vehicle
from scheddeliv_deap.model.travel import RULES

# In km per minute. A higher speed was likely meant per hour.
FASTEST = 3
NO_DEPOT = "no row has the id 'depot'; add one for the plant, or give its place as `depot` in the settings"


def locate(draft: Draft, settings: dict[str, Any]) -> None:
    """Give the draft a rule of travel, where no matrix gives the times."""
    if not draft.places[0]:
        refuse(draft.source, NO_DEPOT)
    draft.travel = settings.get("travel", draft.travel)
    if "roads" in settings:
        # This rule stands in until the roads' times are known.
        draft.travel = "great-circle"
        if not any("lat" in order for order in draft.orders):
            raise InputError(f"{draft.source}: {NEEDS_DEGREES}")
    if draft.travel is None:
        draft.travel = _rule(draft)
    if (
        isinstance(draft.travel, str)
        and _has_coordinates(draft, RULES[draft.travel])
        and draft.vehicle is None
    ):
        question_places(draft, draft.travel, is_chosen="travel" in settings)


def place_depot(draft: Draft, depot: Depot | None) -> None:
    """Where the settings say, unless a table does."""
    if depot is None or draft.depot or draft.plants:
        return
    if isinstance(depot.place, str):
        draft.depot_address = depot.place
    elif isinstance(depot.place, dict):
        draft.depot = dict(depot.place)
    else:
        is_plane = any("x" in order and "lat" not in order for order in draft.orders)
        draft.depot = dict(zip(("x", "y") if is_plane else axes_of([depot.place]), depot.place, strict=True))
    draft.places[0] = f"{depot.source}, the depot"


def _rule(draft: Draft) -> str:
    """The one that the coordinates call for."""
    stated = {axis for stop in (draft.depot, *draft.orders) for axis in stop}
    stated.update(*(extras.refused for extras in draft.extras))
    rules = [rule for rule in ("euclidean", "great-circle") if stated & set(RULES[rule])]
    if not rules and "coordinates" in stated:
        return "great-circle"
    if not rules:
        raise InputError(
            f"{draft.source}: nothing says where the customers are; add the columns x and y, or lat and lon,"
            " here or in the plant file's sheet `customers`, or give a table of travel times with --travel"
        )
    if len(rules) > 1:
        raise InputError(
            f"{draft.source}: has both x, y and lat, lon; choose with --travel euclidean or great-circle"
        )
    return rules[0]


def _has_coordinates(draft: Draft, axes: tuple[str, ...]) -> bool:
    """Whether all stops have them. Each that lacks one is refused."""
    stops, is_complete = [draft.depot, *draft.orders], True
    refused = [draft.refused_of_depot, *(extras.refused for extras in draft.extras)]
    needed = " and ".join(axes)
    if ADDRESS in draft.roles.values() and "lat" in axes:
        needed += ", or an address"
    for place, stop, known in zip(draft.places, stops, refused, strict=True):
        missing = [axis for axis in axes if axis not in stop]
        is_complete &= not missing
        if place and set(missing) - known and "coordinates" not in known:
            verb = "is" if len(missing) == 1 else "are"
            refuse(place, f"{' and '.join(missing)} {verb} missing; each row needs {needed}")
    for place, plant in list(zip(draft.plant_places, draft.plants, strict=True))[1:]:
        if any(getattr(plant, axis) is None for axis in axes):
            refuse(place, f"each plant needs {' and '.join(axes)}")
    return is_complete


def with_own_speeds(
    draft: Draft, fleet: list[Vehicle], settings: dict[str, Any]
) -> tuple[float, list[Vehicle]]:
    """The instance's speed, and the fleet with a factor for each vehicle that has another."""
    if "roads" in settings or not isinstance(draft.travel, str):
        if draft.speeds:
            advice = "give a slower vehicle a `travel_factor`"
            warn(
                draft.source, f"a vehicle's speed is only a note, since the travel times are given; {advice}"
            )
        usual = 1 if "roads" in settings else speed_for(draft.source, draft.travel, settings.get("speed"))
        return usual, fleet
    for name, speed in draft.speeds.items():
        if draft.travel == "great-circle" and not speed.in_km and speed.value > FASTEST:
            warn(draft.source, "a vehicle's speed has no unit, and is read as km/h")
            draft.speeds[name] = Speed(speed.value / 60, True)
    own = {
        speed: speed_for(draft.source, draft.travel, speed, draft.length_unit)
        for speed in {*draft.speeds.values()}
    }
    if "speed" in settings or not all(vehicle.id in draft.speeds for vehicle in fleet):
        usual = speed_for(draft.source, draft.travel, settings.get("speed"), draft.length_unit)
    else:
        usual = max(own.values())
    factors = {name: usual / own[speed] for name, speed in draft.speeds.items()}
    return usual, [
        replace(each, travel_factor=each.travel_factor * factors[each.id]) if each.id in factors else each
        for each in fleet
    ]


def speed_for(source: str, travel: Any, speed: Speed | None, length: Unit | None = None) -> float:
    """The instance's speed, with a warning wherever its unit is in doubt. `length` is the unit of x and y."""
    if not isinstance(travel, str):
        if speed is not None:
            warn(source, "the speed has no effect, since a matrix gives the travel times")
        return 1
    if travel != "great-circle":
        if speed is not None and speed.in_km and length and length.factor:
            return speed.value / length.factor
        if speed is not None and speed.in_km:
            warn(source, "the speed has a unit, so x and y are read as kilometres")
        elif speed is None and length:
            warn(
                source, f"no speed is stated, so it is 1 {length.name} a minute; give one like --speed 30km/h"
            )
    elif speed is None:
        warn(source, "no speed is stated, so it is 60 km/h in a straight line; give one like --speed 30km/h")
    elif not speed.in_km and speed.value > FASTEST:
        warn(
            source,
            f"the speed is read as {speed.value:g} km per minute; for km/h, write '{speed.value:g} km/h'",
        )
    return 1 if speed is None else speed.value
