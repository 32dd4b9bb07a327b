"""Figures with a dot for each replicate, or for each point."""

import itertools
from typing import Any

import numpy as np
import seaborn as sns
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from normsim.errors import InputError
from normsim.experiments.figure import MAX_HUES, FigureSpec
from normsim.experiments.point_table import POINT
from normsim.plots.canvas import MARKS, Canvas, Mark, panels
from normsim.plots.facets import cells, facets, hues, legend_marks, mean_label, series, variables
from normsim.plots.kinds import colour_bar, colour_scale, finish
from normsim.plots.labels import Axis, axis
from normsim.results.values import columns_of, values_of

BINS = 25
MEAN: dict[str, Any] = {"color": "0", "marker": "_", "markersize": 9, "mew": 1.2, "ls": "none"}
MEAN_LINE: dict[str, Any] = {"linewidth": 1, "linestyle": "--"}
MANY = 2000  # more dots go into a vector file as a picture
NARROWEST = 45  # millimetres for a panel, where their number in a row is free


def distribution(dataset: xr.Dataset, spec: FigureSpec) -> Canvas:
    """Each replicate as a dot beside its value of x. Without x, histograms."""
    if not spec.x:
        return _histograms(dataset, spec)
    names, x, by_hue = variables(dataset, spec), axis(dataset, spec.x), hues(dataset, spec)
    canvas, parts = facets(dataset, spec, x.label, mean_label(names, spec))
    logarithmic = spec.log and not x.names and x.positions.min() > 0
    scaled = np.log(x.positions) if logarithmic else x.positions
    slot = 0.8 * (np.diff(np.sort(scaled)).min() if len(scaled) > 1 else 1)
    share = 0.75 / (len(names) * max(1, len(by_hue)))
    # Replicates are independent, so their order spreads them sideways as a random jitter would.
    count = dataset.sizes["replicate"]
    spread = share * ((np.arange(count) + 0.5) / count - 0.5)

    def beside(centres: np.ndarray, offsets: Any) -> np.ndarray:
        return centres * np.exp(slot * offsets) if logarithmic else centres + slot * offsets

    for ax, panel in parts:
        for name, data, mark, place in series(panel, spec, names, by_hue):
            runs, centres = data[name].transpose(..., "replicate"), x.at(data[spec.x])
            across = beside(centres[:, np.newaxis], place + spread)
            _dots(ax, across.ravel(), runs.values.ravel(), mark, alpha=0.55)
            ax.plot(beside(centres, place), runs.mean("replicate"), **MEAN, zorder=5)
        if len(x.positions) <= 8 and not x.names and not logarithmic:
            ax.set_xticks(x.positions, [f"{position:.3g}" for position in x.positions])
        finish(ax, x, spec, names)
    canvas.key([*_handles(legend_marks(names, by_hue)), Line2D([], [], label="mean", **MEAN)])
    return canvas


def _histograms(dataset: xr.Dataset, spec: FigureSpec) -> Canvas:
    names, by_hue = variables(dataset, spec), hues(dataset, spec)
    canvas, parts = facets(dataset, spec, mean_label(names, spec), "runs")
    results = dataset[names].to_dataarray()
    span = (float(results.min()), float(results.max())) if "payoff" in names else (0, 1)
    bins = np.histogram_bin_edges([], BINS, span)
    for ax, panel in parts:
        for name, data, mark, _ in series(panel, spec, names, by_hue):
            runs = data[name].dropna("replicate").values
            if runs.size:
                look = {"color": mark.colour, "linestyle": mark.line, "alpha": 0.3}
                sns.histplot(x=runs, bins=bins, element="step", ax=ax, **look)
                ax.axvline(runs.mean(), color=mark.colour, **MEAN_LINE)
        ax.yaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    for ax in canvas.axes:  # seaborn labels every panel
        ax.set_ylabel("runs" if ax.get_subplotspec().is_first_col() else "")  # type: ignore[union-attr]
    areas: list[Artist] = [
        Patch(facecolor=(m.colour, 0.3), edgecolor=m.colour, ls=m.line, label=m.label)
        for m in legend_marks(names, by_hue)
    ]
    canvas.key([*areas, Line2D([], [], color="0.3", label="mean", **MEAN_LINE)])
    return canvas


