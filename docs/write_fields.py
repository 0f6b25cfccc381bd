"""Write fields.md from the package's table of fields: python docs/write_fields.py."""

from pathlib import Path

from scheddeliv_deap.formats.tables.fields import KINDS, SHEETS, TABLES, Field

INTRODUCTION = """# Sheets and their columns

Capitals, spaces and punctuation in a title are ignored, and `a/b` stands for either word.
A blank cell takes the field's default.
[Spreadsheets](spreadsheets.md) says how values and units are written.
"""


def row(field: Field, has_values: bool) -> str:
    name = f"`{field.name}`" + " †" * field.is_of_line * has_values
    titles = ", ".join(filter(None, (field.titles, field.later_titles)))
    cells = [name, field.help.replace("*", "`*`"), *[KINDS[field.kind].meaning] * has_values, titles]
    return f"| {' | '.join(cells)} |"


def page() -> str:
    lines = [INTRODUCTION, "| Sheet | What it holds | Also named |", "|---|---|---|"]
    lines += (row(field, False) for field in SHEETS.values() if field.name != "help")
    for sheet, vocabulary in TABLES.items():
        fields = vocabulary.described
        has_values = any(KINDS[field.kind].meaning for field in fields)
        titles = [
            "Setting" if sheet == "settings" else "Column",
            "What to put there",
            *["Value"] * has_values,
        ]
        lines += [
            "",
            f"## {sheet}",
            "",
            f"| {' | '.join(titles)} | Also titled |",
            "|---" * (len(titles) + 1) + "|",
        ]
        lines += (
            row(field._replace(is_of_line=field.is_of_line and sheet == "orders"), has_values)
            for field in fields
        )
        lines += ["", "† [The lines of one order](spreadsheets.md#order-lines) may differ in it."] * (
            sheet == "orders"
        )
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    Path(__file__).with_name("fields.md").write_text(page(), encoding="utf-8")
