import re

from support import ROOT

PACKAGE = ROOT / "scheddeliv_deap"


def test_imports_run_one_way_as_the_docs_say():
    rows = re.findall(
        r"^\| (`.*?) \|", (ROOT / "docs/architecture.md").read_text(encoding="utf-8"), re.MULTILINE
    )
    level = {name: number for number, row in enumerate(rows) for name in re.findall(r"`(\w+)", row)}
    upwards = [
        (path.name, other)
        for path in PACKAGE.rglob("*.py")
        if (own := path.relative_to(PACKAGE).parts[0].removesuffix(".py")) != "__init__"
        # Indented imports count too, but for those that only name a type.
        for other in re.findall(
            r"from scheddeliv_deap\.(\w+)",
            re.sub(r"if TYPE_CHECKING:\n(    .*\n|\n)+", "", path.read_text("utf-8")),
        )
        if other != own and level[other] >= level[own]
    ]
    assert upwards == []
