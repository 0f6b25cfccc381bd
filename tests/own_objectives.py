"""What the tests of own objectives share."""

import scheddeliv_deap as sd

BRIEF = {"seed": 1, "generations": 3, "population": 6}


def both(figures):
    return figures.parts.delivery, figures.driving


def measures(instance, plans):
    toolbox = sd.make_toolbox(instance, "paper")
    return [figures for plan in plans if (figures := toolbox.measure(toolbox.encode(plan))).feasible]
