"""The router or the geocoder for a map file or a URL."""

import os
import sys

from scheddeliv_deap.errors import InputError
from scheddeliv_deap.model.roads import MAP_ENDINGS, Roads
from scheddeliv_deap.roads.geocoder import Geocoder
from scheddeliv_deap.roads.router import Router

INSTALL = """in the project's folder, run `pip install ".[roads]"`"""
USE_A_SERVER = "run an OSRM server and give its URL, like --roads http://127.0.0.1:5000"


def router_for(roads: Roads) -> Router:
    if roads.is_server:
        from scheddeliv_deap.roads.server import Server

        return Server(roads.source, roads.profile)
    _require_map(roads.source, "--roads")
    try:
        from scheddeliv_deap.roads.map_file import MapFile
    except ImportError as error:
        raise InputError(f"{roads.source}: {_how_to_install(error)}") from None
    return MapFile(roads.source, roads.profile)


def geocoder_for(source: str, count: int) -> Geocoder:
    """`count` is how many addresses it will be asked for."""
    if Roads(source).is_server:
        from scheddeliv_deap.roads.nominatim import Nominatim

        return Nominatim(source, count)
    _require_map(source, "--roads or --geocoder")
    try:
        from scheddeliv_deap.roads.map_geocoder import MapGeocoder
    except ImportError as error:
        raise InputError(f"{source}: a map file needs the extra `roads` ({error}): {INSTALL}") from None
    return MapGeocoder(source)


def _require_map(path: str, flag: str) -> None:
    if not os.path.isfile(path):
        raise InputError(f"{path}: no such map file. Give {flag} its path, or a server's URL with http://")
    if not path.lower().endswith(MAP_ENDINGS):
        raise InputError(f"{path}: a map is an OpenStreetMap file, whose name ends in .osm.pbf or .osm")


def _how_to_install(error: ImportError) -> str:
    if sys.version_info < (3, 12):
        return (
            "a map file needs the extra `roads`, and OSRM has no wheel for Python 3.11."
            f" With Python 3.12 or later, {INSTALL}. Or {USE_A_SERVER}"
        )
    return (
        f"a map file needs the extra `roads` ({error}): {INSTALL}."
        f" If that finds no wheel for your system, {USE_A_SERVER}"
    )
