"""The kernels beside their baselines, and how they scale."""

from collections.abc import Iterator
from statistics import geometric_mean
from typing import Any

import numpy as np
from scipy import stats

import normsim
from benchmarks import numpy_model
from benchmarks.measuring import Row, figure_curves, process, seconds
from normsim.models.sobkowicz.kernel.replicate_networks import replicate_networks
from normsim.models.sobkowicz.parameters import Parameters
from normsim.networks.graph import Network

TREASURES = (4, 14, 24)
SHORT = {"generations": 200, "treasure": 14}  # for comparing results
FALSE_ALARMS = 0.001  # the chance that equal models are said to disagree


def per_generation(**values: Any) -> float:
    """normsim's seconds on one core. The first call builds the networks, as the baselines' do."""
    warm_up: dict[str, Any] = values | {"generations": 1}
    normsim.simulate(**warm_up, cores=1)
    point = Parameters.of(values)
    elapsed = seconds(normsim.simulate, **values, cores=1, progress=False)
    return elapsed / (point.generations * point.replicates)


def network_of(point: Parameters, replicate: int = 0) -> Network | None:
    stacked = replicate_networks(point, range(replicate, replicate + 1))
    return None if point.complete else Network(*(part[0] for part in stacked))


def numpy_per_generation(**values: Any) -> float:
    point = Parameters.of(values)
    rng = np.random.default_rng(0)
    return seconds(numpy_model.run, point, network_of(point), rng) / point.generations


def numpy_runs(values: dict[str, Any], replicates: int) -> np.ndarray:
    point, rng = Parameters.of(values), np.random.default_rng(0)
    return np.array([numpy_model.run(point, network_of(point, r), rng) for r in range(replicates)])


def p_values(values: dict[str, Any], baseline: np.ndarray) -> np.ndarray:
    """Welch's test of b and of v, between normsim and a baseline's replicates."""
    ours = normsim.simulate(**values, progress=False)[["boldness", "vengefulness"]]
    return stats.ttest_ind(ours.to_dataarray().T, baseline, equal_var=False).pvalue


def agreement(name: str, found: np.ndarray) -> Row:
    adjusted = min(1, found.min() * found.size)
    result = f"least p = {adjusted:.2g} of {found.size} tests, adjusted"
    return Row(f"Agreement with {name}", result, f"p > {FALSE_ALARMS}", adjusted > FALSE_ALARMS)


def against_numpy() -> Iterator[Row]:
    curves, _ = figure_curves()
    times = np.array(
        [
            [
                [timed(**c, treasure=t) for timed in (numpy_per_generation, per_generation)]
                for t in TREASURES
            ]
            for c in curves
        ]
    )
    by_curve = stats.gmean(times[..., 0] / times[..., 1], axis=1)
    mean, least = geometric_mean(by_curve), by_curve.min()
    theirs, ours = 1e6 * stats.gmean(times.reshape(-1, 2))
    result = f"{mean:.0f}× ({ours:.1f} µs against {theirs:.0f} µs a generation)"
    yield Row(f"Against NumPy, geometric mean of {len(curves)} curves", result, "≥ 80×", mean >= 80)
    worst = ", ".join(f"{key}={value}" for key, value in curves[by_curve.argmin()].items())
    yield Row("Against NumPy, worst curve", f"{least:.0f}× ({worst})", "≥ 30×", least >= 30)
    cases = [curve | SHORT for curve in [*curves, {"topology": "complete"}]]
    yield agreement("NumPy", np.array([p_values(case, numpy_runs(case, 16)) for case in cases]))


def against_mesa() -> Iterator[Row]:
    from benchmarks.mesa_model import Society

    default = Parameters.of({})
    before = per_generation(replicates=256)
    theirs = seconds(Society(default, seed=0).run) / default.generations
    ours = (before + per_generation(replicates=256)) / 2
    result = f"{theirs / ours:.0f}× ({1e6 * ours:.1f} µs against {1e6 * theirs:.0f} µs)"
    yield Row("Against Mesa, default model", result, "≥ 2000×", theirs / ours >= 2000)
    runs = np.array([Society(Parameters.of(SHORT), seed).run() for seed in range(16)])
    yield agreement("Mesa", p_values(SHORT, runs))


def complete_graph() -> Iterator[Row]:
    for agents in (2000, 20_000):
        cases = [{"topology": "complete", "agents": agents, "treasure": t} for t in TREASURES]
        ratio = geometric_mean(numpy_per_generation(**c) / per_generation(**c) for c in cases)
        measure = f"Complete graph against NumPy from counts, N = {agents:,}"
        yield Row(measure, f"{ratio:.0f}×", "≥ 20×", ratio >= 20)
    small, large, larger = (
        _alone(f"topology='complete', agents={agents}, generations=20")[1]
        for agents in (2000, 10**6, 4 * 10**6)
    )
    first, second = 1e3 * (large - small), 1e3 * (larger - small) / 4
    result = f"{first:.0f} and {second:.0f} bytes"
    yield Row(
        "Complete graph, memory per agent at 1 and 4 million",
        result,
        "linear",
        second < 1.25 * first,
    )


def two_cores() -> Iterator[Row]:
    times: dict[int, list[float]] = {1: [], 2: []}
    for cores in (1, 2) * 13:  # the first of each builds its networks
        times[cores].append(seconds(normsim.simulate, replicates=256, cores=cores, progress=False))
    ratio = sum(times[1][1:]) / sum(times[2][1:])
    yield Row("Two cores against one", f"{ratio:.2f}×", "≥ 1.8×", ratio >= 1.8)


def scaling() -> dict[int, float]:
    """Seconds per agent and generation, by number of agents."""
    sizes = (2000, 6000, 20_000, 60_000, 200_000, 10**6)
    return {
        n: per_generation(agents=n, mean_degree=10, replicates=max(1, 600_000 // n)) / n
        for n in sizes
    }


def large_societies(per_agent: dict[int, float]) -> Iterator[Row]:
    for agents, limit in [(20_000, 1.5), (200_000, 3)]:
        ratio = per_agent[agents] / per_agent[2000]
        measure = f"Time per agent at N = {agents:,} against N = 2000"
        yield Row(measure, f"{ratio:.2f}×", f"≤ {limit}×", ratio <= limit)
    wall, peak = _alone("agents=10**6, mean_degree=10")
    measure = "One replicate of a million agents, with its network"
    yield Row(measure, f"{peak:.2f} GB, {wall:.0f} s", "< 1 GB", peak < 1)


def axelrod() -> Iterator[Row]:
    normsim.simulate_axelrod()
    states: dict[str, dict[str, float]] = {
        "established": {"temptation": 10},
        "collapsed": {"meta_penalty": 0.9, "meta_enforcement_cost": 0.2},
    }
    for state, values in states.items():
        run = {"generations": 50_000, "replicates": 20, "cores": 1, "progress": False}
        micro = seconds(normsim.simulate_axelrod, **values, **run)  # of a million generations
        yield Row(
            f"Axelrod's metanorms game, norm {state}",
            f"{micro:.1f} µs a generation",
            "≤ 20 µs",
            micro <= 20,
        )


def _alone(arguments: str) -> tuple[float, float]:
    return process("-c", f"import normsim; normsim.simulate({arguments}, replicates=1)")
