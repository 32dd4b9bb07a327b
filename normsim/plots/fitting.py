"""Lays a figure out by measuring its text, so that nothing is clipped at any width or font."""

import logging
import textwrap
import warnings
from itertools import pairwise
from typing import Any

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import PathCollection
from matplotlib.text import Text

from normsim.errors import InputError
from normsim.plots.canvas import PANEL, Canvas

MARGIN = 0.05  # inches
SMALLEST_PANEL = 0.3
PASSES = 3  # Wrapping text changes the margins, which change the room for text, so we repeat.
MEASURING_DPI = 300  # At a low resolution, text has other widths than in a vector file.


def fit(canvas: Canvas, millimetres: float | None = None) -> None:
    """Lay the figure out at its width, and make it as tall as its panels and its text need."""
    panels = [ax for ax in canvas.axes if ax.get_label() != "<colorbar>"]
    grid: Any = panels[0].get_gridspec()
    rows, grid.wspace, grid.hspace = grid.nrows, 0.03, 0.03
    width = millimetres / 25.4 if millimetres else canvas.get_figwidth()
    dpi, canvas.dpi = canvas.dpi, MEASURING_DPI
    FigureCanvasAgg(canvas)
    canvas.set_size_inches(width, canvas.get_figheight() + 3 * rows)  # ample, for a start
    canvas.set_layout_engine("constrained", w_pad=MARGIN, h_pad=MARGIN)
    room = (width - 3 * MARGIN) * canvas.dpi
    if canvas.heading:
        _wrap(canvas.suptitle(canvas.heading), canvas.heading, room)
    _fit_legend(canvas, room)
    written = {text: text.get_text() for ax in canvas.axes for text in _labels(ax)}
    for ax in panels:
        _shorten_names(ax, room / 4)
    for _ in range(PASSES):
        _resize(canvas, panels[0], rows)
        for ax in canvas.axes:
            for text in _labels(ax):
                side = ax.bbox.height if text is ax.yaxis.label else ax.bbox.width
                _wrap(text, written[text], side)
            _turn_crowded_ticks(ax)
    for _ in range(2):
        _resize(canvas, panels[0], rows)
    _lay_out(canvas, panels[0])
    _thin_marks(panels, min(1, panels[0].bbox.width / canvas.dpi / PANEL[0]) ** 0.5)
    canvas.set_layout_engine("none")  # every format gets this one layout
    drawn, page = canvas.get_tightbbox(), canvas.bbox_inches.padded(0.005)
    if not (page.contains(*drawn.min) and page.contains(*drawn.max)):
        logging.getLogger("normsim").warning(
            "Some text does not fit into the figure. Raise its width, or lower its font_size."
        )
    canvas.dpi = dpi


def _lay_out(canvas: Canvas, panel: Axes) -> None:
    """Run matplotlib's layout, and raise InputError if it leaves no room for the panels."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", "constrained_layout not applied")
        canvas.get_layout_engine().execute(canvas)  # type: ignore[union-attr]
    collapsed = any("constrained_layout" in str(warning.message) for warning in caught)
    if collapsed or panel.get_position(True).width * canvas.get_figwidth() < SMALLEST_PANEL:
        raise InputError(
            f"At a width of {canvas.get_figwidth() * 25.4:.0f} mm, the text leaves no room for "
            "the panels. Raise the plot's width, lower its font_size, or use row instead of col."
        )


def _resize(canvas: Canvas, panel: Axes, rows: int) -> None:
    """Change the figure's height so that its panels get the shape that they should have."""
    _lay_out(canvas, panel)
    width, height = panel.get_position(original=True).size * canvas.get_size_inches()
    wanted = max(width * canvas.aspect, min(width, 1))
    canvas.set_figheight(canvas.get_figheight() + rows * (wanted - height))


def _labels(ax: Axes) -> list[Text]:
    """Return a panel's title and axis labels, where it has them."""
    title = ax._left_title  # type: ignore[attr-defined]  # no public name gives the artist
    return [text for text in (title, ax.xaxis.label, ax.yaxis.label) if text.get_text()]


def _length(text: Text) -> float:
    """Return the pixels that a text takes in the direction of its writing."""
    box = text.get_window_extent()
    return box.height if text.get_rotation() == 90 else box.width


def _wrap(text: Text, written: str, room: float) -> None:
    """Break a text into lines that fit into `room` pixels."""
    text.set_text(written)
    if _length(text) <= room:
        return
    lines = written.splitlines()
    for most in range(max(map(len, lines)) - 1, 3, -1):
        text.set_text("\n".join(_broken(line, most) for line in lines))
        if _length(text) <= room:
            return


def _broken(line: str, most: int) -> str:
    """Break a line to `most` characters: at commas if possible, then at spaces, then anywhere."""
    clauses = line.replace(", ", ",\n").splitlines()
    if len(line) > most and len(clauses) <= 3 and all(len(each) <= most for each in clauses):
        return "\n".join(clauses)
    return textwrap.fill(line, most)


def _fit_legend(canvas: Canvas, room: float) -> None:
    """Add the legend, in as many columns as fit. If even one is too wide, wrap its labels."""
    for columns in range(min(len(canvas.handles), 5) or bool(canvas.note), 0, -1):
        canvas.legends.clear()
        legend = canvas.add_legend(
            loc="outside lower center", ncols=columns, columnspacing=1.2, borderaxespad=0.2
        )
        _wrap(legend.get_title(), canvas.note, 0.9 * room)
        if legend.get_window_extent().width <= room:
            return
    for legend in canvas.legends:
        beside = legend.get_window_extent().width - max(map(_length, legend.texts))
        for text in legend.texts:
            _wrap(text, text.get_text(), room - beside)


def _shorten_names(ax: Axes, room: float) -> None:
    """Wrap tick labels that are longer than `room` pixels."""
    for axis in (ax.xaxis, ax.yaxis):
        labels = axis.get_ticklabels()
        if any(_length(label) > room for label in labels):
            for label in labels:
                _wrap(label, label.get_text(), room)
            axis.set_ticks(axis.get_ticklocs(), [label.get_text() for label in labels])


def _turn_crowded_ticks(ax: Axes) -> None:
    """Turn the x axis' labels upright if they would overlap."""
    low, high = sorted(ax.get_xlim())
    shown = [tick for tick in ax.get_xticklabels() if low <= tick.get_position()[0] <= high]
    boxes = [label.get_window_extent().padded(2) for label in shown if label.get_text()]
    if any(left.overlaps(right) for left, right in pairwise(boxes)):
        ax.tick_params(axis="x", labelrotation=90)


def _thin_marks(panels: list[Axes], scale: float) -> None:
    """Shrink markers and dots by `scale`, for panels that are smaller than usual."""
    for ax in panels:
        for line in ax.lines:
            line.set(markersize=line.get_markersize() * scale)
        for dots in ax.collections:
            if isinstance(dots, PathCollection):
                dots.set_sizes(dots.get_sizes() * scale**2)
