"""Chooses the parents of the next generation, by one of four selection rules."""

import math

import numpy as np

from normsim.engine.jit import step
from normsim.engine.random import below, uniform
from normsim.models.axelrod.kernel.state import (
    AVERAGE,
    ROULETTE,
    TOURNAMENT,
    Rules,
    SelectionBuffers,
)


@step
def rescale(payoff: np.ndarray, tolerance: float, score: np.ndarray) -> tuple[bool, float]:
    """Fill `score` with the payoffs, scaled from 0 for the worst to 1 for the best.

    Return whether all payoffs are equal, and the tolerance on the new scale.

    No rule depends on the scale. On this one, rounding cannot put the best agent below the mean, so
    it always has offspring and the population never dies out.
    """
    worst = best = payoff[0]
    for value in payoff:
        worst, best = min(worst, value), max(best, value)
    equal = best - worst <= tolerance
    for agent in range(len(payoff)):
        score[agent] = 0.0 if equal else (payoff[agent] - worst) / (best - worst)
    return equal, 0.0 if equal else tolerance / (best - worst)


@step
def mean_and_deviation(score: np.ndarray) -> tuple[float, float]:
    """Return the mean and the population's standard deviation (dividing by N, not by N − 1)."""
    total = squares = 0.0
    for value in score:
        total += value
    mean = total / len(score)
    for value in score:
        squares += (value - mean) * (value - mean)
    return mean, math.sqrt(squares / len(score))


@step
def breed_by_threshold(
    rules: Rules, genomes: np.ndarray, buffers: SelectionBuffers, equal: bool, tolerance: float
) -> int:
    """Give each agent none, one or two offspring, and return their total.

    Axelrod's rule gives two at or above mean + σ, none at or below mean − σ, and otherwise one. The
    rule `average` gives two at or above the mean, and otherwise none.
    """
    mean, deviation = mean_and_deviation(buffers.score)
    margin = 0.0 if rules.selection == AVERAGE else deviation
    born = 0
    for agent in range(rules.agents):
        lead = buffers.score[agent] - mean
        children = 2 if lead >= margin - tolerance else int(lead > tolerance - margin)
        if equal and rules.selection != AVERAGE:
            children = rules.offspring_if_equal
        buffers.offspring[born] = buffers.offspring[born + 1] = genomes[agent]
        born += children
    return born


@step
def resize(offspring: np.ndarray, born: int, wanted: int, rng: np.ndarray) -> None:
    """Drop or copy random offspring until there are `wanted` of them.

    This happens one at a time, so a copy may be copied again.
    """
    for size in range(born, wanted, -1):
        offspring[below(rng, size)] = offspring[size - 1]
    for size in range(born, wanted):
        offspring[size] = offspring[below(rng, size)]


@step
def hold_tournaments(
    genomes: np.ndarray, buffers: SelectionBuffers, tolerance: float, rng: np.ndarray
) -> None:
    """Make each child a copy of the better paid of two different random agents.

    A tie goes to the agent that was picked first, which makes it random.
    """
    agents = len(genomes)
    for child in range(agents):
        first, second = below(rng, agents), below(rng, agents - 1)
        second += second >= first
        winner = second if buffers.score[second] > buffers.score[first] + tolerance else first
        buffers.offspring[child] = genomes[winner]


@step
def spin_roulette(genomes: np.ndarray, buffers: SelectionBuffers, rng: np.ndarray) -> None:
    """Pick each child's parent independently, with a chance in proportion to its score."""
    agents, total = len(genomes), 0.0
    for agent in range(agents):
        total += buffers.score[agent]
        buffers.wheel[agent] = total
    for child in range(agents):
        ball, parent, span = uniform(rng) * total, 0, agents
        while span > 1:  # bisect for the first running sum above the ball
            half = span // 2
            parent += half * (buffers.wheel[parent + half - 1] <= ball)
            span -= half
        buffers.offspring[child] = genomes[parent]


@step
def select(
    rules: Rules,
    genomes: np.ndarray,
    payoff: np.ndarray,
    tolerance: float,
    buffers: SelectionBuffers,
    rng: np.ndarray,
) -> None:
    """Replace the genomes by those of their offspring, using the point's selection rule.

    Payoffs that differ by no more than `tolerance` count as equal. If all are equal, every weight
    of the roulette is zero, so tournaments are held instead.
    """
    equal, tolerance = rescale(payoff, tolerance, buffers.score)
    if rules.selection == ROULETTE and not equal:
        spin_roulette(genomes, buffers, rng)
    elif rules.selection in (ROULETTE, TOURNAMENT):
        hold_tournaments(genomes, buffers, tolerance, rng)
    else:
        resize(
            buffers.offspring,
            breed_by_threshold(rules, genomes, buffers, equal, tolerance),
            rules.agents,
            rng,
        )
    for agent in range(rules.agents):
        genomes[agent] = buffers.offspring[agent]
