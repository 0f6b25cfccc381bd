"""`roads.json`: the shapes of a plan's roads, so that its report can be made again without the map."""

from dataclasses import asdict
from pathlib import Path

from scheddeliv_deap.errors import InputError, warn
from scheddeliv_deap.formats.documents import layout, read_document, typed
from scheddeliv_deap.formats.files import write_text
from scheddeliv_deap.model.roads import CREDIT, STREET_KINDS, Shapes

NAME, FORMAT = "roads.json", 3


def write_shapes(shapes: Shapes, folder: Path) -> None:
    legs = [{name: value for name, value in asdict(leg).items() if value != ""} for leg in shapes.legs]
    document = {
        "format": 3 if any(leg.profile for leg in shapes.legs) else 2,
        "attribution": CREDIT,
        "legs": legs,
    }
    write_text(folder / NAME, layout(document | {"streets": shapes.streets}), overwrite=True)


def read_shapes(folder: Path) -> Shapes | None:
    """They only serve a drawing, so a damaged file stops nothing."""
    if not (folder / NAME).is_file():
        return None
    try:
        shapes = typed("the content", read_document(folder / NAME, FORMAT), Shapes)
        lines = [
            *(leg.line for leg in shapes.legs),
            *(line for each in shapes.streets.values() for line in each),
        ]
        if any(len(line) % 2 or not all(abs(degrees) <= 180 for degrees in line) for line in lines):
            raise InputError("a line must hold pairs of degrees")
        if shapes.streets.keys() - set(STREET_KINDS):
            raise InputError(f"the kinds of street are {', '.join(STREET_KINDS)}")
    except InputError as error:
        warn(folder / NAME, f"is ignored: {error}")
        return None
    return shapes
