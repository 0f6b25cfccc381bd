import sys
from pathlib import Path

import pytest
from support import PLAIN, spawn

PROGRAM = """
from scheddeliv_deap.compiled.compiling import announced
from scheddeliv_deap.compiled.decorators import kernel

@kernel
def double(x):
    return 2 * x

with announced() as compilation:
    print(double(21), compilation.happened)
"""


@pytest.mark.slow
@pytest.mark.parametrize(("pattern", "kept"), [("*.nbi", 0), ("*.nbc", 0), ("*.nbi", 40), ("*.nbc", 900)])
def test_a_damaged_file_in_the_cache_is_compiled_anew_and_replaced(monkeypatch, pattern, kept):
    monkeypatch.setenv("NUMBA_CACHE_DIR", "cache")
    Path("program.py").write_text(PROGRAM)
    assert spawn(sys.executable, "program.py").stdout == "42 True\n"
    (path,) = Path("cache").rglob(pattern)
    path.write_bytes(path.read_bytes()[:kept])
    assert [spawn(sys.executable, "program.py").stdout for _ in range(2)] == ["42 True\n", "42 False\n"]


PARTS = """
from scheddeliv_deap.compiled.decorators import inline, routine
from scheddeliv_deap.compiled.structs import Record, State, Vector

FACTOR = 2

class Item(Record):
    size: int

class Shelf(State):
    items: Vector[Item]

@inline
def scaled(x: int) -> int:
    return FACTOR * x

@routine
def offset(x: int) -> int:
    return x + 100
"""
CALLER = """
from parts import Item, Shelf, offset, scaled
from scheddeliv_deap.compiled.decorators import routine

@routine
def total(shelf: Shelf) -> int:
    return offset(scaled(shelf.items[1].size))

shelf = Shelf(items=Item.zeros(2))
shelf.items["size"] = 3, 5
print(total.routine.load(may_compile=False), total(shelf))
"""


def test_a_routine_compiles_again_only_if_something_in_it_has_changed(monkeypatch):
    """Numba itself notices only a change to the routine's own file."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", "cache")
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    Path("caller.py").write_text(CALLER)
    changes = [
        ("", "", "False 110"),
        ("x + 100", "x + 200", "True 210"),
        ("FACTOR = 2", "FACTOR = 3", "False 115"),
        ("FACTOR * x", "FACTOR + x", "False 107"),
        ("    size: int", "    weight: float\n    size: int", "False 110"),
    ]
    for old, new, printed in changes:
        Path("parts.py").write_text(PARTS.replace(old, new))
        assert spawn(sys.executable, "caller.py").stdout.strip() == printed


MANY = "from scheddeliv_deap.compiled.decorators import routine\n" + "".join(
    f"@routine\ndef add_{n}(x: int) -> int:\n    return x + {n}\n" for n in range(16)
)
LOADS_MANY = """
import many, time
from scheddeliv_deap.compiled import compiling, decorators

compiling.core_count, compiling.SECONDS_BETWEEN_LINES, here, work = lambda: 2, 0, [], compiling._work

def slowly(name):
    # Until the other process has done all the rest.
    here.append(name)
    while {waits} and len(list(compiling_root.rglob("*.nbc"))) < 15:
        time.sleep(0.05)
    work(name)

from scheddeliv_deap.compiled.cache import cache_root
compiling._work, compiling_root, compiling.sys.executable = slowly, cache_root(), {executable!r}
functions = [getattr(many, f"add_{{n}}") for n in range(16)]
decorators.load_routines(*functions)
print(len(here), sum(function(1) for function in functions))
"""


@pytest.mark.parametrize(("executable", "here"), [(sys.executable, 1), ("missing", 16)])
def test_another_process_shares_the_compiling_if_it_can_start(monkeypatch, executable, here):
    monkeypatch.setenv("NUMBA_CACHE_DIR", "cache")
    Path("many.py").write_text(MANY)
    Path("program.py").write_text(LOADS_MANY.format(executable=executable, waits=here == 1))
    done = spawn(sys.executable, "program.py")
    assert done.stdout == f"{here} 136\n"
    assert (done.stderr.count("Compiling the solver"), "Compiled 16 of 16 parts." in done.stderr) == (1, True)


@pytest.mark.slow
def test_after_the_compile_command_no_run_compiles():
    assert spawn(*PLAIN, "compile").returncode == 0
    assert "was compiled already" in spawn(*PLAIN, "compile").stdout
    program = """
import scheddeliv_deap as sd
day = sd.solve(sd.load("lunch-day"), time_limit=0.5)
sd.replan(day, now="10:00", time_limit=0.2)
sd.solve(sd.load("worked-example"), method="exact")
sd.solve(sd.load("similar-n20-m4"), time_limit=0.5)
for name in ("similar-n20-m4", "paint-plant"):
    sizes = dict(generations=60, population=120, mutation_rate=0.04)
    sd.solve(sd.load(name), method="paper", engine="compiled", seed=1, **sizes)
"""
    done = spawn(
        sys.executable,
        "-c",
        "from scheddeliv_deap.compiled.compiling import *" + program + "print(Compilation.is_announced)",
    )
    assert done.stdout == "False\n", done.stderr


def test_the_compile_command_names_a_folder_that_it_cannot_write(command, monkeypatch):
    Path("file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", "file/cache")
    status, _, err = command("compile")
    assert (status, "cache: Not a directory; name another folder in NUMBA_CACHE_DIR" in err) == (2, True)
