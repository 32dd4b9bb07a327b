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
KIND_SLOTS = 4096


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


class Neighbourhoods(NamedTuple):
    """What each agent's neighbours add up to. Used on every network but the complete one."""

    escape: np.ndarray  # the chance that too few neighbours punish
    meta_escape: np.ndarray  # the same for meta-punishment
    vigilance: np.ndarray  # the sum of the neighbours' v
    share: np.ndarray  # the agent's fine per unit of vigilance around it
    takings: np.ndarray  # the sum of the neighbours' shares
    before_bounty: np.ndarray
    touched: np.ndarray  # the agents whose payoff is out of date: the first touched_count[0]
    touched_count: np.ndarray
    is_touched: np.ndarray

    @classmethod
    def empty(cls, rules: Rules) -> "Neighbourhoods":
        n = 0 if rules.complete else rules.agents
        hunters = n if rules.game == BOUNTY else 0
        return cls(
            escape=np.zeros(n),
            meta_escape=np.zeros(n),
            vigilance=np.zeros(hunters),
            share=np.zeros(hunters),
            takings=np.zeros(hunters),
            before_bounty=np.zeros(hunters),
            touched=np.zeros(n + 1, np.uint32),
            touched_count=np.zeros(1, np.int64),
            is_touched=np.zeros(n, np.bool_),
        )


class Kinds(NamedTuple):
    """The complete graph: agents with the same v and v′ are one kind and face the same odds."""

    of_agent: np.ndarray
    vengefulness: np.ndarray
    meta_vengefulness: np.ndarray
    members: np.ndarray
    gain: np.ndarray  # payoff per unit of boldness
    rest: np.ndarray  # the payoff that boldness does not change
    share: np.ndarray  # bounty offered per unit of boldness and of vigilance
    living: np.ndarray  # the kinds that have members
    in_use: np.ndarray  # element 0: the number of kinds, living or not
    recent: np.ndarray  # by hash of (v, v′): the kind that last had it
    binomial: np.ndarray  # work space

    @classmethod
    def empty(cls, rules: Rules) -> "Kinds":
        n = rules.agents if rules.complete else 0
        room = 3 * n  # a census makes at most n kinds and a generation at most 1.5 n more
        return cls(
            of_agent=np.zeros(n, np.uint32),
            vengefulness=np.zeros(room),
            meta_vengefulness=np.zeros(room),
            members=np.zeros(room, np.int64),
            gain=np.zeros(room),
            rest=np.zeros(room),
            share=np.zeros(room),
            living=np.zeros(room, np.uint32),
            in_use=np.zeros(1, np.int64),
            recent=np.zeros(KIND_SLOTS, np.uint32),
            binomial=np.zeros(max(rules.enforcers, rules.meta_enforcers)),
        )


class Ranking(NamedTuple):
    """The two ends of the ranking, and the work space to find them."""

    worst: np.ndarray
    best: np.ndarray
    ties_by_index: bool
    chosen: np.ndarray  # per agent: already at one of the ends
    bars: np.ndarray  # the last generation's, at the worst end and at the best
    candidates: np.ndarray
    values: np.ndarray
    spare: np.ndarray
    masks: np.ndarray  # a bit for each agent of a BLOCK
    blocks: np.ndarray  # which BLOCK each mask covers

    @classmethod
    def empty(cls, rules: Rules) -> "Ranking":
        n = rules.agents
        return cls(
            worst=np.zeros(int(rules.replaced) + 2, np.uint32),
            best=np.zeros(int(rules.replaced) + 2, np.uint32),
            ties_by_index=rules.ties_by_index,
            chosen=np.zeros(n, np.uint8),
            bars=np.zeros(2),
            candidates=np.zeros(n + 1, np.uint32),
            values=np.zeros(n + 1),
            spare=np.zeros(n + 1),
            masks=np.zeros(n // BLOCK + 1, np.uint64),
            blocks=np.zeros(n // BLOCK + 1, np.int64),
        )


class Records(NamedTuple):
    """The results of a batch, one row per replicate. Measures are in the order b, v, v′, payoff."""

    means: np.ndarray
    sample_at: np.ndarray
    trajectories: np.ndarray
    snapshot_at: np.ndarray
    snapshots: np.ndarray
    final: np.ndarray  # has no columns unless per-agent output was asked for
