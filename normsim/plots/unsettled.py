"""Says in a figure how long the runs were, and marks the points whose results are not final."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from normsim.errors import InputError
from normsim.parameters.kinds import UNSET
from normsim.parameters.variables import Variable
from normsim.plots.canvas import Mark
from normsim.results.drift import NAMES, drift
from normsim.results.values import values_of
from normsim.results.variables import variables_of

# The names of the flags in a dataset that is being drawn. No variable has a space in its name.
MOVING, START_MATTERS = "{} is moving", "start matters"
MOVING_LABEL, START_LABEL = "still changing", "another start ends elsewhere"
GREY = "0.4"
HOLLOW: dict[str, Any] = {"facecolors": "white", "linewidths": 0.6, "zorder": 5}
CROSS: dict[str, Any] = {"marker": "x", "s": 6, "linewidths": 0.5, "zorder": 5, "clip_on": False}
IN_A_PLANE = Mark("", GREY, "o", "-")


def with_flags(dataset: xr.Dataset) -> xr.Dataset:
    """Add arrays that say at which points each variable is moving, and where the start matters.

    They then follow the data into each panel. A variable without a trajectory, such as the payoff,
    counts as moving wherever another one is.
    """
    try:
        found = drift(dataset)
    except InputError:  # The trajectories were left out, so nothing can be said.
        return dataset
    own_names = {f"{name}_parameter": name for name in NAMES if name in dataset.dims}

    def plain(flags: xr.DataArray) -> xr.Variable:
        return xr.Variable([own_names.get(str(dim), dim) for dim in flags.dims], flags.values)

    flags = {START_MATTERS: plain(found.start_matters.any("variable"))}
    for each in variables_of(dataset):
        moving = found.unsettled.sel(variable=[each.name]) if each.trajectory else found.unsettled
        flags[MOVING.format(each.name)] = plain(moving.any("variable"))
    return dataset.assign(flags)


def run_length(dataset: xr.Dataset) -> str:
    """Return a line such as "After 2,000 generations", or "" if the dataset does not say."""
    lengths = sorted(map(int, values_of(dataset, "generations")))
    if not lengths:
        return ""
    span = " to ".join(f"{length:,}" for length in dict.fromkeys([lengths[0], lengths[-1]]))
    span += " generation" + "s" * (lengths[-1] > 1)
    # A number under this name belongs to a user's function.
    ends = {end if isinstance(end, str) else UNSET for end in values_of(dataset, "until")}
    if ends == {"settled"}:
        return f"Run until settled, for at most {span}"
    return f"After at most {span}" if ends - {UNSET} else f"After {span}"


def in_words(dataset: xr.Dataset, shown: Sequence[Variable]) -> str:
    """Return what to add to `run_length` in a figure that has no place for marks."""
    if START_MATTERS not in dataset:
        return ""
    moving = dataset[[MOVING.format(each.name) for each in shown]].to_dataarray("shown variable")
    flags = {MOVING_LABEL: moving.any("shown variable"), START_LABEL: dataset[START_MATTERS]}
    return "".join(
        f"; {label}" + (f" at {int(at.sum()):,} of {at.size:,} points" if at.size > 1 else "")
        for label, at in flags.items()
        if at.any()
    )


def mark_points(
    ax: Axes,
    data: xr.Dataset,
    variable: Variable,
    x: xr.DataArray,
    y: xr.DataArray | None = None,
    mark: Mark = IN_A_PLANE,
) -> None:
    """Draw a hollow marker at each point that is moving, and a cross where the start matters.

    `x` and `y` are the points' positions. Without `y`, the marker stands at the variable's mean,
    and the crosses form a row along the top of the panel.
    """
    if START_MATTERS not in data:
        return
    height = data[variable.name].mean("replicate") if y is None else y
    arrays = xr.broadcast(data[MOVING.format(variable.name)], data[START_MATTERS], x, height)
    moving, apart, across, up = (each.values.ravel() for each in arrays)
    if moving.any():
        size = (mark.look(markers=True)["markersize"] + 0.3) ** 2
        look: dict[str, Any] = HOLLOW | {"marker": mark.marker, "edgecolors": mark.colour}
        ax.scatter(across[moving], up[moving], size, label=f"_{MOVING_LABEL}", **look)
    if apart.any():
        look = CROSS | {"transform": ax.get_xaxis_transform() if y is None else ax.transData}
        level = np.full(apart.sum(), 1.01) if y is None else up[apart]
        ax.scatter(across[apart], level, color=GREY, label=f"_{START_LABEL}", **look)


def key_entries(axes: Sequence[Axes]) -> list[Artist]:
    """Return the legend's entries for the marks that were drawn."""
    # Their labels start with _, or seaborn would give each panel a legend of them.
    drawn = {str(marks.get_label())[1:] for ax in axes for marks in ax.collections}
    look: dict[str, Any] = {"ls": "none", "color": GREY, "mfc": "white", "ms": 3.4, "mew": 0.6}
    markers = {MOVING_LABEL: "o", START_LABEL: "x"}
    return [Line2D([], [], label=k, marker=m, **look) for k, m in markers.items() if k in drawn]
