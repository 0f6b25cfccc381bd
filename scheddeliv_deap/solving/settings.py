"""What the caller asked of a run, checked, and completed from the method's defaults."""

import math
import secrets
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, Self

from scheddeliv_deap.errors import InputError, require_count
from scheddeliv_deap.limits import MAX_POPULATION

ENGINES = ("deap", "compiled")
# The settings that a caller can state.
STATED = (
    *("seed", "time_limit", "generations", "stall", "population", "crossover_rate", "mutation_rate"),
    *("evaluations", "engine", "bound_share"),
)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The arguments of `solve` that decide the plan. None stands for the default, or for no limit."""

    seed: int | None = None
    time_limit: float | None = None
    generations: int | None = None
    stall: int | None = None
    evaluations: int | None = None
    population: int | None = None
    crossover_rate: float | None = None
    mutation_rate: float | None = None
    engine: str = "deap"
    bound_share: float = 0.1
    # Derived, not stated. `generation_share` is a generation's share of the time limit, in a timed run only.
    offspring: int | None = None
    generation_share: float | None = None

    def __post_init__(self) -> None:
        for name, least, most in (
            ("seed", 0, None),
            ("generations", 0, None),
            ("stall", 1, None),
            ("evaluations", 1, None),
            ("population", 2, MAX_POPULATION),
        ):
            if (value := getattr(self, name)) is not None:
                require_count(name, value, least, most)
                object.__setattr__(self, name, int(value))
        if self.engine not in ENGINES:
            raise InputError(f"the engine must be one of {', '.join(ENGINES)}, not {self.engine!r}")
        if self.time_limit is not None and not (_is_number(self.time_limit) and self.time_limit > 0):
            raise InputError(f"the time limit must be a positive number of seconds, not {self.time_limit!r}")
        _require_rates(self.crossover_rate, self.mutation_rate)
        if not (_is_number(self.bound_share) and 0 <= self.bound_share <= 0.9):
            raise InputError(f"the bound's share must lie between 0 and 0.9, not {self.bound_share!r}")

    @property
    def is_counted(self) -> bool:
        """Whether it has a limit other than time."""
        return (self.generations, self.stall, self.evaluations) != (None, None, None)

    @property
    def planned_generations(self) -> float | None:
        """About how many its limits on generations and on evaluations allow."""
        limits = (
            self.generations,
            self.evaluations and self.offspring and self.evaluations / self.offspring - 1,
        )
        return min((limit for limit in limits if limit is not None), default=None)

    def completed(self, defaults: dict[str, Any], rates_vary: bool = False) -> Self:
        """Fill the gaps from a toolbox's `defaults`. Where the rates vary, each generation fills theirs."""
        rates = self.crossover_rate, self.mutation_rate
        crossover, mutation = rates if rates_vary else completed_rates(*rates, defaults)
        unlimited = self.time_limit is None and not self.is_counted
        return replace(
            self,
            seed=secrets.randbits(32) if self.seed is None else self.seed,
            generations=defaults["ngen"] if unlimited else self.generations,
            population=self.population or defaults["mu"],
            offspring=self.population or defaults["lambda_"],
            crossover_rate=crossover,
            mutation_rate=mutation,
        )


def completed_rates(
    crossover: float | None, mutation: float | None, defaults: dict[str, Any]
) -> tuple[float, float]:
    """The two rates. A default is lowered if it would add up to more than 1 with a stated rate."""
    _require_rates(crossover, mutation)
    if crossover is None:
        crossover = min(defaults["cxpb"], 1 - (mutation or 0))
    return crossover, min(defaults["mutpb"], 1 - crossover) if mutation is None else mutation


def _require_rates(crossover: float | None, mutation: float | None) -> None:
    for name, rate in (("crossover", crossover), ("mutation", mutation)):
        if rate is not None and not (_is_number(rate) and 0 <= rate <= 1):
            raise InputError(f"the {name} rate must lie between 0 and 1, not {rate!r}")
    if (crossover or 0) + (mutation or 0) > 1:
        raise InputError(
            "the crossover and mutation rates must not add up to more than 1,"
            " since DEAP makes each offspring by one or the other"
        )


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)
