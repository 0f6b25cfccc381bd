"""The toolbox that `eaMuPlusLambda` runs on."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable
from functools import partial
from typing import Any

from deap import base, tools

from scheddeliv_deap.errors import LOG, InputError, suggestion
from scheddeliv_deap.genetic import encoding
from scheddeliv_deap.genetic.adapter import layerwise
from scheddeliv_deap.genetic.crossover import cx_pmx
from scheddeliv_deap.genetic.diversity import SpacedRoulette
from scheddeliv_deap.genetic.evaluation import Evaluator, Measure
from scheddeliv_deap.genetic.evaluation_map import EvaluationMap
from scheddeliv_deap.genetic.first_population import constructed_individual, constructed_population
from scheddeliv_deap.genetic.fitness import Fitness, directions_of, fitness_class, require_fitness_class
from scheddeliv_deap.genetic.guard import CHECKS, Guarded, Registered
from scheddeliv_deap.genetic.halloffame import EliteHallOfFame
from scheddeliv_deap.genetic.improve_warnings import ImproveWarnings
from scheddeliv_deap.genetic.improvement import Improver
from scheddeliv_deap.genetic.individual import Individual, clone
from scheddeliv_deap.genetic.mutation import mut_2mu1, mut_2mu2
from scheddeliv_deap.genetic.naming import is_built_in, name_of, without_arguments
from scheddeliv_deap.genetic.own_objective import OwnEvaluator
from scheddeliv_deap.genetic.route_crossover import cx_routes
from scheddeliv_deap.genetic.selection import Roulette
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.solvability import require_solvable
from scheddeliv_deap.parallel.choice import choose_workers, workers_behind
from scheddeliv_deap.parallel.workers import Workers
from scheddeliv_deap.search.effort import has_regions
from scheddeliv_deap.timing.plan_figures import PlanFigures

METHODS = ("memetic", "paper")
DEFAULT_METHOD = "memetic"
MEMETIC_POPULATION = 16
FOR_LISTS = ("deap.tools.crossover:", "deap.tools.mutation:")
MAXIMISERS = ("deap.tools.selection:selRoulette", "deap.tools.selection:selStochasticUniversalSampling")
WITHOUT_ARGUMENTS = (Evaluator, OwnEvaluator, SpacedRoulette)


class Toolbox(base.Toolbox):
    """A DEAP toolbox for one instance. Get one from `make_toolbox`.

    It comes with these entries:

    - `individual()` and `population(n)` make individuals, and `clone(individual)` copies one.
    - `mate(a, b)`, `mutate(individual)` and `select(individuals, k)` are the genetic operators.
    - `evaluate(individual)` returns `(cost,)`, or the values of your objective. An infeasible plan scores
      worse than every feasible one.
    - `improve(individual, **parameters)` is the annealing. Only the memetic method has it.
    - `map(evaluate, individuals)` improves and evaluates in batches, on the workers.
    - `measure(individual)` returns the `PlanFigures` of its plan.
    - `encode(plan)` and `decode(individual)` convert between a `Plan` and an `Individual`.
    - `halloffame(maxsize)` makes an `EliteHallOfFame`.

    Attributes:
        instance: The problem.
        method: "memetic" or "paper".
        fitness: The class of its individuals' fitness.
        defaults: The method's `mu`, `lambda_`, `cxpb`, `mutpb` and `ngen`, for `eaMuPlusLambda`.
    """

    def __init__(self, instance: Instance, method: str, fitness: type = Fitness) -> None:
        self.instance = instance
        self.method = method
        self.fitness: Any = fitness
        self.defaults: dict[str, Any] = {}
        self._warnings = ImproveWarnings()
        self._own: OwnEvaluator | None = None
        super().__init__()

    def register(self, alias: str, function: Callable[..., Any], *args: Any, **kargs: Any) -> None:
        """Add or replace an entry, as in DEAP.

        What a swapped operator returns is checked. DEAP's own crossovers and mutations are applied to each
        layer in turn. Keywords for the built-in `improve` set the annealing's parameters.

        Args:
            alias: The entry's name, such as "mutate".
            function: What the entry calls.
            *args: Arguments to pass before those of each call.
            **kargs: Keywords to pass with each call.
        """
        bare, name = without_arguments(function), name_of(function)
        if alias in ("mate", "mutate") and name.startswith(FOR_LISTS) and not isinstance(bare, layerwise):
            function = layerwise(function)
        if alias == "select" and name in MAXIMISERS and self.fitness.weights[0] < 0:
            LOG.warning(
                "%s cannot minimise, and will favour the worst plans. Use our roulette instead.", name
            )
        if isinstance(bare, Improver):
            function, args, kargs = _with_parameters(partial(function, *args, **kargs)), (), {}
        super().register(alias, function, *args, **kargs)
        if isinstance(bare, WITHOUT_ARGUMENTS) and (args or kargs or _has_arguments(function)):
            LOG.warning("Warning: the built-in %s takes no arguments, and a run ignores them.", alias)
        if alias == "map":
            registered = self._recast(alias, EvaluationMap)
            registered.toolbox, registered.workers = self, workers_behind(bare)
        elif alias in CHECKS:
            # Built-in operators are not checked. Those that run for every offspring stay plain partials.
            built_in = Registered if alias in ("evaluate", "improve") else partial
            is_trusted = is_built_in(function) or isinstance(bare, OwnEvaluator)
            self._recast(alias, built_in if is_trusted else Guarded).warnings = self._warnings
        self._warnings.has_improve = hasattr(self, "improve")

    def unregister(self, alias: str) -> None:
        """Remove an entry, as in DEAP.

        Args:
            alias: The entry's name, such as "improve".
        """
        super().unregister(alias)
        self._warnings.has_improve = hasattr(self, "improve")

    def on(self, workers: Workers) -> Toolbox:
        """A copy that evaluates on `workers`, unless the user has registered a `map` of another kind.

        :meta private:
        """
        twin = copy.copy(self)
        twin.register("map", self.map.func, *self.map.args, **self.map.keywords)
        twin.map.workers = self.map.workers and workers
        return twin

    def _recast(self, alias: str, kind: type[partial]) -> Any:
        """Register anew as `kind`, without the copy that DEAP takes of a callable object's attributes."""
        plain = getattr(self, alias)
        recast: Any = kind(plain.func, *plain.args, **plain.keywords)
        recast.__name__, recast.__doc__ = alias, plain.__doc__
        setattr(self, alias, recast)
        return recast


