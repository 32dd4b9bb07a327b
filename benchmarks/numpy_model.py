"""The baseline: the same rules in vectorised NumPy, with all payoffs afresh in each generation.

It covers what the paper's figures use: 11 levels, a random start and redraw_all mutation.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from normsim.networks.graph import Network
from normsim.parameters import Parameters

STEPS = 10
TIE_DECIMALS = 10
Payoffs = Callable[[np.ndarray], np.ndarray]


def neighbour_table(network: Network) -> np.ndarray:
    """Column i lists i's neighbours, padded with the index of an extra agent who never acts."""
    offsets = network.offsets.astype(int)
    agents, degrees = len(offsets) - 1, np.diff(offsets)
    table = np.full((agents, degrees.max()), agents)
    table[np.arange(degrees.max()) < degrees[:, None]] = network.neighbours
    return np.ascontiguousarray(table.T)


def tail(quorum: int, chances: np.ndarray) -> np.ndarray:
    if quorum == 1:
        return 1 - (1 - chances).prod(axis=0)
    exactly = np.zeros((quorum, chances.shape[1]))
    exactly[0] = 1
    for acts in chances:
        one_more = exactly[:-1] * acts
        exactly *= 1 - acts
        exactly[1:] += one_more
    return 1 - exactly.sum(axis=0)


def network_payoffs(p: Parameters, table: np.ndarray, traits: np.ndarray) -> np.ndarray:
    b, v, meta_v = traits
    v_around = np.append(v, 0)[table]
    fine = p.penalty * b * tail(p.enforcers, v_around)
    payoff = p.treasure * b - p.enforcement_cost * v - fine
    if p.game == "metanorms":
        caught = tail(p.meta_quorum, np.append(meta_v, 0)[table] * (1 - v))
        payoff -= p.meta_enforcement_cost * meta_v + p.meta_penalty * caught
    if p.game == "bounty":
        vigilance = v_around.sum(axis=0)
        share = np.divide(fine, vigilance, out=np.zeros_like(fine), where=vigilance > 0)
        payoff += p.bounty_fraction * v * np.append(share, 0)[table].sum(axis=0)
    return payoff


def complete_payoffs(p: Parameters, traits: np.ndarray) -> np.ndarray:
    """Metanorms with single enforcers, from the number of agents at each level."""
    b, v, meta_v = traits
    v_level, meta_level = np.rint(traits[1:] * STEPS).astype(int)
    values, self_excluded = np.arange(STEPS + 1) / STEPS, np.eye(STEPS + 1, dtype=int)
    others = np.maximum(np.bincount(v_level, minlength=STEPS + 1) - self_excluded, 0)
    meta_others = np.maximum(np.bincount(meta_level, minlength=STEPS + 1) - self_excluded, 0)
    caught = 1 - ((1 - values) ** others).prod(axis=1)
    stays_out = 1 - np.outer(1 - values, values)
    meta_caught = 1 - (stays_out[:, None] ** meta_others).prod(axis=2)
    costs = p.enforcement_cost * v + p.meta_enforcement_cost * meta_v
    costs += p.meta_penalty * meta_caught[v_level, meta_level]
    return b * (p.treasure - p.penalty * caught[v_level]) - costs


def random_traits(p: Parameters, count: int, rng: np.random.Generator) -> np.ndarray:
    levels = rng.integers(0, STEPS + 1, (3, count))
    if p.coupling == "exclusive":
        levels[1] = STEPS - levels[0]
    return levels / STEPS


def run(p: Parameters, network: Network | None, rng: np.random.Generator) -> np.ndarray:
    """One replicate's mean b, v and v′ over the last quarter of the generations."""
    payoffs: Payoffs = partial(complete_payoffs, p)
    if network:
        payoffs = partial(network_payoffs, p, neighbour_table(network))
    replaced, mutants = round(p.selection_fraction * p.agents), round(p.mutation_rate * p.agents)
    traits = random_traits(p, p.agents, rng)
    means = []
    for generation in range(p.generations):
        shuffled = rng.permutation(p.agents)  # breaks ties at random
        payoff = payoffs(traits).round(TIE_DECIMALS)[shuffled]
        ranked = shuffled[np.argpartition(payoff, (replaced - 1, p.agents - replaced))]
        traits[:, ranked[:replaced]] = traits[:, rng.permutation(ranked[-replaced:])]
        traits[:, rng.choice(p.agents, mutants, replace=False)] = random_traits(p, mutants, rng)
        if generation >= p.generations - p.generations // 4:
            means.append(traits.mean(axis=1))
    return np.mean(means, axis=0)
