"""The DEAP plugin: individuals, operators, the hall of fame and the toolbox."""