def _with_parameters(improve: partial) -> Improver:
    """Other arguments have always been ignored, and so is a parameter that a later release drops."""
    stated: dict[str, Any] = {}
    while isinstance(improve, partial):
        stated = improve.keywords | stated | ({"those without a name": None} if improve.args else {})
        improve = improve.func  # type: ignore[assignment]
    known = vars(improve.params)
    for name in sorted(stated.keys() - known.keys()):
        del stated[name]
        LOG.warning(
            "Warning: the built-in improve takes no arguments but its parameters, and ignores %s%s.",
            name,
            suggestion(name, known),
        )
    return improve.with_parameters(stated) if stated else improve


def _has_arguments(function: Callable[..., Any]) -> bool:
    return isinstance(function, partial) and bool(
        function.args or function.keywords or _has_arguments(function.func)
    )


def make_toolbox(
    instance: Instance,
    method: str = DEFAULT_METHOD,
    *,
    fitness: type | None = None,
    objective: Callable[[PlanFigures], Any] | None = None,
) -> Toolbox:
    """Make a DEAP toolbox with a method's individuals and operators.

    Args:
        instance: The problem.
        method: "memetic", or "paper" for the thesis's genetic algorithm.
        fitness: Any subclass of `deap.base.Fitness`. Unless it minimises one value, give an `objective`
            or register an `evaluate` to suit it.
        objective: A function of a plan's `PlanFigures`, which the annealing then minimises. It returns a
            number, or a tuple of them for a front. Numba compiles it, and keeps the values that its global
            variables have now.

    Returns:
        A toolbox to pass to `solve`, or to one of DEAP's loops.

    Raises:
        InputError: The method or the fitness cannot be used, or the instance plainly has no feasible plan.
        OperatorError: The objective fails, or returns something else.
    """
    if method not in METHODS:
        known = ", ".join(METHODS)
        raise InputError(f"a toolbox's method is one of {known}, not {method!r}{suggestion(method, METHODS)}")
    if fitness is not None:
        require_fitness_class(fitness)
    require_solvable(instance)
    own = None if objective is None else _own_evaluator(instance, objective, fitness)
    toolbox = Toolbox(
        instance, method, fitness or fitness_class(directions_of(own.weights) if own else "min")
    )
    toolbox._own = own
    toolbox.register("encode", _individual, toolbox.fitness, partial(encoding.encode, instance))
    toolbox.register("decode", encoding.decode_unpostponed if own else encoding.decode, instance)
    toolbox.register("clone", clone)
    toolbox.register("mate", cx_pmx)
    toolbox.register("mutate", mut_2mu2)
    toolbox.register("evaluate", own or Evaluator(instance))
    toolbox.register("measure", Measure(instance))
    toolbox.register("map", choose_workers())
    (_equip_paper if method == "paper" else _equip_memetic)(toolbox, instance)
    if own and len(own.weights) > 1:
        toolbox.register("select", tools.selNSGA2)
    toolbox.register("halloffame", _hall_of_fame, toolbox.defaults["mu"])
    return toolbox


