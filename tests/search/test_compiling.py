import ast
import sys
from pathlib import Path

import pytest
from support import spawn

from scheddeliv_deap.search.compiling import KERNEL_SOURCES, PACKAGE

DECORATORS = {"kernel", "hot_kernel", "helper", "step"}
PROGRAM = """
from scheddeliv_deap.search.compiling import announced, kernel

@kernel
def double(x):
    return 2 * x

with announced() as compilation:
    print(double(21), compilation.happened)
"""


@pytest.mark.parametrize(("pattern", "kept"), [("*.nbi", 0), ("*.nbc", 0), ("*.nbi", 40), ("*.nbc", 900)])
def test_a_damaged_file_in_the_cache_is_compiled_anew_and_replaced(monkeypatch, pattern, kept):
    monkeypatch.setenv("NUMBA_CACHE_DIR", "cache")
    Path("program.py").write_text(PROGRAM)
    assert spawn(sys.executable, "program.py").stdout == "42 True\n"
    (path,) = Path("cache").rglob(pattern)
    path.write_bytes(path.read_bytes()[:kept])
    assert [spawn(sys.executable, "program.py").stdout for _ in range(2)] == ["42 True\n", "42 False\n"]


def test_the_caches_key_covers_every_file_that_a_kernel_reads_from():
    """Numba itself notices only a change to the kernel's own file."""
    covered = {path for pattern in KERNEL_SOURCES for path in PACKAGE.glob(pattern)}
    read = set()
    for path in PACKAGE.rglob("*.py"):
        tree = ast.parse(path.read_text(encoding="utf-8"))
        compiled = [
            node
            for node in ast.walk(tree)
            if isinstance(node, ast.FunctionDef) and set(map(ast.unparse, node.decorator_list)) & DECORATORS
        ]
        used = {
            name.id for f in compiled for line in f.body for name in ast.walk(line) if hasattr(name, "id")
        }
        for node in (node for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)):
            source = PACKAGE.parent / node.module.replace(".", "/")
            if source.is_relative_to(PACKAGE):
                names = {alias.name for alias in node.names if (alias.asname or alias.name) in used}
                read |= {
                    source / f"{name}.py" if source.is_dir() else source.with_suffix(".py") for name in names
                }
    assert PACKAGE / "model/downtime.py" in read
    assert read <= covered
