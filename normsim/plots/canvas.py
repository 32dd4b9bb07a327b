"""The look that all figures share: fonts, marks, the grid of panels, and saving."""

import io
import logging
import re
import textwrap
import threading
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib as mpl
import numpy as np
import seaborn as sns
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Text

from normsim.errors import InputError
from normsim.plots import fonts
from normsim.results.files import write_bytes


class Mark(NamedTuple):
    label: str
    colour: str
    marker: str
    line: str

    def look(self, markers: bool) -> dict[str, Any]:
        return {
            "color": self.colour,
            "linestyle": self.line,
            "linewidth": 0.9 if markers else 1.4,
            "marker": self.marker if markers else "",
            "markersize": 3.8 if self.marker == "^" else 3.1,
            "markeredgewidth": 0,
            "zorder": 4 if self.marker == "o" else 3,
        }

    def handle(self, markers: bool) -> Line2D:
        """For the legend."""
        return Line2D([], [], label=self.label, **self.look(markers))


# The paper's colours and markers, at three lightnesses so that they differ in grey too.
MARKS = {
    "boldness": Mark("boldness b", "#d7301f", "o", "-"),
    "vengefulness": Mark("vengefulness v", "#5fb85f", "^", "--"),
    "meta_vengefulness": Mark("meta-vengefulness v′", "#12357f", "s", ":"),
    "payoff": Mark("payoff", "#000000", "D", "-."),
}
STYLE: dict[Any, Any] = {
    **sns.axes_style("ticks"),
    **sns.plotting_context("paper", font_scale=0.95),
    "font.family": fonts.DEFAULT,
    "text.parse_math": False,  # a $ in a title or a file's name stays a $
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.7,
    "axes.titlesize": 8.5,
    "axes.titlelocation": "left",
    "figure.titlesize": 10,
    "legend.frameon": False,
    "svg.hashsalt": "normsim",  # or the same figure would be another file each time
    "pdf.fonttype": 42,  # journals refuse the default, Type 3
    **{f"{axis}tick.major.{k}": v for axis in "xy" for k, v in [("size", 3), ("width", 0.7)]},
}
# The still pictures that `Canvas.save` offers.
SAVED_FORMATS = (
    *("png", "pdf", "svg", "svgz", "eps", "ps"),
    *("tiff", "tif", "jpg", "jpeg", "webp", "avif"),
)
# An ending such as .gif or .mp4 asks for a format. The endings of "v1.2" and "run.final" do not.
_LIKE_A_FORMAT = re.compile(r"[a-z]{2}[a-z0-9]{0,2}")
SAVING: dict[str, dict[str, Any]] = {
    "pdf": {"metadata": {"CreationDate": None}},
    "svg": {"metadata": {"Date": None}},
    "tiff": {"pil_kwargs": {"compression": "tiff_lzw"}},
}
PANEL = (3.0, 1.75)  # inches; two columns fill a printed page's width

_drawing = threading.RLock()  # matplotlib's settings and fonts are shared by all threads
logging.getLogger("fontTools").setLevel(logging.ERROR)


@contextmanager
def style(settings: Mapping[Any, Any] | None = None) -> Iterator[None]:
    with _drawing, mpl.rc_context(STYLE | dict(settings or {})), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")  # check_characters says more
        yield


class Canvas(Figure):
    """A figure that shows itself in a notebook and saves itself whole or not at all."""

    fitted = False  # whether `fitting.fit` is to lay it out, by the three values below
    heading = ""
    handles: Sequence[Artist] = ()
    aspect = 0.6  # a panel's height over its width
    settings: Mapping[str, Any] | None = None  # where it departs from STYLE
    formats: Sequence[str] = ()  # for a path without a suffix
    warned: frozenset[str] = frozenset()

    def render(self, format: str, dpi: float | None = None) -> bytes:
        content = io.BytesIO()
        with style(self.settings):
            self.savefig(content, format=format, dpi=dpi or self.dpi, **SAVING.get(format, {}))
            self.check_characters()
        return content.getvalue()

    def save(self, path: str | Path) -> None:
        """Write the format that the suffix names, or without a suffix each of the plot's `formats`.

        The suffix may be png, pdf, svg, svgz, eps, ps, tiff, tif, jpg, jpeg, webp or avif.
        """
        suffix = Path(path).suffix[1:].lower()
        # An older matplotlib lacks some of them.
        offered = [each for each in SAVED_FORMATS if each in self.canvas.get_supported_filetypes()]
        if suffix in offered or not (suffix or self.formats):
            write_bytes(Path(path), self.render(suffix or "png"))
        elif self.formats and not _LIKE_A_FORMAT.fullmatch(suffix):
            for format in self.formats:
                write_bytes(Path(f"{path}.{format}"), self.render(format))
        else:
            raise InputError(
                f"{path}: a figure cannot be saved as .{suffix}. Allowed: {', '.join(offered)}."
            )

    def check_characters(self) -> None:
        for message in fonts.missing_characters(self.findobj(Text)):
            if message not in self.warned:
                self.warned |= {message}
                logging.getLogger("normsim").warning("%s", message)

    def _repr_png_(self) -> bytes:
        return self.render("png", dpi=110)

    def key(self, handles: Sequence[Artist]) -> None:
        """The one legend, below the panels."""
        self.handles = handles
        if self.fitted:
            return
        columns = len(handles) if self.get_figwidth() > 6 and len(handles) <= 4 else 3
        self.legend(handles=handles, loc="lower center", ncols=columns, columnspacing=1.4)


def panels(
    rows: int,
    columns: int,
    x_label: str,
    y_label: str,
    title: str = "",
    dpi: int = 200,
    legend_rows: int = 1,
    right: float = 0.15,
    left: float = 0.65,
    title_lines: int = 1,
    height: float | None = None,
    share_x: bool = True,
) -> tuple[Canvas, np.ndarray]:
    """A grid with shared axes. Margins are in inches: automatic layout would triple the time."""
    panel_width, panel_height = PANEL if columns > 1 else (5.2, 3.0 if rows == 1 else PANEL[1])
    panel_height = height or panel_height
    gap_x, gap_y = 0.25, 0.22 + 0.15 * title_lines
    width = left + columns * panel_width + (columns - 1) * gap_x + right
    heading = textwrap.wrap(title, int(width * 11))
    top, bottom = gap_y - 0.05 + 0.22 * len(heading), 0.55 + 0.22 * legend_rows
    height = top + rows * panel_height + (rows - 1) * gap_y + bottom
    canvas = Canvas(figsize=(width, height), dpi=dpi)
    canvas.heading, canvas.aspect = title, panel_height / panel_width
    grid = {
        "left": left / width,
        "right": 1 - right / width,
        "top": 1 - top / height,
        "bottom": bottom / height,
        "wspace": gap_x / panel_width,
        "hspace": gap_y / panel_height,
    }
    axes = canvas.subplots(
        rows, columns, sharex=share_x, sharey=True, squeeze=False, gridspec_kw=grid
    )
    for ax in axes[-1]:
        ax.set_xlabel(x_label)
    for ax in axes[:, 0]:
        ax.set_ylabel(y_label)
    if heading:
        canvas.suptitle("\n".join(heading), y=1 - 0.08 / height)
    return canvas, axes
