"""The commands and their flags."""

import argparse
from collections.abc import Sequence
from typing import NoReturn

from scheddeliv_deap import __version__
from scheddeliv_deap.cli.reading import add_list_flags, add_reading_flags
from scheddeliv_deap.errors import InputError, suggestion
from scheddeliv_deap.solving.settings import ENGINES

INSTANCE_HELP = (
    "an Excel, ODS, CSV, JSON, VRPLIB, TSPLIB, Solomon or FJSPLIB file; a thesis cell such as short-n40-m4;"
    " worked-example, kitchen, paint-plant, lunch-day or bakery"
)
PLAN_HELP = "a plan file or an edited timetable"
NEWS_FLAGS = (
    ("--down", "MACHINE[=UNTIL]", "it is out from now; what it was making is made again"),
    ("--off", "VEHICLE[=UNTIL]", "it starts no further trip"),
    (
        "--finished",
        "ORDER[:STEP]=TIME",
        "its making ran late, and ended or will end then (default: the step begun last)",
    ),
    ("--left", "VEHICLE=TIME", "its trip ran late, and left or will leave then"),
    ("--delivered", "ORDER=TIME", "its trip runs late from this stop, reached then"),
    ("--absent", "ORDER", "its customer is absent, so it comes back to the plant"),
    (
        "--broken",
        "VEHICLE[=TIME]",
        "it has broken down; its load is made again, or is back at the plant at TIME",
    ),
)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see `{self.prog} --help`)")


def parse(words: Sequence[str]) -> argparse.Namespace:
    """The parsed command line. `solve` is the command unless the first word names another."""
    parser = _Parser(prog="scheddeliv", allow_abbrev=False)
    commands = parser.add_subparsers(dest="command", required=True)
    for name, describe in COMMANDS.items():
        describe(commands.add_parser(name, description=describe.__doc__, allow_abbrev=False))
    named = bool(words) and words[0] in COMMANDS
    arguments, unknown = parser.parse_known_args(words if named else ["solve", *words])
    # argparse settles an optional positional as soon as it meets a flag.
    late = {"replan": "instance", "report": "plan"}.get(arguments.command)
    if late and getattr(arguments, late) is None and unknown and not unknown[0].startswith("-"):
        setattr(arguments, late, unknown.pop(0))
    if unknown:
        hint = "" if named else suggestion(words[0], COMMANDS)
        parser.error(f"unrecognized arguments: {' '.join(unknown)}{hint}")
    return arguments


def _solve(parser: argparse.ArgumentParser) -> None:
    """Plan production and delivery together."""
    parser.usage = "scheddeliv [solve] [INSTANCE] [options]"
    parser.epilog = (
        "Other commands, each with its own --help: serve; template FILE; replan DIR; check DIR PLAN;"
        " report DIR; grid SPEC; generate; compile."
        " Exit status: 0 done, 1 failed, 2 bad input, 130 interrupted."
    )
    add = parser.add_argument
    add("instance", nargs="?", metavar="INSTANCE", help=f"{INSTANCE_HELP} (default: short-n40-m4)")
    add("--resume", metavar="DIR", help="go on with the interrupted or killed run in this folder")
    add("--version", action="version", version=f"scheddeliv-deap {__version__}")
    _search(parser)


def _replan(parser: argparse.ArgumentParser) -> None:
    """Plan the rest of a day again. What has begun stays, and the old folder is not touched."""
    parser.usage = "scheddeliv replan DIR [INSTANCE] --now TIME [options]"
    add = parser.add_argument
    add("folder", metavar="DIR", help="the folder of the plan that is being carried out")
    add(
        "instance",
        nargs="?",
        metavar="INSTANCE",
        help="the updated orders, read with that run's flags (default: unchanged)",
    )
    add = parser.add_argument_group(
        "what has happened (each flag that takes a name can be repeated)"
    ).add_argument
    add("--now", required=True, metavar="TIME", help="like 10:30, or a number if the run has no start time")
    for name, value, meaning in NEWS_FLAGS:
        add(name, action="append", metavar=value, help=meaning)
    add(
        "--plan", metavar="PLAN", help=f"what is being carried out in place of the folder's plan: {PLAN_HELP}"
    )
    add = parser.add_argument_group("what may change").add_argument
    add("--lock-until", metavar="TIME", help="the plan stays as it is until then")
    add("--lock", action="append", metavar="VEHICLE", help="its trips stay as they are")
    add("--free-edits", action="store_true", help="the search may undo what was edited or pinned by hand")
    add("--change-cost", type=float, metavar="C", help="what each change to the old plan must save")
    _search(parser)


