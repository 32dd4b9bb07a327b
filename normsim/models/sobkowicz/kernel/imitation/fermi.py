"""A reviser copies a random neighbour, the likelier the better that one is paid."""

import math

import numpy as np

from normsim.engine.jit import step
from normsim.engine.random import below, uniform
from normsim.models.sobkowicz.kernel.imitation.neighbourhood import any_of
from normsim.models.sobkowicz.kernel.state import Rules, other_agent


@step
def candidate(rules: Rules, agent: int, around: np.ndarray, rng: np.ndarray) -> int:
    """Pick the neighbour whom the reviser compares itself with."""
    if rules.complete:
        return other_agent(agent, below(rng, rules.agents - 1))
    return any_of(around, rng)


@step
def copies(rules: Rules, payoff: np.ndarray, agent: int, other: int, rng: np.ndarray) -> bool:
    return uniform(rng) < 1.0 / (1.0 + math.exp(rules.strength * (payoff[agent] - payoff[other])))
