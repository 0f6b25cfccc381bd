"""The loops that make generations: that of DEAP, and the compiled one."""
