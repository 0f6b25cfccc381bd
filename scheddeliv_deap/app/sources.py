"""Where a day's orders come from: an export with its plant file, and what was stated on the screen since."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

from scheddeliv_deap.app.folder import Folder, digest_of
from scheddeliv_deap.app.messages import for_screen
from scheddeliv_deap.errors import HELD_WARNINGS
from scheddeliv_deap.formats.catalogue import is_complete, read
from scheddeliv_deap.formats.options import Options
from scheddeliv_deap.model.day_options import allowing_unserved, without_orders
from scheddeliv_deap.model.instance import Instance


@dataclass(frozen=True, kw_only=True)
class Source:
    """`export` is its number, or None for a run of the command line. `date` is blank unless it was stated."""

    export: int | None = None
    date: str = ""
    # The digest of the plant file that it was last read with.
    plant: str = ""
    # By the id of each rush order, its row.
    added: dict[str, dict[str, str]] = field(default_factory=dict)
    cancelled: tuple[str, ...] = ()
    # By order, its new window. None stands for an open end.
    windows: dict[str, tuple[float, float | None]] = field(default_factory=dict)
    # What all drives are multiplied by.
    traffic: float = 1

    def with_present_plant(self, folder: Folder) -> "Source":
        plant = self._plant_file(folder)
        return replace(self, plant=digest_of(plant) if plant else "")

    def flags(self, folder: Folder) -> dict[str, str | bool]:
        """With these, the command line reads the export as the screen does."""
        flags: dict[str, str | bool] = {"allow_unserved": True}
        if self.date:
            flags["start_time"] = self.date
        if plant := self._plant_file(folder):
            flags["plant"] = str(plant)
        return flags

    def _plant_file(self, folder: Folder) -> Path | None:
        if self.export is None:
            return None
        export = folder.export(self.export)
        plant = folder.plant_for(export)
        return plant if plant.exists() and not is_complete(str(export)) else None


def read_source(
    folder: Folder,
    source: Source,
    warnings: list[str] | None = None,
    show: Callable[[str], None] | None = None,
    plant: Path | None = None,
) -> Instance:
    """The export with the rush orders. `warnings` and `show` get what is found even if it is refused.

    A `plant` takes the place of the stored one.
    """
    assert source.export is not None
    export, flags = folder.export(source.export), source.flags(folder)
    if plant is not None and not is_complete(str(export)):
        flags |= {
            "plant": str(plant),
            "addresses": str(folder.plant_for(export).with_name("plant-addresses.csv")),
        }
    options = Options(**flags, _folder=folder.path, _added_rows=list(source.added.values()))  # type: ignore[arg-type]
    held = HELD_WARNINGS.set([] if warnings is None else warnings)
    try:
        instance = read(export, options, show)
    finally:
        HELD_WARNINGS.reset(held)
    origin = instance._origin
    understood = tuple(for_screen(line, folder.path) for line in origin.understood)
    told = tuple(for_screen(line, folder.path) for line in origin.warnings)
    return instance._with_origin(replace(origin, understood=understood, warnings=told))


def as_stated_since(instance: Instance, source: Source, traffic: float = 1) -> Instance:
    """With the cancellations, windows and traffic of `source`. The instance has this `traffic` already."""
    if not instance._steps_of.keys().isdisjoint(source.cancelled):
        instance = without_orders(instance, source.cancelled)
    orders = []
    for order in instance.orders:
        if order.id in source.windows:
            opens, closes = source.windows[order.id]
            order = replace(
                order, earliest=opens, latest=math.inf if closes is None else closes, windows=(), due=math.inf
            )
        orders.append(order)
    vehicles = [
        replace(v, travel_factor=v.travel_factor / traffic * source.traffic) for v in instance.vehicles
    ]
    fleet = instance.vehicles if traffic == source.traffic else tuple(vehicles)
    return allowing_unserved(replace(instance, orders=tuple(orders), vehicles=fleet))


def orders_without_machine(instance: Instance) -> list[str]:
    """Such as those of a product whose times are not filled in."""
    steps = (step for step in instance._steps.values() if all(time is None for time in step.processing))
    return list(dict.fromkeys(step.key.order for step in steps))
