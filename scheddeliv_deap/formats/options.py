"""What a caller says about an instance, beyond what its file holds."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from scheddeliv_deap.errors import InputError, require_count, require_type, within
from scheddeliv_deap.formats.files import is_inside
from scheddeliv_deap.model.day_options import trips_in
from scheddeliv_deap.model.objective_option import weights_in
from scheddeliv_deap.model.roads import MAP_ENDINGS, PROFILES, Roads

# The options that are a path or a DataFrame. `travel` may be the name of a rule instead.
TABLES = ("fleet", "setups", "downtime", "processing", "travel")
# The options that choose the columns of the lists.
LISTS = ("driver_columns", "operator_columns")
ROAD_OPTIONS = ("roads", "profile", "road_factor")
# The options and settings that name a file or a server.
FILES = ("roads", "geocoder", "addresses")
ROAD_FACTORS = (0.1, 10)


@dataclass(frozen=True, kw_only=True, eq=False)
class Options:
    """The keyword arguments of `load`, which the command has as flags. None stands for not stated."""

    plant: Any = None
    vehicles: int | None = None
    fleet: Any = None
    setups: Any = None
    downtime: Any = None
    processing: Any = None
    travel: Any = None
    scenario: str | None = None
    machines: int | None = None
    scenario_seed: int | None = None
    start_time: Any = None
    speed: float | str | None = None
    roads: Any = None
    profile: str | None = None
    road_factor: float | None = None
    geocoder: Any = None
    addresses: Any = None
    return_to_depot: bool | None = None
    just_in_time: bool | None = None
    objective: str | Mapping[str, float] | None = None
    trips: int | str | None = None
    allow_unserved: bool | None = None
    encoding: str | None = None
    decimal: str | None = None
    driver_columns: str | Sequence[str] | None = None
    operator_columns: str | Sequence[str] | None = None
    # No flags. The folder within which the tables may name files; and further rows of orders, by title.
    _folder: Path | None = None
    _added_rows: Sequence[Mapping[str, str]] = ()

    def __post_init__(self) -> None:
        if self.objective is not None:
            try:
                weights_in(self.objective)
            except InputError as error:
                raise InputError(f"--objective {error}") from None
        if self.trips is not None:
            with within("--trips"):
                trips_in(self.trips)
        for name in (name for name in FILES if getattr(self, name) is not None):
            require_type(name, getattr(self, name), str, os.PathLike)
        if self.roads is not None and self.travel is not None:
            raise InputError("give --roads or --travel, not both")
        if (
            self.geocoder is not None
            and not Roads(source := str(self.geocoder).lower()).is_server
            and not source.endswith(MAP_ENDINGS)
        ):
            raise InputError(f"--geocoder must be a map, as .osm.pbf, or a server's URL, not {self.geocoder}")
        if self.addresses is not None and not str(self.addresses).lower().endswith(".csv"):
            raise InputError(f"--addresses must name a file that ends in .csv, not {self.addresses}")
        if self.profile not in (None, *PROFILES):
            raise InputError(f"--profile must be one of {', '.join(PROFILES)}, not {self.profile!r}")
        if self.road_factor is not None:
            require_type("road_factor", self.road_factor, int, float)
            if not ROAD_FACTORS[0] <= self.road_factor <= ROAD_FACTORS[1]:
                span = f"from {ROAD_FACTORS[0]} to {ROAD_FACTORS[1]}"
                raise InputError(
                    f"--road-factor must be {span}, like 1.3 for 30% longer, not {self.road_factor}"
                )
        if self.decimal not in (None, ".", ","):
            raise InputError(f"--decimal must be '.' or ',', not {self.decimal!r}")
        if self.encoding is not None:
            try:
                "a".encode(self.encoding)
            except (LookupError, TypeError, ValueError):
                raise InputError(f"--encoding: {self.encoding!r} is not a known encoding") from None
        if self.scenario is not None and self.processing is not None:
            raise InputError("give --processing or --scenario, not both")
        if self.scenario is None and (self.machines is not None or self.scenario_seed is not None):
            raise InputError("--machines and --scenario-seed are for --scenario, which is missing")
        if self.scenario_seed is not None:
            require_count("--scenario-seed", self.scenario_seed, 0, 2**32 - 1)

    @property
    def is_for_distance(self) -> bool:
        return self.objective is not None and not weights_in(self.objective)

    def stated(self) -> list[str]:
        return [name for name in FLAGS if getattr(self, name) is not None]

    def require_inside(self, source: str, settings: Mapping[str, Any]) -> None:
        """Refuse a setting that names a server, or a file outside `_folder`."""
        for name in (name for name in FILES if self._folder and name in settings):
            if Roads(settings[name]).is_server or not is_inside(settings[name], self._folder):
                raise InputError(
                    f"{source}: the setting `{name}` must name a file in the screen's folder, since the"
                    " screen reads no other and asks no server"
                )


FLAGS = tuple(part.name for part in fields(Options) if not part.name.startswith("_"))


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def titles_in(value: str | Sequence[str]) -> tuple[str, ...]:
    """From a list, or from text with commas or semicolons between the titles."""
    require_type("a choice of columns", value, str, list, tuple)
    if isinstance(value, str):
        value = re.split("[;\uff1b]" if re.search("[;\uff1b]", value) else "[,\uff0c\u3001]", value)
    return tuple(filter(None, (str(title).strip() for title in value)))
