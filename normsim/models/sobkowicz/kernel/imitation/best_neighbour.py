"""A reviser copies its best-paid neighbour, if that one is better paid than itself."""

import numpy as np

from normsim.engine.jit import step
from normsim.models.sobkowicz.kernel.imitation.neighbourhood import Survey, any_of, highest
from normsim.models.sobkowicz.kernel.state import Rules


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
        leader = any_of(survey.leaders[: survey.size[0]], rng)
        return leader if payoff[leader] > payoff[agent] else agent
    top = highest(payoff, around)
    while top > payoff[agent]:
        other = any_of(around, rng)
        if payoff[other] == top:
            return other
    return agent
