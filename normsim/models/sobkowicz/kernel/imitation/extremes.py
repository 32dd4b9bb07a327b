"""The paper's rule: each of the worst copies a different one of the best."""

import numpy as np

from normsim.engine.jit import step
from normsim.engine.random import draw
from normsim.models.sobkowicz.kernel.imitation.ranking import Ranking, select
from normsim.models.sobkowicz.kernel.state import Rules, Society


@step
def pair_up(rules: Rules, society: Society, ranking: Ranking, count: int, rng: np.ndarray) -> int:
    """ranking.worst[i] is to copy ranking.best[i]. Returns the number of pairs."""
    count = min(count, rules.agents // 2)
    select(society.payoff, count, ranking, rng)
    for pair in range(count):
        draw(rng, ranking.best, pair, count)
    return count
