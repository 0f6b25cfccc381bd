"""Warnings for the two ways in which `improve` does not do what a user would think."""

from scheddeliv_deap.errors import LOG
from scheddeliv_deap.genetic.evaluation import Evaluator
from scheddeliv_deap.genetic.improvement import Improver
from scheddeliv_deap.genetic.naming import Operator, name_of, without_arguments
from scheddeliv_deap.genetic.own_objective import OwnEvaluator


class ImproveWarnings:
    """One toolbox's warnings, each given once."""

    def __init__(self) -> None:
        self.has_improve = False
        self.has_improved = False
        self._evaluations = 0
        self._has_named_objective = False

    def improving(self, improve: Operator, evaluate: Operator) -> None:
        """The toolbox's `map` is about to call these two."""
        self.has_improved = True
        improver, evaluator = without_arguments(improve), without_arguments(evaluate)
        if not isinstance(improver, Improver) or self._has_named_objective:
            return
        if improver.own is None:
            is_same = isinstance(evaluator, Evaluator)
        else:
            is_same = isinstance(evaluator, OwnEvaluator) and evaluator.function is improver.own.function
        if not is_same:
            self._has_named_objective = True
            LOG.warning(
                "Warning: the built-in improve lowers %s, not your objective %s, which only steers selection."
                " To anneal for yours, write it as a function of a plan's figures, for --objective or"
                " make_toolbox(objective=…). To do without the annealing, give --improve none or call"
                ' toolbox.unregister("improve").',
                improver.own.function.name if improver.own else "the built-in cost",
                name_of(evaluate),
            )

    def evaluating(self) -> None:
        """`evaluate` is called on an individual without a fitness. A second such call looks like a loop."""
        if self.has_improve and not self.has_improved:
            self._evaluations += 1
            if self._evaluations == 2:
                LOG.warning(
                    "Warning: evaluate is being called without improve, which only toolbox.map runs. Write"
                    " toolbox.map(toolbox.evaluate, individuals), or call toolbox.improve first."
                )

    def __reduce__(self) -> tuple[type, tuple[()]]:
        """Pickle as a blank object, so that a copy on a worker gives no warnings."""
        return type(self), ()
