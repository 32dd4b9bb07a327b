"""The baseline: the same rules in vectorised NumPy, with all payoffs afresh in each generation.

It covers what the paper's figures use (11 levels, a random start and redraw_all mutation), and on
networks the local rules.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.special import expit

from normsim.models.sobkowicz.parameters import Parameters
from normsim.networks.graph import Network

STEPS = 10
JITTER = 1e-11  # breaks ties at random; far above rounding, and cheaper than a shuffle


def neighbour_table(network: Network) -> tuple[np.ndarray, np.ndarray]:
    """Column i lists i's neighbours, padded with an extra agent who never acts.

    Agents are renumbered by falling degree, so that the padding can be skipped: the second array
    says how many columns of each row are filled.
    """
    offsets = network.offsets.astype(int)
    agents, degrees = len(offsets) - 1, np.diff(offsets)
    order = np.argsort(-degrees, kind="stable")
    filled = np.arange(degrees.max()) < degrees[:, None]
    table = np.full(filled.shape, agents)
    table[filled] = np.argsort(order)[network.neighbours]
    return np.ascontiguousarray(table[order].T), filled.sum(axis=0)


class Neighbours:
    """Sums and tails over each agent's neighbours, one vector operation per neighbour."""

    def __init__(self, network: Network) -> None:
        table, widths = neighbour_table(network)
        self.table, self.degrees = table, (table < table.shape[1]).sum(axis=0)
        self.rows = [row[:width] for row, width in zip(table, widths, strict=True)]

    def sum(self, values: np.ndarray) -> np.ndarray:
        total = np.zeros(len(values))
        for row in self.rows:
            total[: len(row)] += values.take(row)
        return total

    def tail(self, quorum: int, trait: np.ndarray, scale: np.ndarray | None = None) -> np.ndarray:
        exactly = np.zeros((quorum, len(trait)))
        exactly[0] = 1
        for row in self.rows:
            acts, so_far = trait.take(row), exactly[:, : len(row)]
            if scale is not None:
                acts *= scale[: len(row)]
            one_more = so_far * acts
            so_far -= one_more
            if quorum > 1:
                so_far[1:] += one_more[:-1]
        return 1 - exactly.sum(axis=0)


def network_payoffs(p: Parameters, around: Neighbours, traits: np.ndarray) -> np.ndarray:
    b, v, meta_v = traits
    fine = p.penalty * b * around.tail(p.enforcers, v)
    payoff = p.treasure * b - p.enforcement_cost * v - fine
    if p.game == "metanorms":
        caught = around.tail(p.meta_quorum, meta_v, 1 - v)
        payoff -= p.meta_enforcement_cost * meta_v + p.meta_penalty * caught
    if p.game == "bounty":
        share = fine / np.maximum(around.sum(v), 1e-300)
        payoff += p.bounty_fraction * v * around.sum(share)
    return payoff


def complete_payoffs(p: Parameters, traits: np.ndarray) -> np.ndarray:
    """Metanorms with single enforcers, from the number of agents at each level."""
    b, v, meta_v = traits
    v_level, meta_level = (traits[1:] * STEPS + 0.5).astype(int)
    values, self_excluded = np.arange(STEPS + 1) / STEPS, np.eye(STEPS + 1, dtype=int)
    others = np.maximum(np.bincount(v_level, minlength=STEPS + 1) - self_excluded, 0)
    meta_others = np.maximum(np.bincount(meta_level, minlength=STEPS + 1) - self_excluded, 0)
    caught = 1 - ((1 - values) ** others).prod(axis=1)
    stays_out = 1 - np.outer(1 - values, values)
    meta_caught = 1 - (stays_out[:, None] ** meta_others).prod(axis=2)
    costs = p.enforcement_cost * v + p.meta_enforcement_cost * meta_v
    costs += p.meta_penalty * meta_caught.take(v_level * (STEPS + 1) + meta_level)
    return b * (p.treasure - p.penalty * caught).take(v_level) - costs


def random_traits(p: Parameters, count: int, rng: np.random.Generator) -> np.ndarray:
    levels = rng.integers(0, STEPS + 1, (3, count))
    if p.coupling == "exclusive":
        levels[1] = STEPS - levels[0]
    return levels / STEPS


def extremes(
    payoff: np.ndarray, count: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Who copies, and whom."""
    payoff = payoff + JITTER * rng.random(len(payoff))
    best = np.argpartition(payoff, -count)[-count:]
    return np.argpartition(payoff, count)[:count], rng.permutation(best)


def local(
    p: Parameters, around: Neighbours, payoff: np.ndarray, count: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Who copies, and whom. Nobody may be isolated."""
    everybody = count == p.agents
    revisers = np.arange(count) if everybody else rng.choice(p.agents, count, replace=False)
    own = payoff.take(revisers)
    if p.selection == "fermi":
        places = (rng.random(count) * around.degrees.take(revisers)).astype(int)
        models = around.table[places, revisers]
        copies = rng.random(count) < expit(p.selection_strength * (payoff.take(models) - own))
        return revisers[copies], models[copies]
    others = around.table if everybody else around.table[:, revisers]
    theirs = np.append(payoff, -np.inf).take(others)
    top = theirs.max(axis=0)
    if p.selection == "best_neighbour":
        weights, copies = theirs > top - JITTER, top > own + JITTER
    else:
        weights, copies = np.exp(p.selection_strength * (theirs - top)), np.ones(count, bool)
    sums = weights.cumsum(axis=0)
    places = (sums <= rng.random(count) * sums[-1]).sum(axis=0)
    return revisers[copies], others[places, np.arange(count)][copies]


def run(p: Parameters, network: Network | None, rng: np.random.Generator) -> np.ndarray:
    """One replicate's mean b and v over the last quarter of the generations."""
    payoffs: Callable[[np.ndarray], np.ndarray] = partial(complete_payoffs, p)
    pairs: Callable[..., tuple[np.ndarray, np.ndarray]] = extremes
    if network:
        around = Neighbours(network)
        payoffs = partial(network_payoffs, p, around)
        pairs = extremes if p.selection == "extremes" else partial(local, p, around)
    replaced, mutants = round(p.selection_fraction * p.agents), round(p.mutation_rate * p.agents)
    traits = random_traits(p, p.agents, rng)
    means = []
    for generation in range(p.generations):
        copiers, models = pairs(payoffs(traits), replaced, rng)
        traits[:, copiers] = traits[:, models]
        traits[:, rng.choice(p.agents, mutants, replace=False)] = random_traits(p, mutants, rng)
        if generation >= p.generations - p.generations // 4:
            means.append(traits[:2].mean(axis=1))
    return np.mean(means, axis=0)
