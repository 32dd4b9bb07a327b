"""Counts of the runs that a mean leaves out because they gave NaN, as when they never stopped."""

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from normsim.parameters.variables import Variable
from normsim.results.variables import count_missing

# With more counts than this in a panel, they would cover each other. Its title has their total.
MOST_ALONG_X, MOST_IN_A_PLANE = 32, 150
SIZE = 6  # points
BACKGROUND = {"facecolor": "white", "edgecolor": "none", "alpha": 0.75, "pad": 0.6}


def write_counts(
    ax: Axes,
    data: xr.Dataset,
    variable: Variable,
    x: xr.DataArray,
    y: xr.DataArray | None = None,
    colour: str = "0",
) -> None:
    """Write at each point of `data` how many of its runs have no value, unless all have one.

    `x` and `y` are the points' positions. Without `y`, the counts form a row at the top of the
    panel, because a point at which no run has a value has no mean to stand beside.
    """
    if not variable.missing:
        return
    arrays = xr.broadcast(count_missing(data, variable.name), x, x if y is None else y)
    counts, across, up = (each.values.ravel() for each in arrays)
    places = np.flatnonzero(counts)
    if len(places) > (MOST_ALONG_X if y is None else MOST_IN_A_PLANE):
        return
    look = {"color": colour, "fontsize": SIZE, "ha": "center", "bbox": BACKGROUND, "zorder": 6}
    row = len({text.get_color() for text in ax.texts} - {colour})
    for place in places:
        text = str(counts[place])
        if y is None:
            top = {"xycoords": ax.get_xaxis_transform(), "textcoords": "offset points"}
            ax.annotate(text, (across[place], 1), (0, -1.3 * SIZE * (row + 1)), **top, **look)  # type: ignore[arg-type]
            # The axis must reach a point that has no mean, too.
            ax.update_datalim([(across[place], 0)], updatey=False)
        else:
            ax.annotate(text, (across[place], up[place]), va="center", **look)  # type: ignore[arg-type]
            ax.update_datalim([(across[place], up[place])])
    if len(places) and y is None:
        ax.set_ymargin(0.15)  # room for the row
    ax.autoscale_view()


def legend_entries(axes: list[Axes], variables: list[Variable]) -> list[Artist]:
    """Return a line for the legend that explains the counts, if any were written."""
    meanings = dict.fromkeys(each.missing for each in variables if each.missing)
    if not any(ax.texts for ax in axes):
        return []
    return [Line2D([], [], ls="none", label=f"numbers: runs that {' or '.join(meanings)}")]
