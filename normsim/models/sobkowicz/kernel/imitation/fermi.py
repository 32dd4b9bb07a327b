"""A reviser copies a random neighbour, the likelier the better that one is paid."""

import math

import numpy as np

from normsim.engine.jit import step
from normsim.engine.random import below, uniform
from normsim.models.sobkowicz.kernel.imitation.neighbourhood import any_of
from normsim.models.sobkowicz.kernel.state import Rules


@step
def teacher_for(
    rules: Rules, payoff: np.ndarray, agent: int, around: np.ndarray, rng: np.ndarray
) -> int:
    if rules.complete:
        other = below(rng, rules.agents - 1)
        other += other >= agent
    else:
        other = any_of(around, rng)
    chance = 1.0 / (1.0 + math.exp(rules.strength * (payoff[agent] - payoff[other])))
    return other if uniform(rng) < chance else agent
