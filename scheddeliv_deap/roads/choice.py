"""The router for a map file or a URL."""

import os
import sys

from scheddeliv_deap.errors import InputError
from scheddeliv_deap.model.roads import MAP_ENDINGS, Roads
from scheddeliv_deap.roads.router import Router

USE_A_SERVER = "run an OSRM server and give its URL, like --roads http://127.0.0.1:5000"


def router_for(roads: Roads) -> Router:
    if roads.is_server:
        from scheddeliv_deap.roads.server import Server

        return Server(roads.source, roads.profile)
    if not os.path.isfile(roads.source):
        raise InputError(
            f"{roads.source}: no such map file. Give --roads its path, or a server's URL with http://"
        )
    if not roads.source.lower().endswith(MAP_ENDINGS):
        raise InputError(
            f"{roads.source}: a map is an OpenStreetMap file, whose name ends in .osm.pbf or .osm"
        )
    try:
        from scheddeliv_deap.roads.map_file import MapFile
    except ImportError as error:
        raise InputError(f"{roads.source}: {_how_to_install(error)}") from None
    return MapFile(roads.source, roads.profile)


def _how_to_install(error: ImportError) -> str:
    install = """in the project's folder, run `pip install ".[roads]"`"""
    if sys.version_info < (3, 12):
        return (
            "a map file needs the extra `roads`, and OSRM has no wheel for Python 3.11."
            f" With Python 3.12 or later, {install}. Or {USE_A_SERVER}"
        )
    return (
        f"a map file needs the extra `roads` ({error}): {install}."
        f" If that finds no wheel for your system, {USE_A_SERVER}"
    )
