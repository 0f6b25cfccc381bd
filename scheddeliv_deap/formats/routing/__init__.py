"""The files of routing benchmarks: TSPLIB, VRPLIB and Solomon."""
