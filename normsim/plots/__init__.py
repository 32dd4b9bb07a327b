"""Figures from datasets. Nothing here simulates, or runs code that a dataset names."""

from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Any

import xarray as xr

from normsim.errors import InputError
from normsim.experiments.figure import OPTIONS, ROLES, FigureSpec
from normsim.experiments.point_table import POINT
from normsim.parameters.help import document_keywords
from normsim.plots.canvas import Canvas, style
from normsim.plots.dots import distribution, scatter
from normsim.plots.fitting import fit
from normsim.plots.fonts import font_settings
from normsim.plots.kinds import curves, heatmap, trajectories
from normsim.plots.network import network
from normsim.results.differences import warn_of_differences
from normsim.results.formats import as_dataset
from normsim.results.values import columns_of

KINDS: dict[str, Callable[[xr.Dataset, FigureSpec], Canvas]] = {
    kind.__name__: kind for kind in (curves, heatmap, trajectories, distribution, scatter, network)
}
DEFAULTS = asdict(FigureSpec()) | {"kind": None}
TAKES = dict.fromkeys(ROLES, "a swept parameter, or a column of the table of points") | {
    key: kind.allowed for key, kind in OPTIONS.items()
}


@document_keywords({key: (DEFAULTS[key], f"Takes {allowed}.") for key, allowed in TAKES.items()})
def plot(dataset: xr.Dataset | str | Path, **options: Any) -> Canvas:
    """Draw a dataset or a `.nc` file as a matplotlib figure. The options are a config's `plot`."""
    dataset = as_dataset(dataset)
    if "replicate" not in dataset.dims:
        raise InputError("plot needs a dataset from simulate or sweep, with its replicates.")
    swept = {str(dim): size for dim, size in dataset.boldness.sizes.items() if dim != "replicate"}
    columns = {key: dataset[key].values.tolist() for key in columns_of(dataset)}
    options = {key: value for key, value in options.items() if value is not None}
    spec = FigureSpec.of(options, swept, columns)
    canvas = draw(dataset, spec)
    if "formats" in options:
        canvas.formats = spec.formats
    return canvas


def draw(dataset: xr.Dataset, spec: FigureSpec) -> Canvas:
    warn_of_differences(dataset)
    kept = (*spec.roles, POINT, "replicate")
    dataset = dataset.squeeze([dim for dim in dataset.boldness.dims if dim not in kept])
    settings = font_settings(spec)
    with style(settings):
        canvas = KINDS[spec.kind](dataset, spec)
        canvas.settings = settings
        if canvas.fitted:
            fit(canvas, spec.width)
        canvas.check_characters()
    return canvas
