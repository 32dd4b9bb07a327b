"""The field's standard studies: public goods in overlapping groups, and an invasion."""

import math
from collections.abc import Iterator
from statistics import median
from typing import Any

import numba
import numpy as np
from scipy import stats

import normsim
from benchmarks.kernel import agreement, network_of, per_generation
from benchmarks.measuring import process, seconds
from benchmarks.table import Row
from normsim.experiments.simulation import prepare
from normsim.models.sobkowicz.parameters import Parameters
from normsim.study_folder import SHIPPED

RULES = SHIPPED / "config/published"
TWO_STRATEGIES = {
    "strategies": ["cooperator", "defector"],
    "updating": "asynchronous",
    "mutation_rate": 0,
}
PUBLIC_GOODS: dict[str, Any] = TWO_STRATEGIES | {
    "game": f"{RULES}/public_goods.py:public_goods",
    "measures": [f"{RULES}/public_goods.py:pot"],
    "synergy": 4.3,
    "topology": "lattice",
    "agents": 10_000,
    "mean_degree": 4,
    "selection": "fermi",
    "selection_strength": 10,
    "selection_fraction": 1,
    "generations": 1000,
    "replicates": 1,
}
INVASION: dict[str, Any] = TWO_STRATEGIES | {
    "game": f"{RULES}/donation.py:donation",
    "selection": f"{RULES}/donation.py:by_fitness",
    "start": {"cooperator": 1, "defector": "rest"},
    "topology": "nearest_neighbour",
    "agents": 100,
    "mean_degree": 10,
    "selection_fraction": 0.01,  # one revision in a generation
    "generations": 60_000,
    "replicates": 10_000,
}


@numba.njit
def _payoff(cooperates: np.ndarray, around: np.ndarray, agent: int, synergy: float) -> float:
    degree = around.shape[1]
    contributions = 0
    for place in range(degree + 1):
        centre = around[agent, place] if place < degree else agent
        contributions += cooperates[centre]
        for member in range(degree):
            contributions += cooperates[around[centre, member]]
    return synergy * contributions / (degree + 1) - cooperates[agent] * (degree + 1)


@numba.njit
def by_hand(around: np.ndarray, synergy: float, strength: float, steps: int, seed: int) -> float:
    """Play public goods as a researcher's own loop would, and return the cooperators' last share.

    It computes both payoffs afresh whenever the two strategies differ.
    """
    np.random.seed(seed)
    agents, degree = around.shape
    cooperates = np.where(np.random.rand(agents) < 0.5, np.int8(1), np.int8(0))
    for _ in range(steps * agents):
        agent = int(np.random.random() * agents)
        other = around[agent, int(np.random.random() * degree)]
        if cooperates[agent] != cooperates[other]:
            gap = _payoff(cooperates, around, agent, synergy)
            gap -= _payoff(cooperates, around, other, synergy)
            if np.random.random() < 1 / (1 + math.exp(strength * gap)):
                cooperates[agent] = cooperates[other]
    return cooperates.mean()


def public_goods() -> Iterator[Row]:
    point = Parameters.of(PUBLIC_GOODS)
    network = network_of(point)
    assert network is not None
    rules = network.neighbours.reshape(point.agents, -1), 4.3, point.selection_strength
    theirs = [by_hand(*rules, 100, seed) for seed in range(16)]
    short: dict[str, Any] = PUBLIC_GOODS | {"generations": 100, "replicates": 16}
    ours = normsim.simulate(**short).cooperator_trajectory.sel(generation=100)
    yield agreement("a loop by hand, of public goods", np.array([stats.ttest_ind(ours, theirs)[1]]))

    steps = point.generations
    times = [
        (seconds(by_hand, *rules, steps, seed) / steps, per_generation(**PUBLIC_GOODS, seed=seed))
        for seed in range(5)
    ]
    hand, engine = (1e9 * median(each) / point.agents for each in zip(*times, strict=True))
    result = f"{hand / engine:.2f}× ({engine:.0f} ns against {hand:.0f} ns a revision)"
    measure = "Asynchronous public goods, against a numba loop by hand"
    yield Row(measure, result, "≥ 1×", engine <= hand, key="public_goods")

    # Early steps change more agents, so both sizes run equally long.
    small = PUBLIC_GOODS | {"generations": 100, "replicates": 20}
    large = small | {"agents": 10**6, "replicates": 1}
    ratio = per_generation(**large) / per_generation(**small) / 100
    peak = process("-c", f"import normsim; normsim.simulate(**{large | {'generations': 5}})")[1]
    measure = "The same with a million agents: time per agent against 10,000, and memory"
    result, met = f"{ratio:.1f}×, {peak:.2f} GB", ratio <= 3 and peak < 1
    yield Row(measure, result, "≤ 3×, < 1 GB", met, key="public_goods_million")


def invasion() -> Iterator[Row]:
    prepare([Parameters.of(INVASION)])
    full, stopped = (
        seconds(normsim.simulate, **INVASION, until=until, cores=1, progress=False)
        for until in (None, "uniform")
    )
    result = f"{full / stopped:.0f}× ({stopped:.1f} s against {full:.0f} s)"
    measure = "10,000 invasions with `until: uniform`, against 60,000 generations without"
    yield Row(measure, result, "≥ 20×", full >= 20 * stopped, key="invasion")
