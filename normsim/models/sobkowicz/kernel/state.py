"""The rules of a run and the state that it works on. Compiled code allocates nothing itself."""

from typing import NamedTuple

import numpy as np

from normsim.engine.jit import pasted
from normsim.models.sobkowicz.parameters import (
    COUPLINGS,
    GAMES,
    MUTATIONS,
    SELECTIONS,
    Parameters,
)
from normsim.networks.graph import Network

OWN = -1  # a game or a coupling that the user wrote
NORMS, METANORMS, BOUNTY = map(GAMES.index, ("norms", "metanorms", "bounty"))
EXCLUSIVE, LINKED = COUPLINGS.index("exclusive"), COUPLINGS.index("linked")
REDRAW_ONE, STEP = MUTATIONS.index("redraw_one"), MUTATIONS.index("step")
EXTREMES, FERMI, BEST_NEIGHBOUR, DEATH_BIRTH = map(
    SELECTIONS.index, ("extremes", "fermi", "best_neighbour", "death_birth")
)

BLOCK = 64  # agents that one vector comparison covers


class Rules(NamedTuple):
    """The parameters that hold for a whole run, as plain numbers."""

    agents: int
    complete: bool
    game: int
    coupling: int
    traits: int  # 2 if the game has no v′
    continuous: bool
    steps: int  # a trait is level / steps
    selection: int
    strength: float
    replaced: float  # agents a generation
    ties_by_index: bool
    mutants: float
    mutation: int

    @classmethod
    def of(cls, p: Parameters) -> "Rules":
        return cls(
            agents=p.size,
            complete=p.complete,
            game=GAMES.index(p.game) if p.game in GAMES else OWN,
            coupling=COUPLINGS.index(p.coupling) if p.coupling in COUPLINGS else OWN,
            traits=len(p.traits),
            continuous=p.levels == "continuous",
            steps=p.steps,
            selection=SELECTIONS.index(p.selection),
            strength=p.selection_strength,
            replaced=p.selection_fraction * p.size,
            ties_by_index=p.ties == "index",
            mutants=p.mutation_rate * p.size,
            mutation=MUTATIONS.index(p.mutation),
        )


class Society(NamedTuple):
    boldness: np.ndarray
    vengefulness: np.ndarray
    meta_vengefulness: np.ndarray
    payoff: np.ndarray  # as it ranks: rounded, and without the harm; padded with NaN to a BLOCK
    reported: np.ndarray  # the same array, but for a user's game, whose payoff stands unrounded
    fixed: np.ndarray  # who neither imitates nor mutates
    totals: np.ndarray  # the sum of each trait's levels
    pool: np.ndarray  # every agent once, to draw revisers and mutants from

    @classmethod
    def empty(cls, rules: Rules) -> "Society":
        n = rules.agents
        payoff = np.full(-(-n // BLOCK) * BLOCK, np.nan)
        return cls(
            np.zeros(n),
            np.zeros(n),
            np.zeros(n),
            payoff,
            reported=np.zeros(n) if rules.game == OWN else payoff,
            fixed=np.zeros(n, np.bool_),
            totals=np.zeros(3, np.int64),
            pool=np.zeros(n, np.uint32),
        )


@pasted
def neighbours(network: Network, agent: int) -> np.ndarray:
    return network.neighbours[network.offsets[agent] : network.offsets[agent + 1]]
