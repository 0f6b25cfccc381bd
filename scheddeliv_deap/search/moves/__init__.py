"""The moves. Each draws a `Proposal` from a seed, and changes nothing of the solution."""
