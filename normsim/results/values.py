"""The parameters' values that a dataset, or a part of one, states."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from normsim.experiments.point_table import POINT
from normsim.results.datasets import COORDINATES


def values_of(data: xr.Dataset, key: str) -> np.ndarray:
    """Each once: a sweep's in its order, and a column's numbers rising."""
    if key not in data.coords:
        return np.array([data.attrs[key]] if key in data.attrs else [], dtype=object)
    values = data[key].values.ravel()
    if key in data.dims:
        return values
    return np.unique(values) if values.dtype.kind in "if" else pd.unique(values.astype(object))


def value_of(data: xr.Dataset, key: str) -> Any:
    """A parameter's one value in `data`. None if it has several, or the model lacks it."""
    values = values_of(data, key)
    value = values[0] if len(values) == 1 else None
    return value.item() if isinstance(value, np.generic) else value


def columns_of(data: xr.Dataset) -> list[str]:
    """Those of the table of points, if there is one."""
    along = [str(key) for key in data.coords if data[key].dims == (POINT,)]
    return [key for key in along if key != POINT and key not in COORDINATES]


def select(data: xr.Dataset, key: str, value: Any) -> xr.Dataset:
    """The part with this value of a swept parameter or of a column. It may have no points."""
    matching = np.flatnonzero(data[key].values == value)
    if key in data.dims:
        return data.isel({key: matching[0]})
    return data.isel({POINT: matching}).assign_coords({key: value})
