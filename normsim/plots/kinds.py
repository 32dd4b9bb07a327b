"""The three kinds of figure that a config can ask for: curves, heat maps and trajectories."""

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np
import seaborn as sns
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from normsim.errors import InputError
from normsim.experiments.figure import FigureSpec
from normsim.plots.canvas import MARKS, Canvas, Mark, panels
from normsim.plots.labels import Axis, axis, panel_title, value_of
from normsim.results.intervals import mean_interval

GUIDE: dict[str, Any] = {"color": "0.8", "linewidth": 0.8, "zorder": 0}
ONSET: dict[str, Any] = {"color": "0.25", "linewidth": 0.8, "linestyle": "-.", "zorder": 1}
TRAIT_RANGE = (-0.04, 1.04)


def curves(dataset: xr.Dataset, spec: FigureSpec) -> Canvas:
    assert spec.x
    names, x = _variables(dataset, spec), axis(dataset, spec.x)
    onset = spec.onset and x.label == "T/P"
    below = 1 + onset + bool(x.names)  # names may take two lines
    canvas, facets = _facets(dataset, spec, x.label, "population mean", legend_rows=below)
    for ax, panel in facets:
        for name in names:
            band(ax, x.positions, panel[name], MARKS[name], markers=True, joined=x.names is None)
        if x.label == "T/P" and x.positions.min() <= 1 <= x.positions.max():
            ax.axvline(1, **GUIDE)
        if onset and (cost := value_of(panel, "enforcement_cost")) is not None:
            ax.axvline(1 - cost / value_of(panel, "penalty"), **ONSET)
        _finish(ax, x, spec, names)
    onsets = [Line2D([], [], label="predicted onset (P − E)/P", **ONSET)] if onset else []
    canvas.key([*_legend(dataset, names, markers=True), *onsets])
    return canvas


def trajectories(dataset: xr.Dataset, spec: FigureSpec) -> Canvas:
    names = _variables(dataset, spec)
    if spec.log:
        dataset = dataset.drop_sel(generation=0)
    x = Axis("generation", dataset.generation.values, None)
    canvas, facets = _facets(dataset, spec, x.label, "population mean")
    for ax, panel in facets:
        for name in names:
            band(ax, x.positions, panel[f"{name}_trajectory"], MARKS[name], markers=False)
        _finish(ax, x, spec, names)
    canvas.key(_legend(dataset, names, markers=False))
    return canvas


def heatmap(dataset: xr.Dataset, spec: FigureSpec) -> Canvas:
    assert spec.x and spec.y
    name = _variables(dataset, spec)[0]
    numeric = [key for key in (spec.x, spec.y) if axis(dataset, key).names is None]
    dataset = dataset.sortby(numeric) if numeric else dataset
    x, y = axis(dataset, spec.x), axis(dataset, spec.y)
    means = dataset[name].mean("replicate")
    low, high = (float(means.min()), float(means.max())) if name == "payoff" else (0, 1)
    left = 0.65 + 0.07 * max(map(len, y.names or [""]))
    canvas, facets = _facets(
        dataset, spec, x.label, y.label, legend_rows=bool(x.names), right=0.9, left=left
    )
    colours = sns.color_palette("rocket_r", as_cmap=True)
    for ax, panel in facets:
        cells = panel[name].mean("replicate").transpose(spec.y, spec.x)
        edges = _edges(x.positions, spec.log), _edges(y.positions, log=False)
        mesh = ax.pcolormesh(*edges, cells, cmap=colours, vmin=low, vmax=high, rasterized=True)
        _finish(ax, x, spec, [])
        if y.names:
            ax.set_yticks(y.positions, y.names)
    colour_bar(canvas, mesh, f"mean {MARKS[name].label}")
    return canvas


KINDS: dict[str, Callable[[xr.Dataset, FigureSpec], Canvas]] = {
    kind.__name__: kind for kind in (curves, heatmap, trajectories)
}


