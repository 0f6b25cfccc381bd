"""The sheet `headings`: the words of the lists in the plant's own language."""

from scheddeliv_deap.formats.findings import explain
from scheddeliv_deap.formats.tables.cells.words import note_text
from scheddeliv_deap.formats.tables.columns.conventions import Conventions
from scheddeliv_deap.formats.tables.columns.reader import Columns
from scheddeliv_deap.formats.tables.fields import TABLES
from scheddeliv_deap.formats.tables.table import Table
from scheddeliv_deap.wording import counted


def read_headings(table: Table) -> dict[str, str]:
    """A row without a translation has no effect."""
    columns = Columns(table, TABLES["headings"], "heading", Conventions())
    rows = zip(columns.names("heading"), columns.optional("translation", note_text), strict=True)
    if headings := {heading: text for heading, text in rows if text}:
        explain(f"Read {table.source}: {counted(len(headings), 'heading')}")
    return headings
