"""The built-in operators, to register in a toolbox, and an adapter for DEAP's."""

from scheddeliv_deap.genetic.adapter import layerwise
from scheddeliv_deap.genetic.crossover import cx_one_point, cx_pmx, cx_two_point, cx_uniform
from scheddeliv_deap.genetic.diversity import SpacedRoulette
from scheddeliv_deap.genetic.mutation import mut_2mu1, mut_2mu2, mut_per_gene, mut_shift
from scheddeliv_deap.genetic.route_crossover import cx_routes
from scheddeliv_deap.genetic.selection import Roulette

__all__ = [
    "Roulette",
    "SpacedRoulette",
    "cx_one_point",
    "cx_pmx",
    "cx_routes",
    "cx_two_point",
    "cx_uniform",
    "layerwise",
    "mut_2mu1",
    "mut_2mu2",
    "mut_per_gene",
    "mut_shift",
]
