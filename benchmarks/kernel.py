"""Times the kernels at several sizes and against Mesa, and tests agreement with a baseline."""

import time
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import stats

import normsim
from benchmarks.measuring import process, seconds
from benchmarks.table import AGREEMENT, Row
from normsim.models.sobkowicz.kernel.replicate_networks import replicate_networks
from normsim.models.sobkowicz.parameters import Parameters
from normsim.networks.graph import Network

TREASURES = (4, 14, 24)  # where each curve is timed
SHORT = {"generations": 200, "treasure": 14}  # the run whose results are compared
FALSE_ALARMS = 0.001  # the chance that a correct baseline is said to disagree


def per_generation(**values: Any) -> float:
    """Return the seconds that normsim takes for a generation of one replicate, on one core.

    A short run first builds the networks, because the baselines are not timed on that either.
    """
    warm_up: dict[str, Any] = values | {"generations": 1}
    normsim.simulate(**warm_up, cores=1)
    point = Parameters.of(values)
    elapsed = seconds(normsim.simulate, **values, cores=1, progress=False)
    return elapsed / (point.generations * point.replicates)


def network_of(point: Parameters, replicate: int = 0) -> Network | None:
    """Return the network that normsim gives a replicate, or None for the complete graph."""
    stacked = replicate_networks(point, range(replicate, replicate + 1))
    return None if point.complete else Network(*(part[0] for part in stacked))


def p_values(values: dict[str, Any], baseline: np.ndarray) -> np.ndarray:
    """Return the p-values of Welch's test between normsim and a baseline, for b and for v."""
    ours = normsim.simulate(**values, progress=False)[["boldness", "vengefulness"]]
    return stats.ttest_ind(ours.to_dataarray().T, baseline, equal_var=False).pvalue


def agreement(name: str, found: np.ndarray) -> Row:
    """Sum up many p-values in one row, with Bonferroni's correction."""
    adjusted = min(1, found.min() * found.size)
    result = f"least p = {adjusted:.2g} of {found.size} tests, adjusted"
    met = adjusted > FALSE_ALARMS
    return Row(f"Agreement with {name}", result, f"p > {FALSE_ALARMS}", met, AGREEMENT)


def against_mesa() -> Iterator[Row]:
    """Time the default point against Mesa, and test whether the two agree."""
    from benchmarks.mesa_model import Society

    # Mesa is slow, and its work is the same in every generation. So its short runs for the test of
    # agreement are also the ones that are timed.
    short, runs, times = Parameters.of(SHORT), [], []
    for seed in range(8):
        society = Society(short, seed)
        start = time.perf_counter()
        runs.append(society.run())
        times.append(((time.perf_counter() - start) / short.generations, per_generation()))
    theirs, ours = 1e6 * np.median(times, axis=0)
    ratio = theirs / ours
    result = f"{ratio:.0f}× ({ours:.1f} µs against {theirs:.0f} µs)"
    yield Row("Against Mesa, default point", result, "≥ 2000×", ratio >= 2000, "mesa", ratio)
    yield agreement("Mesa", p_values(SHORT, np.array(runs)))


def complete_graph_memory() -> Iterator[Row]:
    """Check that memory on the complete graph grows with the agents, and not with the links."""
    small, large, larger = (
        _in_new_process(f"topology='complete', agents={agents}, generations=20")[1]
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
    """Time the default point on one core and on two, in turn."""
    times: dict[int, list[float]] = {1: [], 2: []}
    for cores in (1, 2) * 7:  # the first run of each builds its networks, and is not counted
        times[cores].append(seconds(normsim.simulate, replicates=256, cores=cores, progress=False))
    ratio = sum(times[1][1:]) / sum(times[2][1:])
    yield Row("Two cores against one", f"{ratio:.2f}×", "≥ 1.8×", ratio >= 1.8)


def scaling() -> dict[int, float]:
    """Return the seconds per agent and generation, for several numbers of agents."""
    sizes = (2000, 6000, 20_000, 60_000, 200_000)
    return {
        n: per_generation(agents=n, mean_degree=10, replicates=max(1, 400_000 // n)) / n
        for n in sizes
    }


def large_societies(per_agent: dict[int, float]) -> Iterator[Row]:
    """Compare the times from `scaling`, and measure a run with a million agents."""
    for agents, limit in [(20_000, 1.5), (200_000, 3)]:
        ratio = per_agent[agents] / per_agent[2000]
        measure = f"Time per agent at N = {agents:,} against N = 2000"
        yield Row(measure, f"{ratio:.2f}×", f"≤ {limit}×", ratio <= limit)
    wall, peak = _in_new_process("agents=10**6, mean_degree=10")
    measure = "One replicate of a million agents, with its network"
    yield Row(measure, f"{peak:.2f} GB, {wall:.0f} s", "< 1 GB", peak < 1, "million_agents", peak)


def axelrod() -> Iterator[Row]:
    """Time Axelrod's metanorms game, both where the norm holds and where it collapses."""
    normsim.simulate_axelrod()
    states: dict[str, dict[str, float]] = {
        "established": {"temptation": 10},
        "collapsed": {"meta_penalty": 0.9, "meta_enforcement_cost": 0.2},
    }
    for state, values in states.items():
        run = {"generations": 25_000, "replicates": 20, "cores": 1, "progress": False}
        elapsed = seconds(normsim.simulate_axelrod, **values, **run)
        micro = 1e6 * elapsed / (run["generations"] * run["replicates"])
        yield Row(
            f"Axelrod's metanorms game, norm {state}",
            f"{micro:.1f} µs a generation",
            "≤ 20 µs",
            micro <= 20,
        )


def _in_new_process(arguments: str) -> tuple[float, float]:
    """Simulate one replicate in a new process, and return its seconds and its peak GB."""
    return process("-c", f"import normsim; normsim.simulate({arguments}, replicates=1)")
