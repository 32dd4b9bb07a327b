"""A check compares an effect's 95% interval with the range that a claim needs."""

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
    low: float
    high: float

    def __str__(self) -> str:
        if self.low == -self.high:
            return f"within ±{self.high:.3g}"
        text = f"at most {self.high:.3g}" if self.low == -math.inf else f"at least {self.low:.3g}"
        return text.replace("-", "−")


def at_least(bound: float) -> Range:
    return Range(bound, math.inf)


def at_most(bound: float) -> Range:
    return Range(-math.inf, bound)


def within(margin: float) -> Range:
    """An equivalence margin: "the same" must be shown, not merely left unrefuted."""
    return Range(-margin, margin)


class Effect(NamedTuple):
    where: str
    estimate: float
    low: float
    high: float

    def stretched(self, factor: float) -> "Effect":
        low, high = (self.estimate + factor * (end - self.estimate) for end in self[2:])
        return self._replace(low=low, high=high)


@dataclass(frozen=True)
class Check:
    """`statistic` maps the means of `values` over replicates to one effect, or to several."""

    what: str
    values: Any  # a DataArray or a Dataset
    needed: Range
    statistic: Callable[[Any], xr.DataArray] = lambda means: means

    def measure(self) -> "Outcome":
        effects = measure(self.values, self.statistic)
        enough = self.values.sizes["replicate"] >= FEWEST_REPLICATES
        return Outcome(self.what, self.needed, effects, enough)


@dataclass(frozen=True)
class Outcome:
    what: str
    needed: Range
    effects: list[Effect]
    enough_replicates: bool

    def status_of(self, effect: Effect) -> str:
        if not self.enough_replicates:
            return OPEN
        if self.needed.low <= effect.low and effect.high <= self.needed.high:
            return PASS
        return FAIL if effect.high < self.needed.low or effect.low > self.needed.high else OPEN

    def badness(self, effect: Effect) -> tuple[int, float]:
        """By status, then by how far the estimate lies towards the outside of the range."""
        beyond = max(self.needed.low - effect.estimate, effect.estimate - self.needed.high)
        return [PASS, OPEN, FAIL].index(self.status_of(effect)), np.nan_to_num(beyond, nan=-np.inf)

    @property
    def worst(self) -> Effect:
        return max(self.effects, key=self.badness, default=Effect("no data", *[math.nan] * 3))

    @property
    def status(self) -> str:
        """A check passes only if all its effects do."""
        return self.status_of(self.worst)


def measure(values: Any, statistic: Callable[[Any], xr.DataArray]) -> list[Effect]:
    with warnings.catch_warnings(action="ignore"):  # of gaps in a small grid; they stay undecided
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
        Effect(_place(estimate, index), float(means[index]), float(low[index]), float(high[index]))
        for index in np.ndindex(means.shape)
    ]


def share_interval(count: int, runs: int) -> tuple[float, float]:
    """Wilson's, which has a width even where all runs agree."""
    return stats.binomtest(count, runs).proportion_ci(method="wilson")


def _bootstrap(
    values: Any, statistic: Callable[[Any], xr.DataArray], dims: tuple[Any, ...]
) -> tuple[np.ndarray, np.ndarray]:
    """Whole replicates are resampled, since a replicate has one network all along a curve."""
    n = values.sizes["replicate"]

    def of_resamples(chosen: np.ndarray, axis: int) -> np.ndarray:
        counts = np.array(
            [np.bincount(row, minlength=n) for row in np.atleast_2d(chosen).astype(int)]
        )
        weights = xr.DataArray(counts / n, dims=("resample", "replicate"))

        def means(each: xr.DataArray) -> xr.DataArray:
            return xr.dot(each.astype(float), weights, dim="replicate", optimize=True)

        resampled = values.map(means) if isinstance(values, xr.Dataset) else means(values)
        result = statistic(resampled).transpose(*dims, "resample").values
        return result if chosen.ndim == 2 else result[..., 0]

    # Percentiles are too narrow for few replicates. This level widens them as Student's t would.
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


def _place(effects: xr.DataArray, index: tuple[int, ...]) -> str:
    labels = [(dim, effects[dim].values[at]) for dim, at in zip(effects.dims, index, strict=True)]
    return ", ".join(
        label.replace("_", " ")
        if isinstance(label, str)
        else f"{SYMBOLS.get(str(dim), dim)} = {label:g}"
        for dim, label in labels
    )
