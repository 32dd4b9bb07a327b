"""The rules of a run and the state that it works on. Compiled code allocates nothing itself."""

import math
from typing import NamedTuple

import numpy as np

from normsim.models.sobkowicz.parameters import COUPLINGS, GAMES, MUTATIONS, Parameters

METANORMS, BOUNTY = GAMES.index("metanorms"), GAMES.index("bounty")
EXCLUSIVE, LINKED = COUPLINGS.index("exclusive"), COUPLINGS.index("linked")
REDRAW_ONE, STEP = MUTATIONS.index("redraw_one"), MUTATIONS.index("step")

CONTINUOUS_STEPS = 10**9  # continuous traits have nine decimals, so that their sums stay exact
BLOCK = 64  # agents that one vector comparison covers


class Rules(NamedTuple):
    """A point's parameters as plain numbers."""

    agents: int
    complete: bool
    game: int
    treasure: float
    penalty: float
    meta_penalty: float
    enforcement_cost: float
    meta_enforcement_cost: float
    harm: float
    enforcers: int
    meta_enforcers: int
    bounty_fraction: float
    coupling: int
    continuous: bool
    steps: int  # a trait is level / steps
    random_start: bool
    start: tuple[int, ...]  # levels
    replaced: float  # agents a generation
    ties_by_index: bool
    mutants: float
    mutation: int
    generations: int
    rounder: float  # see `payoff.rounded`

    @classmethod
    def of(cls, p: Parameters) -> "Rules":
        steps = p.levels - 1 if isinstance(p.levels, int) else CONTINUOUS_STEPS
        start = p.start if isinstance(p.start, tuple) else (0, 0, 0)
        metanorms = p.game == "metanorms"
        meta_costs = (p.meta_penalty, p.meta_enforcement_cost) if metanorms else (0.0, 0.0)
        largest = max(p.treasure, p.penalty, p.enforcement_cost, *meta_costs)
        return cls(
            agents=p.size,
            complete=p.complete,
            game=GAMES.index(p.game),
            treasure=p.treasure,
            penalty=p.penalty,
            meta_penalty=meta_costs[0],
            enforcement_cost=p.enforcement_cost,
            meta_enforcement_cost=meta_costs[1],
            harm=p.harm,
            enforcers=min(p.enforcers, p.size),
            meta_enforcers=min(p.meta_quorum, p.size) if metanorms else 1,
            bounty_fraction=p.bounty_fraction,
            coupling=COUPLINGS.index(p.coupling),
            continuous=p.levels == "continuous",
            steps=steps,
            random_start=p.start == "random",
            start=tuple(round(trait * steps) for trait in start),
            replaced=p.selection_fraction * p.size,
            ties_by_index=p.ties == "index",
            mutants=p.mutation_rate * p.size,
            mutation=MUTATIONS.index(p.mutation),
            generations=p.generations,
            rounder=1.5 * 2.0 ** (math.frexp(largest)[1] + 12),
        )


class Society(NamedTuple):
    boldness: np.ndarray
    vengefulness: np.ndarray
    meta_vengefulness: np.ndarray
    payoff: np.ndarray  # without the harm, which is the same for all; padded with NaN to a BLOCK
    totals: np.ndarray  # the sum of each trait's levels
    pool: np.ndarray  # every agent once, to draw mutants from
    exactly: np.ndarray  # work space: the chance that exactly 0, 1, … neighbours act

    @classmethod
    def empty(cls, rules: Rules) -> "Society":
        n = rules.agents
        return cls(
            np.zeros(n),
            np.zeros(n),
            np.zeros(n),
            payoff=np.full(-(-n // BLOCK) * BLOCK, np.nan),
            totals=np.zeros(3, np.int64),
            pool=np.zeros(n, np.uint32),
            exactly=np.zeros(max(rules.enforcers, rules.meta_enforcers)),
        )


class Records(NamedTuple):
    """The results of a batch, one row per replicate. Measures are in the order b, v, v′, payoff."""

    means: np.ndarray
    sample_at: np.ndarray
    trajectories: np.ndarray
    snapshot_at: np.ndarray
    snapshots: np.ndarray
    final: np.ndarray  # has no columns unless per-agent output was asked for
