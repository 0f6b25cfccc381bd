"""One way to solve, as a grid varies it: a method, its operators and its settings."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from scheddeliv_deap.baselines.choice import BASELINES
from scheddeliv_deap.errors import InputError, within
from scheddeliv_deap.generators.random_instance import generate
from scheddeliv_deap.genetic.fitness import fitness_class
from scheddeliv_deap.genetic.naming import Operator
from scheddeliv_deap.genetic.toolbox import (
    DEFAULT_METHOD,
    MEMETIC_POPULATION,
    METHODS,
    Toolbox,
    thesis_budget,
)
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.objective_option import DISTANCE, weights_in, with_objective
from scheddeliv_deap.search.effort import offspring_moves
from scheddeliv_deap.search.params import DEFAULT_PARAMS
from scheddeliv_deap.solving import pacing
from scheddeliv_deap.solving.methods import (
    SWAPPABLE,
    operators_among,
    planner_for,
    require_engine,
    require_method,
)
from scheddeliv_deap.solving.operator_names import imported, is_imported, parsed
from scheddeliv_deap.solving.settings import Settings

NUMBERS = ("population", "generations", "time_limit", "stall", "crossover_rate", "mutation_rate")
SETTINGS = (*NUMBERS, "evaluations")
CHOICES = ("method", "engine", *SWAPPABLE, *SETTINGS)
# About what one core takes for an offspring of the paper method: a fixed part, and a part for each gene.
OFFSPRING_SECONDS = {"deap": (13e-6, 8e-9), "compiled": (3e-7, 6e-9)}
# A run that only a stall ends is taken to last so many stalls.
STALLS = 5


class Configuration(NamedTuple):
    """`choices` holds the method, and whatever else the spec states."""

    label: str
    choices: Mapping[str, Any]

    @property
    def method(self) -> str:
        return self.choices["method"]

    @property
    def engine(self) -> str:
        return self.choices.get("engine", "deap")

    def settings(self, seed: int) -> Settings:
        stated: dict[str, Any] = {name: self.choices.get(name) for name in SETTINGS}
        return Settings(seed=seed, engine=self.engine, **stated)

    def planner(self, instance: Instance, found: Mapping[str, Operator] | None = None) -> Toolbox | str:
        """The toolbox, or the baseline's name. `found` is what `main_functions` gave the caller."""
        return planner_for(instance, self.method, operators_among(self.choices), found=found)

    def adjusted(self, instance: Instance) -> Instance:
        """With the terms that its `objective` names, if any."""
        is_built_in = self.choices.get("objective") and not is_imported(self.choices["objective"])
        return with_objective(instance, self.choices["objective"]) if is_built_in else instance

    def operator_names(self) -> list[str]:
        """Without their arguments."""
        return [parsed(text)[0] for role, text in operators_among(self.choices).items() if role != "fitness"]

    def main_functions(self) -> dict[str, Operator]:
        """The operators that the caller's notebook or script defines, and that no worker could import."""
        return {name: imported(name) for name in self.operator_names() if name.startswith("__main__:")}

    def expected_seconds(self, instance: Instance) -> float:
        """A rough figure for one run on one core. It orders the runs, and starts off the time left."""
        settings, orders = self.settings(0), len(instance.orders)
        if self.method in BASELINES:
            return 1e-4 * orders
        is_memetic = self.method == "memetic"
        population = settings.population or (MEMETIC_POPULATION if is_memetic else thesis_budget(orders))
        counts = (
            settings.generations,
            settings.stall and STALLS * settings.stall,
            settings.evaluations and settings.evaluations // population,
        )
        if not settings.is_counted and (is_memetic or settings.time_limit):
            return settings.time_limit or pacing.usual_seconds(instance)
        generations = min((count for count in counts if count is not None), default=thesis_budget(orders))
        if is_memetic:
            annealings = population * (DEFAULT_PARAMS.fresh_effort + generations)
            seconds = annealings * offspring_moves(instance, DEFAULT_PARAMS) / pacing.MOVES_PER_SECOND
        else:
            fixed, per_gene = OFFSPRING_SECONDS[self.engine]
            seconds = population * (1 + generations) * (fixed + per_gene * 2 * orders)
        return min(seconds, settings.time_limit or math.inf)


def checked_choices(stated: Mapping[str, Any]) -> dict[str, Any]:
    """`stated`, without what its method has no use for, once it is known to make a run."""
    method = stated.get("method", DEFAULT_METHOD)
    require_method(method, [*METHODS, *BASELINES])
    function = operators_among(stated).get("objective")
    terms = {"objective": stated["objective"]} if "objective" in stated and not function else {}
    with within("objective"):
        weights_in(terms.get("objective", DISTANCE))
    if method in BASELINES:
        return {"method": method} | terms
    Settings(engine=stated.get("engine", "deap"))
    unused = {"method", "engine"} if method != "paper" else {"method"}
    choices = {"method": method} | {name: stated[name] for name in CHOICES if name in stated.keys() - unused}
    if function:
        _require_usable(function, choices)
    # A function may hold data for the grid's own instances, and so cannot be tried on another.
    left_out = ("objective", "fitness") if function else ()
    trial = Configuration("", {name: value for name, value in choices.items() if name not in left_out})
    require_engine(trial.planner(generate(1, 1)), trial.settings(0).engine)
    return choices


def _require_usable(function: str, choices: Mapping[str, Any]) -> None:
    with within(f"objective {function}"):
        imported(parsed(function)[0])
        if "evaluate" in choices or choices.get("engine") == "compiled":
            raise InputError("cannot go with evaluate, nor with the compiled engine")
    with within("fitness"):
        fitness_class(choices.get("fitness", "min"))
