"""A reviser copies a neighbour drawn with weight exp(β·payoff).

Weights are taken relative to the highest, so that none overflows.
"""

import math

import numpy as np

from normsim.engine.jit import step
from normsim.engine.random import uniform
from normsim.models.sobkowicz.kernel.imitation.neighbourhood import Survey, any_of, highest
from normsim.models.sobkowicz.kernel.state import Rules


@step
def weigh_all(rules: Rules, payoff: np.ndarray, survey: Survey) -> None:
    """Prepare the complete graph: store the running sums of everybody's weights.

    One best-paid agent, the leader, is left out of the sums. Its weight may dwarf all others, and
    it cannot copy itself. The last entry holds the chance that another reviser picks the leader.
    """
    leader, second, total = survey.leaders[0], -np.inf, 0.0
    for place in range(rules.agents - 1):
        second = max(second, payoff[place + (place >= leader)])
    for place in range(rules.agents - 1):
        total += math.exp(rules.strength * (payoff[place + (place >= leader)] - second))
        survey.weights[place] = total
    survey.weights[-1] = 1.0 / (1.0 + total * math.exp(rules.strength * (second - payoff[leader])))


@step
def among_all(agent: int, survey: Survey, rng: np.ndarray) -> int:
    """Pick a teacher on the complete graph, by bisection in the running sums."""
    leader, sums = int(survey.leaders[0]), survey.weights
    while True:  # a reviser that is not the leader draws itself at most half the time
        if agent != leader and uniform(rng) < sums[-1]:
            return leader
        mark, low, high = uniform(rng) * sums[-2], 0, len(sums) - 2
        while low < high:
            middle = (low + high) // 2
            low, high = (low, middle) if sums[middle] > mark else (middle + 1, high)
        other = low + (low >= leader)
        if other != agent:
            return other


@step
def teacher_for(
    rules: Rules,
    payoff: np.ndarray,
    agent: int,
    around: np.ndarray,
    survey: Survey,
    rng: np.ndarray,
) -> int:
    if rules.complete:
        return among_all(agent, survey, rng)
    top = highest(payoff, around)
    while True:  # drawing until one is accepted takes fewer exponentials than weighing all
        other = any_of(around, rng)
        gap = payoff[other] - top
        if gap == 0.0 or uniform(rng) < math.exp(rules.strength * gap):
            return other
