"""How vehicles are told apart: by a colour and by a shape, so that colour is never the only sign."""

from typing import NamedTuple

# Okabe and Ito's colours for colour-blind readers, with a dark grey for their faint yellow.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#454545", "#56B4E9", "#D55E00")
LIGHT = {"#E69F00", "#CC79A7", "#56B4E9", "#009E73", "#D55E00"}
# Each shape as a character and as Matplotlib's marker. With five of them, 35 vehicles all differ.
SHAPES = (("●", "o"), ("■", "s"), ("▲", "^"), ("◆", "D"), ("▼", "v"))


class Style(NamedTuple):
    colour: str
    # The colour of text that stands on `colour`.
    ink: str
    symbol: str
    marker: str


def style(number: int) -> Style:
    """The style of the vehicle that first leaves in this place, counted from 0."""
    colour = COLOURS[number % len(COLOURS)]
    return Style(colour, "#000000" if colour in LIGHT else "#FFFFFF", *SHAPES[number % len(SHAPES)])
