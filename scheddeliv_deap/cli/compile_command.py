"""`scheddeliv compile`."""

from argparse import Namespace

from scheddeliv_deap.cli.main import DONE
from scheddeliv_deap.compiled.cache import cache_root, require_writable_cache
from scheddeliv_deap.solving.compiling import load_everything


def execute(_: Namespace) -> int:
    require_writable_cache()
    state = "is now compiled" if load_everything() else "was compiled already"
    print(f"The solver {state}, in {cache_root()}")
    return DONE
