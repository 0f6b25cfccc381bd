"""Finding a table's public instance in the user's folder, and making sure that it is the one meant."""

import sys
import zlib
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from originals import READERS

import scheddeliv_deap as sd

# The columns that a reader gets, where they are filled in.
SETTINGS = {"travel": str, "vehicles": int, "orders": int, "index": int}
ORDER_FIELDS = ("weight", "size", "release", "unload", "earliest", "latest", "due", "late_cost")
VEHICLE_FIELDS = ("capacity", "fixed_cost", "travel_cost", "shift_start", "shift_end")


def loader(row: dict[str, str], folder: Path | None) -> Callable[[], sd.Instance]:
    """Exits at once if the folder has no file for the row, so that no run is wasted."""
    paths = _candidates(row, folder) if folder else []
    if not paths:
        sys.exit(_where_to_get(row, folder))
    return partial(_load, row, paths)


def fingerprint(instance: sd.Instance) -> str:
    """A checksum of the numbers that make the problem. Names and the size of the fleet are left out."""
    orders = instance.orders
    numbers = [
        [[getattr(order, name) for name in ORDER_FIELDS] for order in orders],
        [[*order.processing, order.skip_cost or 0] for order in orders],
        sorted({tuple(getattr(vehicle, name) for name in VEHICLE_FIELDS) for vehicle in instance.vehicles}),
        instance.travel_times,
        [instance.return_to_depot],
    ]
    families = ["start", *(order.setup_family for order in orders)]
    for machine in instance.setups:
        numbers.append([[instance.setup_time(machine, last, order) for order in orders] for last in families])
    for step in instance._steps.values() if instance._has_steps else ():
        numbers.append([step.load, *(-1 if time is None else time for time in step.processing)])
    numbers.append(list(instance.batch_capacity.values()))
    parts = (np.array(part, "<f8").round(4).tobytes() for part in numbers)
    return f"{zlib.crc32(b''.join(parts)):08x}"


def _candidates(row: dict[str, str], folder: Path) -> list[Path]:
    """The files under the table's own name come first, and then those in a clone."""
    paths = [folder / f"{row['name']}.json"]
    if row["format"]:
        paths.append(folder / (row["name"] + Path(row["path"]).suffix))
        paths += sorted((folder / row["repository"]).glob(row["path"]))
    return [path for path in paths if path.is_file()]


def _where_to_get(row: dict[str, str], folder: Path | None) -> str:
    name, url, place = row["name"], f"https://github.com/{row['repository']}", folder or Path("FOLDER")
    problem = f"{name} is not in {folder}." if folder else f"{name} needs --instances FOLDER."
    if not row["format"]:
        return f"{problem} There is no reader for it: take it from {url}, and save it as {place / name}.json"
    return (
        f"{problem} It is {row['path']} in this clone:\n"
        f"    git clone {url} {place / row['repository']}\n"
        f"Or save that file as {place / name}{Path(row['path']).suffix}"
    )


def _load(row: dict[str, str], paths: list[Path]) -> sd.Instance:
    settings = {name: kind(row[name]) for name, kind in SETTINGS.items() if row.get(name)}
    faults = []
    for path in paths:
        try:
            instance = sd.load(path) if path.suffix == ".json" else READERS[row["format"]](path, **settings)
        except ValueError as error:
            faults.append(f"{path} cannot be read: {error}")
            continue
        if not row.get("fingerprint") or fingerprint(instance) == row["fingerprint"]:
            return _numbered(instance)
        faults.append(f"{path} holds other numbers than those that the known cost is for")
    sys.exit(f"{row['name']}: " + "; ".join(faults))


def _numbered(instance: sd.Instance) -> sd.Instance:
    """With orders named 1, 2, … whatever the file calls them, so that a plan fits every copy."""
    orders = [replace(order, id=str(number)) for number, order in enumerate(instance.orders, 1)]
    # A table of set-ups may name the orders.
    return instance if instance.setups else replace(instance, orders=orders)
