"""Splitting a dataset into panels by `row` and `col`, and within a panel by `hue` and variable."""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import seaborn as sns
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import to_hex

from normsim.errors import InputError
from normsim.experiments.figure import FigureSpec
from normsim.experiments.point_table import POINT
from normsim.plots.canvas import MARKS, Canvas, Mark, panels
from normsim.plots.labels import TITLE_WIDTH, panel_title, setting
from normsim.results.values import columns_of, select, values_of

MARKERS = "o^sDvP<X>*"  # so that hues differ in grey too
PLAIN_KINDS = ("curves", "heatmap", "trajectories")
PLAIN_NAMES = 55  # characters along an axis


class Series(NamedTuple):
    """One variable at one value of the hue."""

    name: str
    data: xr.Dataset
    mark: Mark
    place: float  # among all series, between −1/2 and 1/2


def variables(dataset: xr.Dataset, spec: FigureSpec) -> list[str]:
    present = [name for name in MARKS if name in dataset]
    for name in set(spec.variables or ()) - set(present):
        raise InputError(f"The plot asks for {name}, but this game has only {', '.join(present)}.")
    traits = [name for name in present if name != "payoff"]
    return list(spec.variables or (traits[:1] if spec.hue or spec.colours_variable else traits))


def cells(dataset: xr.Dataset, spec: FigureSpec) -> list[tuple[str, xr.Dataset]]:
    """Each panel's title and data, row by row."""
    keys = [key for key in (spec.row, spec.col) if key]
    found = []
    for values in itertools.product(*(values_of(dataset, key) for key in keys)):
        part = dataset
        for key, value in zip(keys, values, strict=True):
            part = select(part, key, value)
        found.append((panel_title(part, keys, columns_of(dataset)), part))
    return found


def facets(
    dataset: xr.Dataset,
    spec: FigureSpec,
    x_label: str,
    y_label: str,
    x_names: Sequence[str] | None = None,
    **margins: Any,
) -> tuple[Canvas, list[tuple[Axes, xr.Dataset]]]:
    titles, parts = zip(*cells(dataset, spec), strict=True)
    rows, columns = (len(values_of(dataset, key)) if key else 1 for key in (spec.row, spec.col))
    lines = 1 + max(title.count("\n") for title in titles)
    canvas, axes = panels(
        rows, columns, x_label, y_label, spec.title, spec.dpi, title_lines=lines, **margins
    )
    # Measuring takes as long as drawing, so it is left out where the usual margins do.
    longest = max(len(line) for title in titles for line in title.split("\n"))
    names = sum(len(max(name.split(" ", 1), key=len)) + 1 for name in x_names or ())
    crowded = longest > TITLE_WIDTH or names > (PLAIN_NAMES if columns == 1 else PLAIN_NAMES * 0.7)
    styled = spec.hue or spec.width or spec.font or spec.font_size
    canvas.fitted = bool(crowded or styled or spec.kind not in PLAIN_KINDS)
    for ax, title in zip(axes.flat, titles, strict=True):
        ax.set_title(title, y=1)
    return canvas, list(zip(axes.flat, parts, strict=True))


def hues(dataset: xr.Dataset, spec: FigureSpec) -> dict[Any, Mark]:
    """Numbers get colours that run from dark to light, and words unrelated ones."""
    if not spec.hue:
        return {}
    values = values_of(dataset, spec.hue)
    if values.dtype.kind in "if" and spec.hue != POINT:
        shades = sns.color_palette("viridis", as_cmap=True)
        ranks = values.argsort().argsort() / max(1, len(values) - 1)
        colours = [shades(0.05 + 0.75 * rank) for rank in ranks]
    else:
        colours = sns.color_palette("colorblind", len(values))
    columns = columns_of(dataset)
    return {
        value: Mark(
            setting(select(dataset, spec.hue, value), spec.hue, columns), to_hex(colour), shape, "-"
        )
        for value, colour, shape in zip(values, colours, MARKERS, strict=False)
    }


def series(
    panel: xr.Dataset, spec: FigureSpec, names: list[str], by_hue: dict[Any, Mark]
) -> Iterator[Series]:
    """Those that a table of points leaves empty are left out."""
    pairs = list(itertools.product(by_hue or [None], names))
    for index, (value, name) in enumerate(pairs):
        data, mark = panel, MARKS[name]
        if spec.hue and by_hue:
            data, hue = select(panel, spec.hue, value), by_hue[value]
            mark = hue if len(names) == 1 else mark._replace(colour=hue.colour)
        if data.sizes.get(POINT) == 1 and not (spec.x and POINT in data[spec.x].dims):
            data = data.squeeze(POINT)
        if data.sizes.get(POINT) != 0:
            yield Series(name, data, mark, (index + 0.5) / len(pairs) - 0.5)


def legend_marks(names: list[str], by_hue: dict[Any, Mark]) -> list[Mark]:
    if not by_hue:
        return [MARKS[name] for name in names]
    if len(names) == 1:
        return list(by_hue.values())
    colours = [mark._replace(marker="") for mark in by_hue.values()]
    return [*colours, *(MARKS[name]._replace(colour="0.3") for name in names)]


def mean_label(names: list[str], spec: FigureSpec) -> str:
    """The axis names the variable where the legend does not."""
    return f"mean {MARKS[names[0]].label}" if spec.hue and len(names) == 1 else "population mean"
