"""Who imitates whom: one file for each rule, and here the choice among them."""

from typing import NamedTuple

import numpy as np

from normsim.engine.jit import pasted, step
from normsim.engine.random import pick_next
from normsim.models.sobkowicz.kernel.imitation import best_neighbour, death_birth, extremes, fermi
from normsim.models.sobkowicz.kernel.imitation.neighbourhood import Survey, find_leaders
from normsim.models.sobkowicz.kernel.imitation.pairs import Pairs, note_traits
from normsim.models.sobkowicz.kernel.imitation.ranking import Ranking
from normsim.models.sobkowicz.kernel.state import (
    BEST_NEIGHBOUR,
    DEATH_BIRTH,
    EXTREMES,
    FERMI,
    Rules,
    Society,
    neighbours,
)
from normsim.networks.graph import Network


class Imitation(NamedTuple):
    """The work space of the imitation rules."""

    pairs: Pairs
    ranking: Ranking
    survey: Survey

    @classmethod
    def empty(cls, rules: Rules, some_fixed: bool) -> "Imitation":
        return cls(Pairs.empty(rules), Ranking.empty(rules, some_fixed), Survey.empty(rules))


@step
def revise(
    rules: Rules,
    society: Society,
    network: Network,
    pairs: Pairs,
    survey: Survey,
    count: int,
    rng: np.ndarray,
) -> None:
    """Let `count` random agents, the revisers, each choose a teacher by a local rule.

    A reviser that copies nobody is its own teacher.
    """
    payoff = society.payoff
    if rules.complete and rules.selection != FERMI:
        find_leaders(payoff, survey)
        if rules.selection == DEATH_BIRTH:
            death_birth.weigh_all(rules, payoff, survey)
    for pair in range(count):
        agent = pair  # if all revise, there is nothing to draw
        if count < rules.agents:
            agent = int(pick_next(rng, society.pool, pair, rules.agents))
        around = network.neighbours if rules.complete else neighbours(network, agent)
        if society.fixed[agent] or not (rules.complete or len(around) > 0):
            teacher = agent
        elif rules.selection == FERMI:
            teacher = fermi.teacher_for(rules, payoff, agent, around, rng)
        elif rules.selection == BEST_NEIGHBOUR:
            teacher = best_neighbour.teacher_for(rules, payoff, agent, around, survey, rng)
        else:
            teacher = death_birth.teacher_for(rules, payoff, agent, around, survey, rng)
        pairs.learners[pair], pairs.teachers[pair] = agent, teacher


@pasted
def choose(
    rules: Rules,
    society: Society,
    network: Network,
    imitation: Imitation,
    count: int,
    rng: np.ndarray,
) -> int:
    """Fill the pairs with those of `count` agents who change, and return their number."""
    if rules.selection == EXTREMES:
        count = extremes.pair_up(rules, society, imitation.ranking, imitation.pairs, count, rng)
    else:
        revise(rules, society, network, imitation.pairs, imitation.survey, count, rng)
    return note_traits(society, imitation.pairs, count)
