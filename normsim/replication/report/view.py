"""Defines a view, which is one captioned figure of the report."""

from typing import NamedTuple

from normsim.plots.canvas import Canvas


class View(NamedTuple):
    """Holds one or more pictures, with their title, caption and place on the page."""

    name: str
    section: str  # the section of the page that shows it
    title: str
    caption: str
    canvases: dict[str, Canvas]  # shown side by side
    for_print: bool = True  # whether it is saved as PDF too
