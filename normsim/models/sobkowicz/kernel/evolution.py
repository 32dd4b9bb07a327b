"""The generation loop."""

from typing import NamedTuple

import numpy as np

from normsim.engine.callbacks import Callback, failed
from normsim.engine.control import Control
from normsim.engine.jit import Kernel, pasted, step
from normsim.engine.random import pick_next, uniform
from normsim.models.sobkowicz.kernel import imitation, payoffs
from normsim.models.sobkowicz.kernel import records as recording
from normsim.models.sobkowicz.kernel.imitation import Imitation
from normsim.models.sobkowicz.kernel.payoffs import PayoffCache
from normsim.models.sobkowicz.kernel.periods import PayoffParameters, Periods, parameters_of
from normsim.models.sobkowicz.kernel.records import Records
from normsim.models.sobkowicz.kernel.state import EXTREMES, Rules, Society
from normsim.models.sobkowicz.kernel.traits import (
    Traits,
    coupled,
    level,
    mutated,
    starting_levels,
    traits_of,
)
from normsim.models.sobkowicz.parameters import Parameters
from normsim.models.sobkowicz.start import Start
from normsim.networks.graph import Network

REFRESH_EVERY = 512  # generations; keeps the rounding in running totals far below a tie's width
CROWD = 4  # if one agent in this many changes, all payoffs afresh cost less than announcing each


class World(NamedTuple):
    rules: Rules
    parameters: PayoffParameters
    society: Society
    network: Network
    payoff_cache: PayoffCache
    coupling: Callback
    rng: np.ndarray


@step
def store(rules: Rules, society: Society, agent: int, traits: Traits) -> None:
    old = traits_of(society, agent)
    for trait in range(3):
        society.totals[trait] += level(rules, traits[trait]) - level(rules, old[trait])
    society.boldness[agent], society.vengefulness[agent], society.meta_vengefulness[agent] = traits


@step
def adopt(world: World, agent: int, traits: Traits, afresh: bool) -> None:
    rules, society = world.rules, world.society
    if not afresh:
        payoffs.mark_changed(
            rules, world.parameters, society, world.network, world.payoff_cache, agent, traits
        )
    store(rules, society, agent, traits)


@step
def populate(
    rules: Rules, society: Society, coupling: Callback, start: Start, row: int, rng: np.ndarray
) -> None:
    levels, fixed = start.levels[row % len(start.levels)], start.fixed[row % len(start.fixed)]
    for agent in range(rules.agents):
        own = min(agent, len(fixed) - 1)  # a single row serves all agents
        society.pool[agent], society.fixed[agent] = agent, fixed[own]
        traits = coupled(rules, coupling, starting_levels(rules, levels[own], rng))
        store(rules, society, agent, traits)


@step
def whole_count(expected: float, rng: np.ndarray) -> int:
    """The fraction of a count is the chance of one more."""
    return int(expected) + (uniform(rng) < expected - int(expected))


@pasted
def imitate(world: World, choice: Imitation, afresh: bool) -> bool:
    """Returns whether all payoffs are to be computed afresh."""
    rules, pairs = world.rules, choice.pairs
    count = whole_count(rules.replaced, world.rng)
    count = imitation.choose(rules, world.society, world.network, choice, count, world.rng)
    # Not under the paper's rule: sums would round otherwise, and its seeds give other numbers.
    afresh |= rules.selection != EXTREMES and CROWD * count > rules.agents
    for pair in range(count):
        traits = pairs.traits[pair, 0], pairs.traits[pair, 1], pairs.traits[pair, 2]
        adopt(world, pairs.learners[pair], traits, afresh)
    return afresh


@step
def mutate(world: World, afresh: bool) -> None:
    rules, society = world.rules, world.society
    for drawn in range(whole_count(rules.mutants, world.rng)):
        agent = pick_next(world.rng, society.pool, drawn, rules.agents)
        if not society.fixed[agent]:
            old = traits_of(society, agent)
            traits = coupled(rules, world.coupling, mutated(rules, old, world.rng))
            if traits != old:
                adopt(world, agent, traits, afresh)


@pasted
def evolve(
    world: World,
    choice: Imitation,
    first: int,
    stop: int,
    records: Records,
    row: int,
    control: Control,
) -> None:
    """One period. Generation 0 is the start."""
    rules, society = world.rules, world.society
    for generation in range(first, stop):
        if control.stop[0] or failed(world.coupling) or failed(world.payoff_cache.own.function):
            return
        afresh = generation == first or generation % REFRESH_EVERY == 0
        if generation > 0:
            afresh = imitate(world, choice, afresh)
            mutate(world, afresh)
            control.done[0] += 1
        payoffs.update_payoffs(
            rules, world.parameters, society, world.network, world.payoff_cache, afresh
        )
        recording.record(rules, world.parameters.harm, society, records, row, generation)


def evolve_batch(
    rules: Rules,
    periods: Periods,
    start: Start,
    society: Society,
    networks: Network,
    payoff_cache: PayoffCache,
    choice: Imitation,
    coupling: Callback,
    streams: np.ndarray,
    records: Records,
    control: Control,
) -> None:
    """Many replicates in one call, since each return to Python waits for the GIL."""
    for row in range(len(streams)):
        own = row % len(networks.offsets)  # a single network serves all replicates
        network, rng = Network(networks.offsets[own], networks.neighbours[own]), streams[row]
        choice.ranking.bars[:], records.due[:] = -np.inf, 0
        populate(rules, society, coupling, start, row, rng)
        for period in range(len(periods.amounts)):
            world = World(
                rules, parameters_of(periods, period), society, network, payoff_cache, coupling, rng
            )
            evolve(
                world,
                choice,
                periods.starts[period],
                periods.starts[period + 1],
                records,
                row,
                control,
            )


kernel = Kernel(evolve_batch, Parameters)
