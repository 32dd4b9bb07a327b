"""A profile is all that imitation copies and mutation changes: b, v, v′ and the strategy."""

from typing import Any

import numpy as np

from normsim.engine.callbacks import Callbacks
from normsim.engine.jit import step
from normsim.engine.random import below, pick_next
from normsim.models.sobkowicz.kernel.state import Rules, Society
from normsim.models.sobkowicz.kernel.traits import (
    coupled,
    level,
    mutated,
    starting_levels,
    traits_of,
)
from normsim.models.sobkowicz.names import FIRST_STRATEGY
from normsim.models.sobkowicz.start import Start

Profile = tuple[float, float, float, int]


@step
def profile_of(society: Society, agent: int) -> Profile:
    b, v, meta_v = traits_of(society, agent)
    return b, v, meta_v, int(np.int64(society.strategy[agent]))


@step
def strategy_profile(society: Society, strategy: int) -> Profile:
    traits = society.strategy_traits
    return traits[strategy, 0], traits[strategy, 1], traits[strategy, 2], int(np.int64(strategy))


@step
def are_alike(rules: Rules, society: Society, agent: int, other: int) -> bool:
    if rules.strategies:
        return society.strategy[agent] == society.strategy[other]
    return traits_of(society, agent) == traits_of(society, other)


@step
def store(rules: Rules, society: Society, agent: Any, profile: Profile) -> None:
    """Give the agent this profile, and keep the society's totals right."""
    b, v, meta_v, strategy = profile
    if rules.traits:
        old, new = traits_of(society, agent), (b, v, meta_v)
        for trait in range(3):
            society.totals[trait] += level(rules, new[trait]) - level(rules, old[trait])
        society.boldness[agent], society.vengefulness[agent], society.meta_vengefulness[agent] = new
    if rules.strategies:
        left, joined = FIRST_STRATEGY + int(society.strategy[agent]), FIRST_STRATEGY + strategy
        society.numbers[left, agent] = 0.0
        society.numbers[joined, agent] = 1.0
        society.totals[left] -= rules.steps
        society.totals[joined] += rules.steps
        society.strategy[agent] = strategy


@step
def populate(
    rules: Rules,
    society: Society,
    functions: Callbacks | None,
    start: Start,
    row: int,
    rng: np.ndarray,
) -> None:
    """Give every agent its profile at the start of the replicate in this row of the batch."""
    table = row % len(start.fixed)
    for agent in range(rules.agents):
        own = min(agent, start.fixed.shape[1] - 1)  # a single entry serves all agents
        society.pool[agent], society.fixed[agent] = agent, start.fixed[table, own]
        if rules.strategies:
            strategy = start.strategies[table, own]
            if strategy < 0:
                strategy = start.rest[below(rng, len(start.rest))]
            profile = strategy_profile(society, strategy)
        else:
            levels = starting_levels(rules, start.levels[table, own], rng)
            b, v, meta_v = coupled(rules, functions, levels)
            profile = b, v, meta_v, 0
        store(rules, society, np.uint32(agent), profile)
    for picked in range(len(start.scattered)):
        agent = pick_next(rng, society.pool, picked, rules.agents)
        store(rules, society, agent, strategy_profile(society, start.scattered[picked]))


@step
def mutant_profile(
    rules: Rules, society: Society, functions: Callbacks | None, agent: int, rng: np.ndarray
) -> Profile:
    """Return what the agent mutates to. That may be what it is already."""
    if rules.strategies:
        return strategy_profile(society, below(rng, rules.strategies))
    b, v, meta_v = coupled(rules, functions, mutated(rules, traits_of(society, agent), rng))
    return b, v, meta_v, 0
