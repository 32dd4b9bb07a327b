"""Defines the parameters and arrays that the kernel works on.

Python allocates all arrays and passes them in, so that compiled code never allocates memory.
"""

from typing import NamedTuple

import numpy as np

from normsim.models.axelrod.parameters import SELECTIONS, AxelrodParameters

TOURNAMENT, ROULETTE = SELECTIONS.index("tournament"), SELECTIONS.index("roulette")
AVERAGE = SELECTIONS.index("average")


class Rules(NamedTuple):
    """Holds a point's parameters as plain numbers, which compiled code can read."""

    agents: int
    rounds: int
    metanorms: bool
    traits: int  # 3 where v′ has bits of its own, else 2
    temptation: float
    harm: float
    penalty: float
    enforcement_cost: float
    meta_penalty: float
    meta_enforcement_cost: float
    selection: int
    offspring_if_equal: int
    mutation_rate: float
    generations: int

    @classmethod
    def of(cls, p: AxelrodParameters) -> "Rules":
        """Convert a point's parameters. The selection rule becomes its index in SELECTIONS."""
        return cls(
            agents=p.agents,
            rounds=p.rounds,
            metanorms=p.metanorms,
            traits=len(p.traits),
            temptation=p.temptation,
            harm=p.harm,
            penalty=p.penalty,
            enforcement_cost=p.enforcement_cost,
            meta_penalty=p.meta_penalty,
            meta_enforcement_cost=p.meta_enforcement_cost,
            selection=SELECTIONS.index(p.selection),
            offspring_if_equal=2 if p.all_equal == "two" else 1,
            mutation_rate=p.mutation_rate,
            generations=p.generations,
        )


class Game(NamedTuple):
    """Holds what happens in one generation. Each array has room for one entry for each agent.

    Acts are counted in integers, and turned into payoffs only at the end of the generation.
    """

    vengefulness: np.ndarray
    meta_vengefulness: np.ndarray
    defections: np.ndarray
    punished: np.ndarray  # how often the agent was punished
    punishing: np.ndarray  # how often it punished others
    meta_punished: np.ndarray
    meta_punishing: np.ndarray
    payoff: np.ndarray  # without the harm of all defections together, which is the same for all
    watchers: np.ndarray  # the agents who may meta-punish
    shirked: np.ndarray  # whether the agent saw the current defection and did not punish it
    shirkers: np.ndarray  # those agents as a list
    caught: np.ndarray  # how often each agent of that list was punished for it

    @classmethod
    def empty(cls, rules: Rules) -> "Game":
        """Allocate the arrays, filled with zeros."""
        real = ("vengefulness", "meta_vengefulness", "payoff")
        return cls(
            *(np.zeros(rules.agents, float if name in real else int) for name in cls._fields)
        )


class SelectionBuffers(NamedTuple):
    """Holds the arrays that selection works in."""

    score: np.ndarray  # the payoff on a scale from 0 for the worst to 1 for the best
    wheel: np.ndarray  # running sums of the scores
    offspring: np.ndarray  # the children's genomes, with room for two from each agent

    @classmethod
    def empty(cls, rules: Rules) -> "SelectionBuffers":
        """Allocate the arrays, filled with zeros."""
        n = rules.agents
        return cls(score=np.zeros(n), wheel=np.zeros(n), offspring=np.zeros(2 * n, np.int64))


class Records(NamedTuple):
    """Holds the population means that a batch of replicates has recorded."""

    sample_at: np.ndarray  # the generations that are recorded
    trajectories: np.ndarray  # by trait, replicate and sample
    payoff: np.ndarray  # by replicate and sample
