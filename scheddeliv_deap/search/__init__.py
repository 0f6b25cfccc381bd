"""The annealing: one loop, moves that propose, one evaluator, and one function that applies."""