def _own_evaluator(instance: Instance, objective: Any, fitness: Any) -> OwnEvaluator:
    if not callable(objective):
        hint = "; for a built-in term, use load(…, objective=…)" if isinstance(objective, str | dict) else ""
        raise InputError(f"objective must be a function of a plan's figures, not {objective!r:.60}{hint}")
    own = OwnEvaluator(instance, objective, fitness and fitness.weights)
    own.function.warn_if_slow()
    return own


def _equip_paper(toolbox: Toolbox, instance: Instance) -> None:
    shape, size = encoding.shape_of(instance), thesis_budget(len(instance.orders))
    toolbox.defaults = {"mu": size, "lambda_": size, "cxpb": 0.95, "mutpb": 0.005, "ngen": size}
    toolbox.register("individual", _individual, toolbox.fitness, partial(encoding.random_individual, shape))
    toolbox.register(
        "population", _population, toolbox.fitness, partial(encoding.random_population, shape), size
    )
    toolbox.register("select", Roulette())


def _equip_memetic(toolbox: Toolbox, instance: Instance) -> None:
    size = MEMETIC_POPULATION
    # The rates add up to 1, since an offspring that is a mere copy would leave its worker idle.
    toolbox.defaults = {"mu": size, "lambda_": size, "cxpb": 0.5, "mutpb": 0.5, "ngen": 20}
    toolbox.register("individual", _individual, toolbox.fitness, partial(constructed_individual, instance))
    toolbox.register(
        "population", _population, toolbox.fitness, partial(constructed_population, instance), size
    )
    if has_regions(instance):
        # Their changes lie close together, so that a small region covers them.
        toolbox.register("mate", cx_routes)
        toolbox.register("mutate", mut_2mu1)
    toolbox.register("select", SpacedRoulette())
    toolbox.register("improve", Improver(instance, own=toolbox._own))


def _individual(
    fitness: type, make: Callable[..., Individual], *arguments: Any, **options: Any
) -> Individual:
    individual = make(*arguments, **options)
    individual.fitness = fitness()
    return individual


def _population(
    fitness: type, make: Callable[[int], list[Individual]], usual: int, n: int | None = None
) -> list[Individual]:
    population = make(usual if n is None else n)
    for individual in population:
        individual.fitness = fitness()
    return population


def _hall_of_fame(usual: int, maxsize: int | None = None) -> EliteHallOfFame:
    return EliteHallOfFame(usual if maxsize is None else maxsize)


def thesis_budget(orders: int) -> int:
    """Population and generations: 1000, and 1000 more each time 10 must double to reach `orders`."""
    return 1000 * (1 + max(0, math.ceil(math.log2(orders / 10))))
