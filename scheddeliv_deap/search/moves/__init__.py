"""The moves, a file each. `registry` lists them."""
