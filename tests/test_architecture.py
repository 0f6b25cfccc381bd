import ast
import re
from graphlib import CycleError, TopologicalSorter

import pytest
from support import ROOT

PACKAGE = ROOT / "scheddeliv_deap"


def test_imports_run_one_way_as_the_docs_say():
    rows = re.findall(
        r"^\| (`.*?) \|", (ROOT / "docs/architecture.md").read_text(encoding="utf-8"), re.MULTILINE
    )
    level = {name: number for number, row in enumerate(rows) for name in re.findall(r"`([\w/]+)", row)}

    def entry(parts):
        """A file's own row, or else its package's."""
        return "/".join(parts[:2]) if "/".join(parts[:2]) in level else parts[0]

    upwards = [
        (path.name, other)
        for path in PACKAGE.rglob("*.py")
        if (own := entry(path.relative_to(PACKAGE).with_suffix("").parts)) != "__init__"
        # Indented imports count too, but for those that only name a type.
        for module in re.findall(
            r"from scheddeliv_deap\.([\w.]+)",
            re.sub(r"if TYPE_CHECKING:\n(    .*\n|\n)+", "", path.read_text("utf-8")),
        )
        if (other := entry(module.split("."))) != own and level[other] >= level[own]
    ]
    assert upwards == []


def imports_in(source, module):
    """Every name that is imported anywhere in `source`, in full, and the modules that they come from."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            package = module.split(".")[: -node.level] if node.level else []
            origin = ".".join(filter(None, [*package, node.module]))
            yield origin
            yield from (f"{origin}.{alias.name}" for alias in node.names)


def circle_among(sources):
    """Modules that import each other in a circle, or None. `sources` has the text of each by its name."""
    graph = {module: sources.keys() & set(imports_in(text, module)) for module, text in sources.items()}
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return error.args[1]
    return None


def test_no_modules_import_each_other_in_a_circle():
    # The top `__init__` loads each public name on first use, and the others import nothing.
    modules = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts): path.read_text("utf-8")
        for path in PACKAGE.rglob("*.py")
        if path.name != "__init__.py"
    }
    assert circle_among(modules) is None
    for path in PACKAGE.glob("*/**/__init__.py"):
        assert list(imports_in(path.read_text("utf-8"), path.parent.name)) == [], path


@pytest.mark.parametrize(
    "back",
    [
        "import p.a",
        "from p import a",
        "from . import a",
        "if TYPE_CHECKING:\n    from p.a import A",
        "def f():\n    from .a import A",
    ],
)
def test_a_circle_is_found_however_it_is_written(back):
    assert set(circle_among({"p.a": "from p.b import B", "p.b": back})) == {"p.a", "p.b"}
    assert circle_among({"p.a": "", "p.b": back}) is None


def test_every_package_is_installed():
    listed = (ROOT / "setup.cfg").read_text("utf-8").split()
    found = [".".join(path.parent.relative_to(ROOT).parts) for path in PACKAGE.rglob("__init__.py")]
    assert [name for name in found if name not in listed] == []
