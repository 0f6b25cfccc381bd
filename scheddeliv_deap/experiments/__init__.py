"""Grids of runs: their specs, their results, and the tables and figures made from those."""
