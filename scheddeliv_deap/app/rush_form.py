"""The form for a rush order: the columns of the day's export, with what can be filled in beforehand."""

from contextlib import suppress
from typing import NamedTuple

from scheddeliv_deap.app.folder import Folder
from scheddeliv_deap.app.plant_sheets import MOST_CHOICES, readable_plant, tables_of
from scheddeliv_deap.app.sources import Source
from scheddeliv_deap.errors import InputError
from scheddeliv_deap.formats.findings import Findings, collecting
from scheddeliv_deap.formats.note_roles import ADDRESS, CUSTOMER, PHONE, PRODUCT, role_of
from scheddeliv_deap.formats.plant import Sheets
from scheddeliv_deap.formats.tables.cells.words import note_text
from scheddeliv_deap.formats.tables.columns.conventions import IGNORE
from scheddeliv_deap.formats.tables.fields import ORDERS, PLACES
from scheddeliv_deap.formats.templates.samples import Sample, samples_of

SHEET_OF = {CUSTOMER: "customers", PRODUCT: "products"}


class Entry(NamedTuple):
    """`by_customer` has each customer's cell, if the column holds a place or a phone number."""

    title: str
    is_id: bool
    is_customer: bool
    choices: list[str]
    by_customer: dict[str, str]


def rush_form(folder: Folder, source: Source) -> list[Entry]:
    """It is empty if the day was not read from a table."""
    with suppress(InputError), collecting(Findings("")):
        if source.export is not None:
            export = folder.export(source.export)
            table = tables_of(folder, export)[0]["orders"]
            return _entries(samples_of(table), readable_plant(folder.plant_for(export)))
    return []


def _entries(samples: list[Sample], plant: Sheets) -> list[Entry]:
    meanings = {each: plant.conventions.meanings(each.title, ORDERS)[0] for each in samples}
    roles = {each: meaning.role or role_of(each.title) for each, meaning in meanings.items()}
    customer, entries = next((each for each in samples if roles[each] == CUSTOMER), None), []
    for sample in (each for each in samples if meanings[each].field != IGNORE):
        field, role = meanings[sample].field, roles[sample]
        listed = plant.tables.get(SHEET_OF.get(role, ""))
        names = [note_text(row.at(0)) for row in listed.rows[1:]] if listed else []
        is_id, by_customer = field == "id" and role != CUSTOMER, {}
        if customer and (field in PLACES or role in (ADDRESS, PHONE)):
            by_customer = {
                name: cell for name, cell in zip(customer.by_row, sample.by_row, strict=True) if cell
            }
        choices = [] if is_id else sorted(set(filter(None, (*names, *sample.by_row))))[:MOST_CHOICES]
        entries.append(Entry(sample.title, is_id, sample is customer, choices, by_customer))
    return entries