def band(
    ax: Axes, x: np.ndarray, values: xr.DataArray, mark: Mark, markers: bool, joined: bool = True
) -> None:
    """The mean over replicates with its 95% interval."""
    summary, look = mean_interval(values), mark.look(markers)
    shown = [index for index in np.argsort(x) if np.isfinite(summary["mean"].values[index])]
    if not shown:
        return
    x, (mean, low, high) = x[shown], (summary[part].values[shown] for part in summary)
    if joined and len(shown) > 1:
        ax.fill_between(x, low, high, color=look["color"], alpha=0.25, linewidth=0)
    else:
        ax.vlines(x, low, high, color=look["color"], alpha=0.4, linewidth=3)
        look["linestyle"] = "none"
    sns.lineplot(x=x, y=mean, estimator=None, legend=False, ax=ax, **look)


def _legend(dataset: xr.Dataset, names: list[str], markers: bool) -> list[Artist]:
    lines = [MARKS[name].handle(markers) for name in names]
    interval = Patch(color="0.5", alpha=0.3, linewidth=0, label="95% interval")
    return [*lines, *([interval] if dataset.sizes["replicate"] > 1 else [])]


def log_x(ax: Axes) -> None:
    ax.set_xscale("log")
    if ax.dataLim.x1 < 50 * ax.dataLim.x0:  # powers of ten alone would leave the axis bare
        ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    ax.xaxis.set_major_formatter(FuncFormatter(_power_of_ten))
    ax.xaxis.set_minor_formatter(NullFormatter())


def _power_of_ten(value: float, _: int) -> str:
    if 0.01 <= value <= 100 or not f"{value:e}".startswith("1.000"):
        return f"{value:g}"
    return "10" + f"{np.log10(value):.0f}".translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))


def colour_bar(canvas: Canvas, colours: ScalarMappable, label: str) -> None:
    """Right of all panels."""
    first, last = canvas.axes[0].get_position(), canvas.axes[-1].get_position()
    inch = 1 / canvas.get_figwidth()
    bar = canvas.add_axes((last.x1 + 0.15 * inch, last.y0, 0.12 * inch, first.y1 - last.y0))
    canvas.colorbar(colours, cax=bar, label=label)


def _variables(dataset: xr.Dataset, spec: FigureSpec) -> list[str]:
    present = [name for name in MARKS if name in dataset]
    for name in set(spec.variables or ()) - set(present):
        raise InputError(f"The plot asks for {name}, but this game has only {', '.join(present)}.")
    return list(spec.variables or [name for name in present if name != "payoff"])


def _facets(
    dataset: xr.Dataset, spec: FigureSpec, x_label: str, y_label: str, **margins: Any
) -> tuple[Canvas, list[tuple[Axes, xr.Dataset]]]:
    sizes = {key: dataset.sizes[key] for key in (spec.row, spec.col) if key}
    cells = itertools.product(*map(range, sizes.values()))
    parts = [dataset.isel(dict(zip(sizes, cell, strict=True))) for cell in cells]
    titles = [panel_title(part, list(sizes)) for part in parts]
    shape = sizes.get(spec.row or "", 1), sizes.get(spec.col or "", 1)
    lines = 1 + max(title.count("\n") for title in titles)
    canvas, axes = panels(
        *shape, x_label, y_label, spec.title, spec.dpi, title_lines=lines, **margins
    )
    for ax, title in zip(axes.flat, titles, strict=True):
        ax.set_title(title, y=1)
    return canvas, list(zip(axes.flat, parts, strict=True))


def _finish(ax: Axes, x: Axis, spec: FigureSpec, names: list[str]) -> None:
    if x.names:
        ax.set_xticks(x.positions, [name.replace(" ", "\n", 1) for name in x.names])
        ax.set_xlim(-0.5, len(x.names) - 0.5)
    elif spec.log:
        if x.positions.min() <= 0:
            raise InputError(f"The plot has log: true, but {x.label} must then be above 0.")
        log_x(ax)
    if names and "payoff" not in names:
        ax.set_ylim(TRAIT_RANGE)


def _edges(centres: np.ndarray, log: bool) -> np.ndarray:
    if log and centres.min() > 0:
        return np.exp(_edges(np.log(centres), log=False))
    gaps = np.diff(centres) / 2 if len(centres) > 1 else np.array([0.5])
    return np.concatenate([centres[:1] - gaps[0], centres[:-1] + gaps, centres[-1:] + gaps[-1]])