def _search(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--method",
        choices=("memetic", "paper", "wspt", "wspt-nearest", "dispatch", "exact"),
        help="default: memetic",
    )
    add("--start", metavar="PLAN", help=f"{PLAN_HELP} to start from; it may lack orders, or have too many")
    add("--bound-share", type=float, metavar="P", help="the most time for the lower bound (default: 0.1)")
    add("--seed", type=int, metavar="N", help="default: drawn at random, and recorded")
    add("--out", metavar="DIR", help="a new or empty folder for the results (default: a new one under runs/)")
    add("--workers", type=int, metavar="N", help="threads (default: all cores; under SCOOP, use its -n)")
    add("--quiet", action="store_true", help="show no progress")
    add_reading_flags(parser)

    add = parser.add_argument_group(
        "stopping (at the first limit met; with none, the method's own)"
    ).add_argument
    add("--time-limit", type=float, metavar="S", help="seconds, counted from the start of the program")
    add("--generations", type=int, metavar="N")
    add("--stall", type=int, metavar="N", help="generations without a better plan")
    add("--evaluations", type=int, metavar="N", help="individuals evaluated")

    add = parser.add_argument_group(
        "genetic algorithm (OP is a built-in name or module:function, or like 'tournament(tournsize=5)')"
    ).add_argument
    add("--engine", choices=ENGINES, help="default: deap; compiled is faster, for --method paper only")
    add("--population", type=int, metavar="N")
    add("--crossover-rate", type=float, metavar="P")
    add("--mutation-rate", type=float, metavar="P")
    add("--mate", metavar="OP", help="pmx, one-point, two-point, uniform or routes")
    add("--mutate", metavar="OP", help="2mu2, 2mu1, shift or per-gene")
    add(
        "--select",
        metavar="OP",
        help="roulette, roulette-parent, roulette-full, roulette-spaced, tournament, best or nsga2",
    )
    add(
        "--evaluate",
        metavar="OP",
        help="cost, or a function of (individual, toolbox), which is not annealed for",
    )
    add("--fitness", metavar="DIRECTIONS", help="min or max for each objective, like min,min (default: min)")
    add(
        "--improve",
        metavar="OP",
        help="anneal, like 'anneal(effort=2)', or none (default: anneal for memetic)",
    )


def _grid(parser: argparse.ArgumentParser) -> None:
    """Make every run of a spec. The same command takes a stopped grid up again."""
    add = parser.add_argument
    specs = "a TOML file, or thesis, thesis-quick or parameters (default: %(default)s)"
    add("spec", nargs="?", default="thesis", metavar="SPEC", help=specs)
    add("--out", metavar="DIR", help="the folder for the results (default: runs/grid-NAME)")
    add("--engine", choices=ENGINES, help="for every run of the method paper (default: the spec's, or deap)")
    add("--workers", type=int, metavar="N", help="processes (default: all cores; under SCOOP, use its -n)")
    add("--quiet", action="store_true", help="show no progress")


def _check(parser: argparse.ArgumentParser) -> None:
    """Price a plan, and list the rules that it breaks. Exit status 1 if it breaks any."""
    parser.add_argument("instance", metavar="DIR|INSTANCE", help=f"a run's folder; or {INSTANCE_HELP}")
    parser.add_argument("plan", metavar="PLAN", help=PLAN_HELP)
    parser.add_argument(
        "--timetable", metavar="FILE", help="a new .csv or .xlsx file for the plan's timetable"
    )
    add_reading_flags(parser)


def _report(parser: argparse.ArgumentParser) -> None:
    """Write the report of a run again, or that of an edited plan, with its breaches of the rules marked."""
    add = parser.add_argument
    add("folder", metavar="DIR", help="a run's folder")
    add("plan", nargs="?", metavar="PLAN", help=f"{PLAN_HELP} (default: the folder's plan.json)")
    add(
        "--out",
        metavar="FILE",
        help="a new file (default: the folder's report.html, or PLAN with the ending .html)",
    )
    add_list_flags(parser)


def _template(parser: argparse.ArgumentParser) -> None:
    """Write a spreadsheet to put your orders in, or draft a plant file for an export of your own."""
    add = parser.add_argument
    add(
        "file",
        nargs="?",
        metavar="FILE",
        help="a new .xlsx or .csv file (default: orders.xlsx, or plant.xlsx)",
    )
    add("--from", dest="export", metavar="EXPORT", help="draft a plant file for this table of orders")
    add("--encoding", metavar="NAME", help="of the export, like cp1252 or big5 (default: detected)")


def _generate(parser: argparse.ArgumentParser) -> None:
    """Write a random instance. The same flags give the same instance."""
    add = parser.add_argument
    add("--orders", type=int, default=40, metavar="N", help="default: %(default)s")
    add("--machines", type=int, default=4, metavar="N", help="default: %(default)s")
    add("--vehicles", type=int, metavar="N", help="default: as in the thesis, and one per 30 orders past 160")
    add(
        "--scenario",
        default="similar",
        help="processing times: short, similar or long (default: %(default)s)",
    )
    add("--layout", default="uniform", help="customers: uniform or clustered (default: %(default)s)")
    add(
        "--fields",
        nargs="+",
        default=(),
        metavar="NAME",
        help="some of eligibility, release, setups, capacity, unload, windows, due, vehicle-costs, return and"
        " great-circle, or all for those ten; some of trips, loading, shifts, downtime, shelf-life, skills,"
        " skip, notes and roads, or day for all so far; some of steps, batches, max-wait and used-at;"
        " or shop for all so far; some of travel-factors, parking, plants, breaks, second-windows, units,"
        " pickups, max-orders and max-duration, or fleet for those and day; or whole for every one"
        " (default: none)",
    )
    add("--seed", type=int, default=0, metavar="N", help="default: %(default)s")
    add("--out", metavar="FILE", help="a new file (default: standard output)")


def _serve(parser: argparse.ArgumentParser) -> None:
    """Run the day on a screen, in a browser on this computer. It needs the extra `app`."""
    add = parser.add_argument
    add(
        "folder",
        nargs="?",
        default="dispatch",
        metavar="FOLDER",
        help="where it keeps all (default: %(default)s)",
    )
    add("--port", type=int, default=0, metavar="N", help="default: any that is free")


def _compile(_: argparse.ArgumentParser) -> None:
    """Compile all of the solver now, so that no run has to. NUMBA_CACHE_DIR can name the folder."""


COMMANDS = {
    "solve": _solve,
    "replan": _replan,
    "grid": _grid,
    "check": _check,
    "generate": _generate,
    "report": _report,
    "template": _template,
    "compile": _compile,
    "serve": _serve,
}
