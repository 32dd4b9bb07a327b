"""Figures from datasets. Nothing here simulates."""

from pathlib import Path
from typing import Any

import xarray as xr

from normsim.errors import InputError
from normsim.experiments.figure import FigureSpec
from normsim.plots.canvas import Canvas, style
from normsim.plots.kinds import KINDS
from normsim.results.formats import read_dataset


def plot(dataset: xr.Dataset | str | Path, **options: Any) -> Canvas:
    """Draw a dataset or a `.nc` file as a matplotlib figure. The options are a config's `plot`."""
    if isinstance(dataset, str | Path):
        dataset = read_dataset(dataset)
    if not isinstance(dataset, xr.Dataset) or "replicate" not in dataset.dims:
        raise InputError("plot needs a dataset from simulate or sweep, with its replicates.")
    swept = {str(dim): size for dim, size in dataset.boldness.sizes.items() if dim != "replicate"}
    return draw(dataset, FigureSpec.of(options, swept))


def draw(dataset: xr.Dataset, spec: FigureSpec) -> Canvas:
    roles = (spec.x, spec.y, spec.row, spec.col, "replicate")
    dataset = dataset.squeeze([dim for dim in dataset.boldness.dims if dim not in roles])
    with style():
        return KINDS[spec.kind](dataset, spec)
