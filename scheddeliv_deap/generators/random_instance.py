"""Seeded random instances, shaped like the thesis's."""

from collections.abc import Iterable

import numpy as np

from scheddeliv_deap.array_types import Floats
from scheddeliv_deap.errors import InputError, require_count
from scheddeliv_deap.generators.optional_fields import with_fields
from scheddeliv_deap.generators.thesis import SCENARIOS, fleet_size
from scheddeliv_deap.limits import MAX_MACHINES, MAX_ORDERS
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.records import Location, Order, identical_vehicles

LAYOUTS = ("uniform", "clustered")
# Customers lie this far from the plant on each axis, so that most drives take the thesis's 200 to 500.
REACH = 400
WEIGHTS = (0.1, 10)


def generate(
    orders: int,
    machines: int,
    vehicles: int | None = None,
    *,
    scenario: str = "similar",
    layout: str = "uniform",
    fields: Iterable[str] = (),
    seed: int = 0,
) -> Instance:
    """Draw a random instance that has a feasible plan. The same arguments give the same instance.

    Args:
        orders: The number of orders.
        machines: The number of machines.
        vehicles: The number of vehicles. By default it grows with the orders, as in the thesis.
        scenario: Whether processing times are "short", "similar" or "long" beside the drives.
        layout: Whether the customers are "uniform" or "clustered".
        fields: The optional fields to draw. "all" stands for "eligibility", "setups", "unload",
            "vehicle-costs", "return", "great-circle", "release", "capacity", "windows" and "due". "day"
            stands for those and "trips", "loading", "downtime", "notes", "shifts", "shelf-life", "skills",
            "skip" and "roads". "shop" stands for all of those and "steps", "batches", "max-wait" and
            "used-at". "fleet" stands for "day" and "travel-factors", "parking", "plants", "breaks",
            "second-windows", "units", "pickups", "max-orders" and "max-duration"; "whole" for every field.
        seed: The seed, from 0 to 2³² − 1.

    Returns:
        The instance.

    Raises:
        InputError: A number is out of range, or a name is unknown.
    """
    require_count("orders", orders, 1, MAX_ORDERS)
    require_count("machines", machines, 1, MAX_MACHINES)
    require_count("seed", seed, 0, 2**32 - 1)
    for name, value, known in (("scenario", scenario, SCENARIOS), ("layout", layout, LAYOUTS)):
        if value not in known:
            raise InputError(f"{name} must be one of {', '.join(known)}, not {value!r}")
    fleet = identical_vehicles(fleet_size(orders) if vehicles is None else vehicles)
    # RandomState's stream is frozen across NumPy's releases; Generator's is not.
    rng = np.random.RandomState(seed)
    points = _customers(rng, orders, layout).round().astype(int).tolist()
    weights = rng.uniform(*WEIGHTS, orders).round(2).tolist()
    least, most = SCENARIOS[scenario]
    times = rng.randint(least, most + 1, (orders, machines), dtype=np.int64).tolist()
    instance = Instance(
        name=f"{scenario}-{layout}-n{orders}-m{machines}-r{len(fleet)}-s{seed}",
        machines=tuple(f"M{number + 1}" for number in range(machines)),
        vehicles=fleet,
        travel="euclidean-rounded",
        depot=Location(x=0, y=0),
        orders=tuple(
            Order(id=str(i + 1), x=x, y=y, weight=weights[i], processing=tuple(times[i]))
            for i, (x, y) in enumerate(points)
        ),
    )
    return with_fields(instance, fields, seed)[0] if fields else instance


def _customers(rng: np.random.RandomState, count: int, layout: str) -> Floats:
    if layout == "uniform":
        return rng.uniform(-REACH, REACH, (count, 2))
    towns = rng.uniform(-REACH, REACH, (max(2, round(count**0.5 / 2)), 2))
    return towns[rng.randint(len(towns), size=count, dtype=np.int64)] + rng.normal(0, REACH / 20, (count, 2))
