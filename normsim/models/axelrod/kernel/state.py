"""The rules of a run and the state that it works on. Compiled code allocates nothing itself."""

from typing import NamedTuple

import numpy as np

from normsim.models.axelrod.parameters import SELECTIONS, AxelrodParameters

TOURNAMENT, ROULETTE = SELECTIONS.index("tournament"), SELECTIONS.index("roulette")
AVERAGE = SELECTIONS.index("average")


class Rules(NamedTuple):
    """A point's parameters as plain numbers."""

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
    """One generation's play. Acts are counted in integers, and priced only at its end."""

    vengefulness: np.ndarray
    meta_vengefulness: np.ndarray
    defections: np.ndarray
    punished: np.ndarray
    punishing: np.ndarray
    meta_punished: np.ndarray
    meta_punishing: np.ndarray
    payoff: np.ndarray  # without the harm of all defections together, which is the same for all
    watchers: np.ndarray  # the agents who may meta-punish
    shirked: np.ndarray  # per agent: saw the present defection and let it pass
    shirkers: np.ndarray  # those agents as a list
    caught: np.ndarray  # the meta-punishments of each in that list

    @classmethod
    def empty(cls, rules: Rules) -> "Game":
        real = ("vengefulness", "meta_vengefulness", "payoff")
        return cls(
            *(np.zeros(rules.agents, float if name in real else int) for name in cls._fields)
        )


class Brood(NamedTuple):
    """The work space of selection."""

    score: np.ndarray  # the payoff on a scale from 0 for the worst to 1 for the best
    wheel: np.ndarray  # running sums of the scores
    offspring: np.ndarray  # genomes; each agent has at most two

    @classmethod
    def empty(cls, rules: Rules) -> "Brood":
        n = rules.agents
        return cls(score=np.zeros(n), wheel=np.zeros(n), offspring=np.zeros(2 * n, np.int64))


class Records(NamedTuple):
    """The results of a batch."""

    sample_at: np.ndarray
    trajectories: np.ndarray  # by trait, replicate and sample
    payoff: np.ndarray  # by replicate and sample
