"""Measures effects with 95% intervals, and compares them with the range that a claim needs."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from scipy import stats

from normsim.replication.claims.verdicts import FAIL, FEWEST_REPLICATES, OPEN, PASS

RESAMPLES = 2000


class Range(NamedTuple):
    """Holds the bounds between which an effect must lie for a check to pass."""

    low: float
    high: float

    def __str__(self) -> str:
        if self.low == -self.high:
            return f"within ±{self.high:.3g}"
        text = f"at most {self.high:.3g}" if self.low == -math.inf else f"at least {self.low:.3g}"
        return text.replace("-", "−")


def at_least(bound: float) -> Range:
    """Return the range from `bound` upwards."""
    return Range(bound, math.inf)


def at_most(bound: float) -> Range:
    """Return the range from `bound` downwards."""
    return Range(-math.inf, bound)


def within(margin: float) -> Range:
    """Return the range from −margin to +margin, for a claim that two things are the same.

    The whole interval of their difference must fit into it. So noisy data cannot pass just because
    they fail to show a difference.
    """
    return Range(-margin, margin)


class Effect(NamedTuple):
    """Holds the estimate and the 95% interval that were measured for one case of a check."""

    where: str  # names the case; empty if the check has only one
    estimate: float
    low: float
    high: float

    def widened(self, factor: float) -> "Effect":
        """Return the same effect with an interval that is `factor` times as wide."""
        low, high = (self.estimate + factor * (end - self.estimate) for end in self[2:])
        return self._replace(low=low, high=high)


@dataclass(frozen=True)
class Check:
    """Says what to measure, and in which range it must lie for the claim to be true.

    `what` names the measurement for the reader. `values` has a dimension `replicate`. They are
    averaged over it, and `statistic` turns those means into the effect. If dimensions remain, each
    entry is a case of its own, such as one topology.
    """

    what: str
    values: Any  # a DataArray or a Dataset
    needed: Range
    statistic: Callable[[Any], xr.DataArray] = lambda means: means

    def measure(self) -> "Outcome":
        """Measure every case of this check."""
        effects = measure(self.values, self.statistic)
        enough = self.values.sizes["replicate"] >= FEWEST_REPLICATES
        return Outcome(self.what, self.needed, effects, enough)


@dataclass(frozen=True)
class Outcome:
    """Holds the effects that a check measured, one for each case, and judges them."""

    what: str
    needed: Range
    effects: list[Effect]
    enough_replicates: bool

    def status_of(self, effect: Effect) -> str:
        """Return PASS for an interval inside the needed range, FAIL for one outside, else OPEN."""
        if not self.enough_replicates:
            return OPEN
        if self.needed.low <= effect.low and effect.high <= self.needed.high:
            return PASS
        return FAIL if effect.high < self.needed.low or effect.low > self.needed.high else OPEN

    def severity(self, effect: Effect) -> tuple[int, float]:
        """Return a sort key that is larger for an effect that is worse for the claim.

        The status counts first, and then how far the estimate lies towards or beyond a bound.
        """
        beyond = max(self.needed.low - effect.estimate, effect.estimate - self.needed.high)
        return [PASS, OPEN, FAIL].index(self.status_of(effect)), np.nan_to_num(beyond, nan=-np.inf)

    @property
    def worst(self) -> Effect:
        """Return the effect that is worst for the claim."""
        return max(self.effects, key=self.severity, default=Effect("no data", *[math.nan] * 3))

    @property
    def status(self) -> str:
        """Return the status of the worst case, so a check passes only if all its cases do."""
        return self.status_of(self.worst)


def measure(values: Any, statistic: Callable[[Any], xr.DataArray]) -> list[Effect]:
    """Apply `statistic` to the means over replicates, and return each entry with its interval.

    A single share of runs gets Wilson's interval, and anything else a bootstrap interval. With one
    replicate, the bootstrap has nothing to resample and the bounds are NaN.
    """
    # A small grid can leave a band of T/P empty. NumPy warns of that; the case stays undecided.
    with warnings.catch_warnings(action="ignore"):
        estimate = statistic(values.mean("replicate"))
        if isinstance(values, xr.DataArray) and values.dtype == bool and not estimate.dims:
            low, high = map(np.array, share_interval(int(values.sum()), values.size))
        elif values.sizes["replicate"] > 1 and estimate.size:
            low, high = _bootstrap(values, statistic, estimate.dims)
        else:
            low = high = np.full(estimate.shape, np.nan)
    means = estimate.values
    low, high = np.minimum(low, means), np.maximum(high, means)
    return [
        Effect(
            _case_label(estimate, index), float(means[index]), float(low[index]), float(high[index])
        )
        for index in np.ndindex(means.shape)
    ]


def share_interval(count: int, runs: int) -> tuple[float, float]:
    """Return Wilson's 95% interval for a share. It has a width even if all runs agree."""
    return stats.binomtest(count, runs).proportion_ci(method="wilson")


def _bootstrap(
    values: Any, statistic: Callable[[Any], xr.DataArray], dims: tuple[Any, ...]
) -> tuple[np.ndarray, np.ndarray]:
    """Return the lower and upper bounds of the statistic's 95% bootstrap interval.

    A replicate is resampled with all its points together. It has the same network all along a
    curve, so those points are not independent.
    """
    n = values.sizes["replicate"]

    def of_resamples(chosen: np.ndarray, axis: int) -> np.ndarray:
        """Compute the statistic for each row of `chosen`, which lists replicates by index."""
        counts = np.array(
            [np.bincount(row, minlength=n) for row in np.atleast_2d(chosen).astype(int)]
        )
        weights = xr.DataArray(counts / n, dims=("resample", "replicate"))

        def means(each: xr.DataArray) -> xr.DataArray:
            return xr.dot(each.astype(float), weights, dim="replicate", optimize=True)

        resampled = values.map(means) if isinstance(values, xr.Dataset) else means(values)
        result = statistic(resampled).transpose(*dims, "resample").values
        return result if chosen.ndim == 2 else result[..., 0]

    # With few replicates, a percentile interval is too narrow. Ask for a higher confidence level,
    # which widens it as much as Student's t would.
    level = 1 - 2 * stats.norm.sf(stats.t.ppf(0.975, n - 1) * math.sqrt(n / (n - 1)))
    interval = stats.bootstrap(
        (np.arange(n),),
        of_resamples,
        n_resamples=RESAMPLES,
        confidence_level=min(level, 1 - 1e-9),
        method="percentile",
        rng=np.random.default_rng(0),
    ).confidence_interval
    return np.asarray(interval.low), np.asarray(interval.high)


SYMBOLS = {"ratio": "T/P", "enforcement_cost": "E", "filling_factor": "φ", "bounty_fraction": "f"}


def _case_label(effects: xr.DataArray, index: tuple[int, ...]) -> str:
    """Name one case by its coordinates, such as "random, E = 2"."""
    labels = [(dim, effects[dim].values[at]) for dim, at in zip(effects.dims, index, strict=True)]
    return ", ".join(
        label.replace("_", " ")
        if isinstance(label, str)
        else f"{SYMBOLS.get(str(dim), dim)} = {label:g}"
        for dim, label in labels
    )