def scatter(dataset: xr.Dataset, spec: FigureSpec) -> Canvas:
    """Each point's mean against x, or against each column. With y, colour shows the mean."""
    names = variables(dataset, spec)
    dataset = dataset.assign({name: dataset[name].mean("replicate") for name in names})
    if spec.y:
        return _map(dataset, spec, names[0])
    shaded = _shades(dataset, spec)
    by_hue = {} if shaded else hues(dataset, spec)
    if spec.x:
        canvas, parts = facets(dataset, spec, axis(dataset, spec.x).label, mean_label(names, spec))
        places = [(ax, panel, spec.x) for ax, panel in parts]
    else:
        canvas, places = _panel_for_each_column(dataset, spec, mean_label(names, spec))
    for ax, panel, key in places:
        x = axis(dataset, key)
        for name, data, mark, place in series(panel, spec, names, by_hue):
            across = _each(x, key, data, name) + (0.5 * place if x.names else 0)
            colours = None
            if shaded and spec.hue:
                colours = shaded[1].to_rgba(_each(shaded[0], spec.hue, data, name))
            _dots(ax, across, data[name].values.ravel(), mark, 0.8, colours)
        finish(ax, x, spec, names)
    marks = legend_marks(names, by_hue)
    if shaded:
        colour_bar(canvas, shaded[1], shaded[0].label)
        marks = [mark._replace(colour="0.3") for mark in marks if len(marks) > 1]
    canvas.key(_handles(marks))
    return canvas


def _map(means: xr.Dataset, spec: FigureSpec, name: str) -> Canvas:
    assert spec.x and spec.y
    x, y, scale = axis(means, spec.x), axis(means, spec.y), colour_scale(means[name])
    canvas, parts = facets(means, spec, x.label, y.label)
    for ax, panel in parts:
        values = panel[name].values.ravel()
        shown = np.isfinite(values)
        across, up = (_each(*each, panel, name)[shown] for each in ((x, spec.x), (y, spec.y)))
        edges = {"edgecolor": "0.4", "linewidth": 0.25, "s": 2.5 * _size(len(values))}
        _dots(ax, across, up, MARKS["boldness"], 1, scale.to_rgba(values[shown]), **edges)
        finish(ax, x, spec, [])
        if y.names:
            ax.set_yticks(y.positions, y.names)
            ax.set_ylim(-0.5, len(y.names) - 0.5)
    colour_bar(canvas, scale, f"mean {MARKS[name].label}")
    return canvas


def _shades(dataset: xr.Dataset, spec: FigureSpec) -> tuple[Axis, ScalarMappable] | None:
    """A hue with too many values for a legend gets a colour bar."""
    if not spec.hue or len(values_of(dataset, spec.hue)) <= MAX_HUES:
        return None
    hue = axis(dataset, spec.hue)
    if hue.names:
        raise InputError(
            f"The plot's hue, {spec.hue}, has {len(hue.names)} values that are not all numbers, "
            f"but at most {MAX_HUES} colours can be told apart. Use it for x or y."
        )
    return hue, ScalarMappable(Normalize(hue.positions.min(), hue.positions.max()), "viridis")


def _panel_for_each_column(
    dataset: xr.Dataset, spec: FigureSpec, y_label: str
) -> tuple[Canvas, list[tuple[Axes, xr.Dataset, str]]]:
    free = [key for key in columns_of(dataset) if key not in spec.roles]
    keys = [key for key in free if len(values_of(dataset, key)) > 1] or free[:1] or [POINT]
    most = max(1, min(3, int(spec.width // NARROWEST) + 1)) if spec.width else 3
    lines = -(-len(keys) // most)
    across, parts = -(-len(keys) // lines), cells(dataset, spec)
    canvas, axes = panels(
        lines * len(parts), across, "", y_label, spec.title, spec.dpi, share_x=False
    )
    canvas.fitted = True
    places = []
    for (title, part), block in zip(parts, axes.reshape(len(parts), -1), strict=True):
        for ax, key in itertools.zip_longest(block, keys):
            if key is None:
                ax.remove()
                continue
            ax.set_xlabel(axis(dataset, key).label)
            ax.set_title(title if spec.row or spec.col or ax is block[0] else "", y=1)
            places.append((ax, part, key))
    return canvas, places


def _each(along: Axis, key: str, data: xr.Dataset, name: str) -> np.ndarray:
    """The position of each value of the variable `name`."""
    return along.at(data[key].variable.set_dims(dict(data[name].sizes)))


def _size(count: int) -> float:
    return float(np.clip(200 / max(count, 1) ** 0.55, 2, 22))


def _dots(
    ax: Axes,
    x: np.ndarray,
    y: np.ndarray,
    mark: Mark,
    alpha: float,
    colours: Any = None,
    **look: Any,
) -> None:
    shown = np.isfinite(y)
    if shown.any():
        look = {"s": _size(len(x)), "linewidth": 0, "rasterized": len(x) > MANY} | look
        look["color"] = mark.colour if colours is None else colours[shown]
        sns.scatterplot(x=x[shown], y=y[shown], marker=mark.marker, alpha=alpha, ax=ax, **look)


def _handles(marks: list[Mark]) -> list[Artist]:
    dots = [mark._replace(line="none" if mark.marker else "-") for mark in marks]
    return [mark.handle(markers=True) for mark in dots]
