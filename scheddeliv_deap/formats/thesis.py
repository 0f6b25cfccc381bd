"""The instances of Chou's thesis, cut from its appendices."""

import csv
import re
from pathlib import Path

from scheddeliv_deap.errors import InputError
from scheddeliv_deap.model.instance import Instance, Location, Order, identical_vehicles

# The processing times that the thesis states for each scenario.
SCENARIOS = {"short": (50, 100), "similar": (200, 500), "long": (800, 1000)}
MACHINES_BY_ORDERS = {10: (2,), 20: (2, 4), 40: (2, 4, 8), 80: (2, 4, 8), 120: (2, 4, 8)}
CELLS = tuple(
    f"{scenario}-n{orders}-m{machines}"
    for scenario in SCENARIOS
    for orders, counts in MACHINES_BY_ORDERS.items()
    for machines in counts
)
CELL_NAME = re.compile(rf"({'|'.join(SCENARIOS)})-n([0-9]{{1,6}})-m([0-9]{{1,6}})")
APPENDIX_ORDERS, APPENDIX_MACHINES = 160, 8


def bundled_folder() -> Path:
    """`instances/`, which is inside the package in a wheel and beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "instances" if (package / "instances").is_dir() else package.parent / "instances"


def fleet_size(orders: int) -> int:
    """The vehicles that section 4.1 gives to so many orders, and one per 30 orders beyond its range."""
    if orders <= APPENDIX_ORDERS:
        return 2 if orders <= 10 else 3 if orders <= 40 else 4
    return orders // 30


def cell(scenario: str, orders: int, machines: int) -> Instance:
    """The first `orders` and `machines` of the appendix. The plant is point 1, and order i point i + 1."""
    if not (1 <= orders <= APPENDIX_ORDERS and 1 <= machines <= APPENDIX_MACHINES):
        raise InputError(
            f"the thesis has data for 1 to {APPENDIX_ORDERS} orders and 1 to {APPENDIX_MACHINES} machines;"
            " use `generate` for other sizes"
        )
    plant, *customers = _table("points.csv")
    weights = _table("weights.csv")
    times = [row for row in _table("processing.csv") if row["scenario"] == scenario]
    names = tuple(f"M{number + 1}" for number in range(machines))
    return Instance(
        name=f"{scenario}-n{orders}-m{machines}",
        machines=names,
        vehicles=identical_vehicles(fleet_size(orders)),
        travel="euclidean-rounded",
        depot=Location(x=int(plant["x"]), y=int(plant["y"])),
        orders=tuple(
            Order(
                id=times[i]["order"],
                x=int(customers[i]["x"]),
                y=int(customers[i]["y"]),
                weight=float(weights[i]["weight"]),
                processing=tuple(int(times[i][name]) for name in names),
            )
            for i in range(orders)
        ),
    )


def _table(name: str) -> list[dict[str, str]]:
    with (bundled_folder() / "thesis" / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
