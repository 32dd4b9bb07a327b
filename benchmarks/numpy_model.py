"""The NumPy baseline, which computes all payoffs afresh in each generation.

It covers what the paper's figures use (11 levels, a random start and `redraw_all` mutation), and
the rules for imitating neighbours. It comes in several forms, which all simulate the same model.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from benchmarks.numpy_neighbours import Neighbours, RowByRow, SparseMatrix
from normsim.models.sobkowicz.parameters import Parameters
from normsim.networks.graph import Network

STEPS = 10  # between the 11 levels of a trait
# Noise of this size breaks ties at random. It is far above rounding, and cheaper than a shuffle.
JITTER = 1e-11

Pair = tuple[np.ndarray, np.ndarray]


def network_payoffs(p: Parameters, around: Neighbours, traits: np.ndarray) -> np.ndarray:
    """Return all payoffs, without the harm, which is the same for everybody."""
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
    """Return the payoffs of metanorms with single enforcers, from the count of agents per level."""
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


def random_traits(p: Parameters, shape: tuple[int, ...], rng: np.random.Generator) -> np.ndarray:
    """Draw b, v and v′, which make up the first axis of the result."""
    levels = rng.integers(0, STEPS + 1, (3, *shape), np.int8)
    if p.coupling == "exclusive":
        levels[1] = STEPS - levels[0]
    return levels / STEPS


def random_agents(p: Parameters, count: int, rng: np.random.Generator) -> np.ndarray:
    """Draw `count` different agents for each generation.

    One large draw is much faster than a draw per generation. Rows with a repeat are drawn again.
    """
    agents = np.sort(rng.integers(0, p.agents, (p.generations, count)))
    for row in np.flatnonzero((np.diff(agents) == 0).any(axis=1)):
        agents[row] = rng.choice(p.agents, count, replace=False)
    return agents


def one_partition(payoff: np.ndarray, count: int) -> Pair:
    """Return the worst and the best paid `count` agents, from one partition at both ranks."""
    order = payoff.argpartition((count, -count))
    return order[:count], order[-count:]


def two_partitions(payoff: np.ndarray, count: int) -> Pair:
    """Return the same from two partitions. NumPy has vector code only for a single rank."""
    return payoff.argpartition(count)[:count], payoff.argpartition(-count)[-count:]


class Form(NamedTuple):
    """A choice of how to reach the neighbours, and of how to find the worst and the best paid."""

    neighbours: type[Neighbours]
    extremes: Callable[[np.ndarray, int], Pair]


NEIGHBOURS = (Neighbours, RowByRow, SparseMatrix)
EXTREMES = (one_partition, two_partitions)


def imitate_extremes(form: Form, payoff: np.ndarray, count: int, rng: np.random.Generator) -> Pair:
    """Return the worst paid agents, and the best paid ones that they copy, paired at random."""
    worst, best = form.extremes(payoff + JITTER * rng.random(len(payoff)), count)
    rng.shuffle(best)
    return worst, best


def imitate_neighbours(
    p: Parameters, around: Neighbours, payoff: np.ndarray, count: int, rng: np.random.Generator
) -> Pair:
    """Return the agents who copy a neighbour, and those neighbours. Nobody may be isolated."""
    everybody = count == p.agents
    revisers = np.arange(count) if everybody else rng.choice(p.agents, count, replace=False)
    own = payoff.take(revisers)
    if p.selection == "fermi":
        places = (rng.random(count) * around.degrees.take(revisers)).astype(int)
        picked = around.table[places, revisers]
        copies = rng.random(count) < expit(p.selection_strength * (payoff.take(picked) - own))
        return revisers[copies], picked[copies]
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


def run(p: Parameters, network: Network | None, rng: np.random.Generator, form: Form) -> np.ndarray:
    """Simulate one replicate, and return its mean b and v over the last quarter of the run.

    A network of None means the complete graph.
    """
    payoffs: Callable[[np.ndarray], np.ndarray] = partial(complete_payoffs, p)
    imitate: Callable[..., Pair] = partial(imitate_extremes, form)
    if network:
        around = form.neighbours(network)
        payoffs = partial(network_payoffs, p, around)
        if p.selection != "extremes":
            imitate = partial(imitate_neighbours, p, around)
    revisers, mutations = round(p.selection_fraction * p.agents), round(p.mutation_rate * p.agents)
    traits = random_traits(p, (p.agents,), rng)
    mutants = random_agents(p, mutations, rng)
    new_traits = random_traits(p, mutants.shape, rng)
    averaged, total = p.generations // 4, np.zeros(2)
    for generation in range(p.generations):
        copiers, copied = imitate(payoffs(traits), revisers, rng)
        traits[:, copiers] = traits.take(copied, axis=1)
        traits[:, mutants[generation]] = new_traits[:, generation]
        if generation >= p.generations - averaged:
            total += traits[:2].sum(axis=1)
    return total / (averaged * p.agents)
