"""Plan production and delivery together, with a compiled genetic algorithm that plugs into DEAP.

The names in `__all__` and in `scheddeliv_deap.operators` are the public interface. All else is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from scheddeliv_deap import operators
    from scheddeliv_deap.errors import InputError, OperatorError, RunError
    from scheddeliv_deap.experiments.comparison import compare, rank, summarise
    from scheddeliv_deap.experiments.grid import GridProgress, run_grid
    from scheddeliv_deap.experiments.grid_plots import plot_boxes, plot_grid_convergence
    from scheddeliv_deap.experiments.results_table import load_results
    from scheddeliv_deap.formats.arrays import from_arrays
    from scheddeliv_deap.formats.catalogue import load, save
    from scheddeliv_deap.formats.plan_files import load_plan
    from scheddeliv_deap.generators.random_instance import generate
    from scheddeliv_deap.genetic.halloffame import EliteHallOfFame
    from scheddeliv_deap.genetic.individual import Individual, Layer
    from scheddeliv_deap.genetic.toolbox import Toolbox, make_toolbox
    from scheddeliv_deap.model.cost_parts import CostParts
    from scheddeliv_deap.model.downtime import Downtime
    from scheddeliv_deap.model.infeasible import InfeasibleError
    from scheddeliv_deap.model.instance import Instance
    from scheddeliv_deap.model.plan import Plan, Route
    from scheddeliv_deap.model.pricing import Pricing, check
    from scheddeliv_deap.model.records import Break, Location, Order, Plant, Step, Vehicle
    from scheddeliv_deap.model.steps import OrderStep
    from scheddeliv_deap.model.timetable import TimetableEntry
    from scheddeliv_deap.replanning.record import Changes
    from scheddeliv_deap.replanning.replan import replan
    from scheddeliv_deap.report.page import save_report, save_timetable
    from scheddeliv_deap.report.plots import plot_convergence, plot_front, plot_gantt, plot_routes
    from scheddeliv_deap.solving.callbacks import Generation, Progress
    from scheddeliv_deap.solving.result import Result
    from scheddeliv_deap.solving.solve import solve
    from scheddeliv_deap.solving.stored_run import load_run
    from scheddeliv_deap.storage.front_files import FrontPoint
    from scheddeliv_deap.timing.plan_figures import PlanFigures

__version__ = "0.3.0"

__all__ = [
    "Break",
    "Changes",
    "CostParts",
    "Downtime",
    "EliteHallOfFame",
    "FrontPoint",
    "Generation",
    "GridProgress",
    "Individual",
    "InfeasibleError",
    "InputError",
    "Instance",
    "Layer",
    "Location",
    "OperatorError",
    "Order",
    "OrderStep",
    "Plan",
    "PlanFigures",
    "Plant",
    "Pricing",
    "Progress",
    "Result",
    "Route",
    "RunError",
    "Step",
    "TimetableEntry",
    "Toolbox",
    "Vehicle",
    "check",
    "compare",
    "from_arrays",
    "generate",
    "load",
    "load_plan",
    "load_results",
    "load_run",
    "make_toolbox",
    "operators",
    "plot_boxes",
    "plot_convergence",
    "plot_front",
    "plot_gantt",
    "plot_grid_convergence",
    "plot_routes",
    "rank",
    "replan",
    "run_grid",
    "save",
    "save_report",
    "save_timetable",
    "solve",
    "summarise",
]

# Names load on first use, because SCOOP's launcher and `--help` import this package and need no Numba.
_HOMES = {
    "errors": ("InputError", "OperatorError", "RunError"),
    "experiments.comparison": ("compare", "rank", "summarise"),
    "experiments.grid_plots": ("plot_boxes", "plot_grid_convergence"),
    "experiments.grid": ("GridProgress", "run_grid"),
    "experiments.results_table": ("load_results",),
    "formats.arrays": ("from_arrays",),
    "formats.catalogue": ("load", "save"),
    "formats.plan_files": ("load_plan",),
    "generators.random_instance": ("generate",),
    "genetic.halloffame": ("EliteHallOfFame",),
    "genetic.individual": ("Individual", "Layer"),
    "genetic.toolbox": ("Toolbox", "make_toolbox"),
    "model.cost_parts": ("CostParts",),
    "model.downtime": ("Downtime",),
    "model.infeasible": ("InfeasibleError",),
    "model.instance": ("Instance",),
    "model.plan": ("Plan", "Route"),
    "model.pricing": ("Pricing", "check"),
    "model.records": ("Break", "Location", "Order", "Plant", "Step", "Vehicle"),
    "model.steps": ("OrderStep",),
    "model.timetable": ("TimetableEntry",),
    "replanning.record": ("Changes",),
    "report.page": ("save_report", "save_timetable"),
    "report.plots": ("plot_convergence", "plot_front", "plot_gantt", "plot_routes"),
    "solving.callbacks": ("Generation", "Progress"),
    "replanning.replan": ("replan",),
    "solving.result": ("Result",),
    "solving.solve": ("solve",),
    "solving.stored_run": ("load_run",),
    "storage.front_files": ("FrontPoint",),
    "timing.plan_figures": ("PlanFigures",),
}


def __getattr__(name: str) -> Any:
    if name == "operators":
        return import_module(f"{__name__}.operators")
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
