"""Loading the compiled code that a run needs, before its clock starts or a worker asks for it."""

import time
from collections.abc import Callable, Sequence

import numpy as np

from scheddeliv_deap.baselines.choice import BASELINES
from scheddeliv_deap.bounds import lower_bound
from scheddeliv_deap.compiled.compiling import announced
from scheddeliv_deap.compiled.decorators import load_routines
from scheddeliv_deap.generators.random_instance import generate
from scheddeliv_deap.genetic.adapter import layerwise
from scheddeliv_deap.genetic.seeding import state_kept
from scheddeliv_deap.genetic.toolbox import make_toolbox
from scheddeliv_deap.model.features import is_extended
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.parallel.choice import choose_workers
from scheddeliv_deap.search import annealer, construction
from scheddeliv_deap.solving.budget import Budget
from scheddeliv_deap.solving.context import RunContext
from scheddeliv_deap.solving.engines.compiled_engine import CompiledEngine
from scheddeliv_deap.solving.methods import EXACT
from scheddeliv_deap.solving.settings import Settings
from scheddeliv_deap.timing.figures import measure


def load_kernels(instance: Instance, method: str, engine: str, bounded: bool = False) -> bool:
    """True if anything had to be compiled."""
    if method in BASELINES:
        return False
    routines: list[object] = [measure, *construction.ROUTINES] if is_extended(instance) else []
    warm_ups: list[Callable[[], None]] = [run_operators]
    if method != "paper":
        routines += annealer.ROUTINES
    if engine == "compiled":
        warm_ups.append(run_compiled_engine)
    if method == EXACT:
        warm_ups.append(lower_bound.load_proof)
    elif bounded:
        warm_ups += lower_bound.warm_ups(instance)
    return _load(routines, warm_ups)


def load_everything() -> bool:
    routines = [measure, *construction.ROUTINES, *annealer.ROUTINES]
    warm_ups = [run_compiled_engine, run_operators, run_array_operators]
    return _load(routines, [*warm_ups, lower_bound.load_driving, lower_bound.load_proof])


def _load(routines: Sequence[object], warm_ups: list[Callable[[], None]]) -> bool:
    with state_kept(), announced() as compilation:
        load_routines(*routines, warm_ups=warm_ups)
        for warm_up in warm_ups:
            warm_up()
    return compilation.happened


def run_operators() -> None:
    """A kernel compiles when it is first called, so call each on a tiny instance."""
    toolbox = make_toolbox(generate(2, 1), "paper")
    child, _ = toolbox.mate(*toolbox.population(n=2))
    toolbox.evaluate(*toolbox.mutate(child))


def run_array_operators() -> None:
    individual = make_toolbox(generate(2, 1), "paper").individual()
    individual.machines = np.array(individual.machines)
    layerwise(lambda _: None, arrays=True)(individual)


def run_compiled_engine() -> None:
    toolbox = make_toolbox(generate(2, 1), "paper").on(choose_workers(1))
    brief = Settings(seed=0, generations=1, population=2).completed(toolbox.defaults)
    CompiledEngine(toolbox, Budget(brief, time.perf_counter()), RunContext(started=0)).run()
