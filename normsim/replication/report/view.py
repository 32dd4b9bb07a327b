"""A picture in the report, with what a reader needs to know of it."""

from typing import NamedTuple

from normsim.plots.canvas import Canvas


class View(NamedTuple):
    name: str
    section: str  # of the page
    title: str
    caption: str
    canvases: dict[str, Canvas]  # shown side by side
    for_print: bool = True  # also saved as PDF
