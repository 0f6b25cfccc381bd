"""Where an instance's travel times came from, and the shapes of the roads that a plan uses."""

from dataclasses import dataclass, field

MAP_ENDINGS = (".pbf", ".osm", ".osm.bz2", ".osm.gz")
PROFILES = ("car", "bicycle", "foot")
# From the most to the least important.
STREET_KINDS = ("coast", "main", "through", "local", "service")
# In metres from its road. A place that is FAR draws a warning, and one OFF_THE_MAP is not served.
FAR, OFF_THE_MAP = 100, 1000
CREDIT = "© OpenStreetMap contributors"
LICENCE_URL = "https://www.openstreetmap.org/copyright"
# Longitude, then latitude.
Point = tuple[float, float]
# Those of one point after another, in one list.
Line = list[float]


@dataclass(frozen=True)
class Roads:
    """`source` is a map file's path or a server's URL. It is blank if neither is to be asked."""

    source: str
    profile: str = PROFILES[0]
    factor: float = 1

    @property
    def is_server(self) -> bool:
        return "://" in self.source

    def as_options(self) -> dict[str, object]:
        return {"roads": self.source, "profile": self.profile, "road_factor": self.factor}


@dataclass(frozen=True)
class Leg:
    """`profile` is blank for that of the `Roads`."""

    start: Point
    end: Point
    line: Line
    profile: str = ""


@dataclass(frozen=True)
class Shapes:
    """`streets` are those around the legs, by their kind."""

    legs: list[Leg] = field(default_factory=list)
    streets: dict[str, list[Line]] = field(default_factory=dict)
