"""Computes means over replicates, with their 95% intervals."""

import warnings

import xarray as xr
from scipy.special import stdtrit


def mean_interval(values: xr.DataArray) -> xr.Dataset:
    """Return `mean`, `low` and `high`, by Student's t. NaN values are left out.

    With fewer than two values, `low` and `high` are NaN.
    """
    count = values.count("replicate")
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        mean = values.mean("replicate")
        reach = stdtrit(count - 1, 0.975) * values.std("replicate", ddof=1) / count**0.5
    return xr.Dataset({"mean": mean, "low": mean - reach, "high": mean + reach})
