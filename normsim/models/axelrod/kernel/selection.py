"""The four ways to choose the parents of the next generation."""

import math

import numpy as np

from normsim.engine.jit import step
from normsim.engine.random import below, uniform
from normsim.models.axelrod.kernel.state import AVERAGE, ROULETTE, TOURNAMENT, Brood, Rules


@step
def rescale(payoff: np.ndarray, tie: float, score: np.ndarray) -> tuple[bool, float]:
    """Score payoffs from 0 to 1. Returns whether all are equal, and a tie's width on that scale.

    No rule depends on the scale, and on this one the best agent is above the mean despite any
    rounding. So it has offspring, and the population is never empty.
    """
    worst = best = payoff[0]
    for value in payoff:
        worst, best = min(worst, value), max(best, value)
    equal = best - worst <= tie
    for agent in range(len(payoff)):
        score[agent] = 0.0 if equal else (payoff[agent] - worst) / (best - worst)
    return equal, 0.0 if equal else tie / (best - worst)


@step
def mean_and_deviation(score: np.ndarray) -> tuple[float, float]:
    """σ is that of the population: the squares are divided by N, not by N − 1."""
    total = squares = 0.0
    for value in score:
        total += value
    mean = total / len(score)
    for value in score:
        squares += (value - mean) * (value - mean)
    return mean, math.sqrt(squares / len(score))


@step
def breed(rules: Rules, genomes: np.ndarray, brood: Brood, equal: bool, tie: float) -> int:
    """Give each agent none, one or two offspring. Returns how many there are."""
    mean, deviation = mean_and_deviation(brood.score)
    margin = 0.0 if rules.selection == AVERAGE else deviation
    born = 0
    for agent in range(rules.agents):
        lead = brood.score[agent] - mean
        children = 2 if lead >= margin - tie else int(lead > tie - margin)
        if equal and rules.selection != AVERAGE:
            children = rules.offspring_if_equal
        brood.offspring[born] = brood.offspring[born + 1] = genomes[agent]
        born += children
    return born


@step
def resize(offspring: np.ndarray, born: int, wanted: int, rng: np.ndarray) -> None:
    """Drop or double one random offspring at a time, so a copy may be doubled in its turn."""
    for size in range(born, wanted, -1):
        offspring[below(rng, size)] = offspring[size - 1]
    for size in range(born, wanted):
        offspring[size] = offspring[below(rng, size)]


@step
def hold_tournaments(genomes: np.ndarray, brood: Brood, tie: float, rng: np.ndarray) -> None:
    """Each is between two different agents. A tie goes to the first drawn, so to a random one."""
    agents = len(genomes)
    for child in range(agents):
        first, second = below(rng, agents), below(rng, agents - 1)
        second += second >= first
        winner = second if brood.score[second] > brood.score[first] + tie else first
        brood.offspring[child] = genomes[winner]


@step
def spin_roulette(genomes: np.ndarray, brood: Brood, rng: np.ndarray) -> None:
    """One independent spin for each child."""
    agents, total = len(genomes), 0.0
    for agent in range(agents):
        total += brood.score[agent]
        brood.wheel[agent] = total
    for child in range(agents):
        ball, parent, span = uniform(rng) * total, 0, agents
        while span > 1:  # bisect for the first running sum above the ball
            half = span // 2
            parent += half * (brood.wheel[parent + half - 1] <= ball)
            span -= half
        brood.offspring[child] = genomes[parent]


@step
def select(
    rules: Rules, genomes: np.ndarray, payoff: np.ndarray, tie: float, brood: Brood, rng: np.ndarray
) -> None:
    """Replace the genomes by those of their offspring. Payoffs within `tie` count as equal."""
    equal, tie = rescale(payoff, tie, brood.score)
    if rules.selection == ROULETTE and not equal:
        spin_roulette(genomes, brood, rng)
    elif rules.selection in (ROULETTE, TOURNAMENT):
        hold_tournaments(genomes, brood, tie, rng)
    else:
        resize(brood.offspring, breed(rules, genomes, brood, equal, tie), rules.agents, rng)
    for agent in range(rules.agents):
        genomes[agent] = brood.offspring[agent]
