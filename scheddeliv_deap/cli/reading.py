"""The flags that say how to read an instance."""

import os
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Mapping
from functools import partial
from typing import Any

from scheddeliv_deap.formats.files import AnyPath
from scheddeliv_deap.formats.options import FILES, FLAGS, TABLES, Options
from scheddeliv_deap.model.instance import Instance


def add_reading_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("the instance").add_argument
    add("--vehicles", type=int, metavar="N", help="how many vehicles there are")
    add("--trips", metavar="N|any", help="how many trips each vehicle may make")
    add(
        "--allow-unserved",
        action="store_true",
        default=None,
        help="leave out the orders that do not fit, as few as possible",
    )
    add("--start-time", metavar="TIME", help='when the plan begins, like 08:00 or "2026-03-02 08:00"')
    add("--speed", metavar="V", help="distance per unit of time, or like 30km/h for lat and lon")
    add(
        "--roads", metavar="FILE|URL", help="drive on real roads: a map, as .osm.pbf, or your own OSRM server"
    )
    add("--profile", metavar="NAME", help="for --roads: car (default), bicycle or foot")
    add(
        "--road-factor",
        type=float,
        metavar="F",
        help="for --roads: multiply the times, for trucks or traffic",
    )
    add("--return-to-depot", action="store_true", default=None, help="count the drive back as driving time")
    add(
        "--just-in-time",
        action="store_true",
        default=None,
        help="make everything as late as its departure allows",
    )
    add(
        "--objective",
        metavar="WHAT",
        help="what matters: early-deliveries (default); little-driving, also called distance; makespan,"
        " last-delivery, last-return, max-lateness or late-orders, with the usual cost to break ties;"
        " terms to add, like makespan=10,late-orders=500; or for solve, module:function",
    )

    add = parser.add_argument_group(
        "for tables and routing files (FILE is a CSV or Excel table)"
    ).add_argument
    add(
        "--plant",
        metavar="FILE",
        help="a workbook of what seldom changes: own titles, products, routings, customers, fleet",
    )
    add(
        "--geocoder",
        metavar="FILE|URL",
        help="where to look addresses up: a map, or a Nominatim server (default: the map of --roads)",
    )
    add(
        "--addresses",
        metavar="FILE",
        help="the CSV file that keeps their coordinates (default: beside the plant file or the orders)",
    )
    add("--fleet", metavar="FILE", help="the vehicles")
    add("--setups", metavar="FILE", help="the set-up times")
    add("--downtime", metavar="FILE", help="when machines cannot work")
    add(
        "--travel",
        metavar="FILE",
        help="a table of times; or a rule, such as euclidean-truncated or great-circle",
    )
    add("--processing", metavar="FILE", help="processing times and weights, by id")
    add("--scenario", metavar="NAME", help="draw processing times and weights: short, similar or long")
    add("--machines", type=int, metavar="N", help="for --scenario (default: 4)")
    add("--scenario-seed", type=int, metavar="N", help="for --scenario (default: 0)")
    add("--encoding", metavar="NAME", help="of text files, like cp1252 or big5 (default: detected)")
    add("--decimal", metavar="MARK", help="the decimal mark, . or , (default: detected)")
    add_list_flags(parser)


def add_list_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument_group('the lists (TITLES are like "window, address, phone")').add_argument
    add("--driver-columns", metavar="TITLES", help="what drivers' lists show besides each order and its time")
    add(
        "--operator-columns",
        metavar="TITLES",
        help="what machines' lists show besides each order and its times",
    )


def read_instance(source: AnyPath | Instance, options: Mapping[str, Any]) -> Instance:
    """As `load`, but it first tells how the tables were understood."""
    from scheddeliv_deap.formats.catalogue import read

    return read(source, Options(**options), partial(print, file=sys.stderr))


def reading_options(arguments: Namespace) -> dict[str, Any]:
    """The keywords for `load`."""
    options = {name: getattr(arguments, name) for name in FLAGS}
    if arguments.command == "solve" and ":" in (arguments.objective or ""):
        options["objective"] = None  # A function changes the search, and not the instance.
    return options


def flags_to_keep(options: Mapping[str, Any]) -> dict[str, Any]:
    """Those that are stated, with each table's path such that it holds in any folder."""
    stated = {name: value for name, value in options.items() if value is not None}
    return stated | {
        name: os.path.abspath(stated[name])
        for name in (*TABLES, "plant", *FILES)
        if os.path.isfile(stated.get(name, "")) or (name == "addresses" and name in stated)
    }
