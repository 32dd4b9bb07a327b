"""Times the engine against the NumPy and numba baselines, and checks that all three agree."""

from collections.abc import Iterator
from itertools import cycle, product
from typing import Any

import numpy as np
from scipy import stats

from benchmarks import numba_model, numpy_model
from benchmarks.kernel import SHORT, TREASURES, agreement, network_of, p_values, per_generation
from benchmarks.measuring import figure_curves, seconds
from benchmarks.numpy_model import EXTREMES, NEIGHBOURS, Form
from benchmarks.table import Row
from normsim.models.sobkowicz.parameters import Parameters

# These points show whether the speed holds at values that no figure uses.
OFF_GRID: list[dict[str, Any]] = [
    {"treasure": 7.3, "enforcement_cost": 3, "mean_degree": 6},
    {"treasure": 17.7, "enforcement_cost": 1, "mean_degree": 14},
    {"treasure": 11.1, "enforcement_cost": 4, "mean_degree": 30},
    {"treasure": 20.6, "mean_degree": 8, "topology": "nearest_neighbour", "agents": 1000},
    {"treasure": 9.4, "mean_degree": 16, "topology": "random", "agents": 5000},
    {"treasure": 15.2, "mean_degree": 6, "topology": "scale_free"},
    {"treasure": 13.3, "mean_degree": 8, "topology": "lattice", "agents": 2500},
    {"treasure": 5.8, "mean_degree": 12, "enforcers": 2},
    {"treasure": 18.9, "mean_degree": 20, "enforcers": 3, "enforcement_cost": 3},
    {"treasure": 12.6, "mean_degree": 12, "game": "norms"},
    {"treasure": 16.4, "mean_degree": 20, "game": "bounty", "bounty_fraction": 0.2},
    {"treasure": 22.2, "mean_degree": 6, "coupling": "exclusive", "penalty": 25},
]
TRIAL_GENERATIONS = 100


def fastest_form(values: dict[str, Any]) -> Form:
    """Return the form of the NumPy baseline that is fastest in short trials at this point.

    A form's two choices do not affect each other's time, so they are made one after the other.
    """
    trial = Parameters.of(values | {"generations": TRIAL_GENERATIONS})
    network, times = network_of(trial), {}

    def time_of(form: Form) -> float:
        if form not in times:
            times[form] = seconds(numpy_model.run, trial, network, np.random.default_rng(0), form)
        return times[form]

    best = min((Form(neighbours, EXTREMES[0]) for neighbours in NEIGHBOURS), key=time_of)
    return min((Form(best.neighbours, extremes) for extremes in EXTREMES), key=time_of)


def numpy_per_generation(**values: Any) -> float:
    """Return the seconds that the fastest form of the NumPy baseline takes for a generation."""
    point, rng = Parameters.of(values), np.random.default_rng(0)
    elapsed = seconds(numpy_model.run, point, network_of(point), rng, fastest_form(values))
    return elapsed / point.generations


def numba_per_generation(**values: Any) -> float:
    """Return the seconds that the numba baseline takes for a generation, once it is compiled."""
    point, rng = Parameters.of(values), np.random.default_rng(0)
    network = network_of(point)
    numba_model.run(Parameters.of(values | {"generations": 4}), network, rng)
    return seconds(numba_model.run, point, network, rng) / point.generations


def numpy_runs(values: dict[str, Any], replicates: int) -> np.ndarray:
    """Return b and v of each replicate of the NumPy baseline, whose forms take turns."""
    point, rng = Parameters.of(values), np.random.default_rng(0)
    forms = cycle(Form(*choices) for choices in product(NEIGHBOURS, EXTREMES))
    return np.array(
        [numpy_model.run(point, network_of(point, r), rng, next(forms)) for r in range(replicates)]
    )


def numba_runs(values: dict[str, Any], replicates: int) -> np.ndarray:
    """Return b and v of each replicate of the numba baseline."""
    point, rng = Parameters.of(values), np.random.default_rng(0)
    return np.array([numba_model.run(point, network_of(point, r), rng) for r in range(replicates)])


def speed() -> Iterator[Row]:
    """Time the engine and both baselines in turn, on the figures' curves and off their grid."""
    curves, _ = figure_curves()
    on_curves = np.array([[_times(curve | {"treasure": t}) for t in TREASURES] for curve in curves])
    off_grid = np.array([_times(values) for values in OFF_GRID])
    baselines = [("numpy", "NumPy", 80, 45), ("numba", "a plain numba loop", None, None)]
    for column, (key, name, for_mean, for_worst) in enumerate(baselines, start=1):
        ours, theirs = 1e6 * on_curves[..., 0], 1e6 * on_curves[..., column]
        by_curve = stats.gmean(theirs / ours, axis=1)
        yield _speed_up(
            key,
            f"Against {name}, geometric mean of the figures' {len(curves)} curves",
            stats.gmean(by_curve),
            f"{stats.gmean(ours, None):.1f} µs against {stats.gmean(theirs, None):.0f} µs "
            "a generation",
            for_mean,
        )
        yield _speed_up(
            f"{key}_worst",
            f"Against {name}, worst curve",
            by_curve.min(),
            _described(curves[by_curve.argmin()]),
            for_worst,
        )
        by_point = off_grid[:, column] / off_grid[:, 0]
        yield _speed_up(
            f"{key}_off_grid",
            f"Against {name}, geometric mean of {len(OFF_GRID)} points off the figures' grid",
            stats.gmean(by_point),
            f"worst: {by_point.min():.0f}× at {_described(OFF_GRID[by_point.argmin()])}",
        )


def same_results() -> Iterator[Row]:
    """Test whether each baseline gives the engine's results on every curve of the figures."""
    cases = [curve | SHORT for curve in figure_curves()[0]]
    with_complete = [*cases, SHORT | {"topology": "complete"}]
    yield agreement("NumPy", np.array([p_values(c, numpy_runs(c, 16)) for c in with_complete]))
    yield agreement("the numba loop", np.array([p_values(c, numba_runs(c, 16)) for c in cases]))


def complete_graph() -> Iterator[Row]:
    """Time the engine against NumPy on the complete graph, where both count agents by level."""
    for agents in (2000, 20_000):
        cases = [{"topology": "complete", "agents": agents, "treasure": t} for t in TREASURES]
        ratio = stats.gmean([numpy_per_generation(**c) / per_generation(**c) for c in cases])
        measure = f"Complete graph against NumPy from counts, N = {agents:,}"
        yield Row(measure, f"{ratio:.0f}×", "≥ 20×", ratio >= 20)


def _times(values: dict[str, Any]) -> list[float]:
    timers = per_generation, numpy_per_generation, numba_per_generation
    return [timer(**values) for timer in timers]


def _speed_up(key: str, measure: str, ratio: float, detail: str, least: int | None = None) -> Row:
    row = Row(measure, f"{ratio:.0f}× ({detail})", key=key, value=ratio)
    return row._replace(target=f"≥ {least}×", met=ratio >= least) if least else row


def _described(values: dict[str, Any]) -> str:
    return ", ".join(f"{key}={value}" for key, value in values.items())
