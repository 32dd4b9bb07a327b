"""The generation loop."""

from typing import NamedTuple

import numpy as np

from normsim.engine.control import Control
from normsim.engine.jit import Kernel, step
from normsim.engine.random import draw, uniform
from normsim.models.sobkowicz.kernel import measure, upkeep
from normsim.models.sobkowicz.kernel.imitation import extremes
from normsim.models.sobkowicz.kernel.imitation.ranking import Ranking
from normsim.models.sobkowicz.kernel.state import Records, Rules, Society
from normsim.models.sobkowicz.kernel.traits import (
    Traits,
    level,
    mutated,
    starting_traits,
    traits_of,
)
from normsim.models.sobkowicz.kernel.upkeep import Upkeep
from normsim.models.sobkowicz.parameters import Parameters
from normsim.networks.graph import Network

REFRESH_EVERY = 512  # generations; keeps the rounding in running totals far below a tie's width


class World(NamedTuple):
    rules: Rules
    society: Society
    network: Network
    upkeep: Upkeep
    ranking: Ranking
    rng: np.ndarray


@step
def store(world: World, agent: int, traits: Traits) -> None:
    rules, society = world.rules, world.society
    old = traits_of(society, agent)
    for trait in range(3):
        society.totals[trait] += level(rules, traits[trait]) - level(rules, old[trait])
    society.boldness[agent], society.vengefulness[agent], society.meta_vengefulness[agent] = traits


@step
def adopt(world: World, agent: int, traits: Traits) -> None:
    if traits != traits_of(world.society, agent):
        upkeep.announce(world.rules, world.society, world.network, world.upkeep, agent, traits)
        store(world, agent, traits)


@step
def populate(world: World) -> None:
    world.ranking.bars[:] = -np.inf
    for agent in range(world.rules.agents):
        world.society.pool[agent] = agent
        store(world, agent, starting_traits(world.rules, world.rng))


@step
def whole_count(expected: float, rng: np.ndarray) -> int:
    """The fraction of a count is the chance of one more."""
    return int(expected) + (uniform(rng) < expected - int(expected))


@step
def imitate(world: World) -> None:
    """Each of the worst takes the traits of a different one of the best."""
    ranking = world.ranking
    count = whole_count(world.rules.replaced, world.rng)
    for pair in range(extremes.pair_up(world.rules, world.society, ranking, count, world.rng)):
        adopt(world, ranking.worst[pair], traits_of(world.society, ranking.best[pair]))


@step
def mutate(world: World) -> None:
    rules, society = world.rules, world.society
    for drawn in range(whole_count(rules.mutants, world.rng)):
        agent = draw(world.rng, society.pool, drawn, rules.agents)
        adopt(world, agent, mutated(rules, traits_of(society, agent), world.rng))


@step
def evolve(world: World, records: Records, row: int, control: Control) -> None:
    rules, society = world.rules, world.society
    samples = snapshots = 0
    for generation in range(rules.generations + 1):
        if control.stop[0]:
            return
        if generation == 0:
            populate(world)
        else:
            imitate(world)
            mutate(world)
            control.done[0] += 1
        afresh = generation % REFRESH_EVERY == 0
        upkeep.update_payoffs(rules, society, world.network, world.upkeep, afresh)

        if generation > rules.generations - measure.last_quarter(rules):
            measure.add_to_means(rules, society, records, row)
        if generation == records.sample_at[samples]:
            measure.sample(rules, society, records, row, samples)
            samples += 1
        if snapshots < len(records.snapshot_at) and generation == records.snapshot_at[snapshots]:
            measure.snapshot(rules, society, records, row, snapshots)
            snapshots += 1
    measure.finish(rules, society, records, row)


def evolve_batch(
    rules: Rules,
    society: Society,
    networks: Network,
    books: Upkeep,
    ranking: Ranking,
    streams: np.ndarray,
    records: Records,
    control: Control,
) -> None:
    """Many replicates in one call, since each return to Python waits for the GIL."""
    for row in range(len(streams)):
        own = row % len(networks.offsets)  # a single network serves all replicates
        network = Network(networks.offsets[own], networks.neighbours[own])
        world = World(rules, society, network, books, ranking, streams[row])
        evolve(world, records, row, control)


kernel = Kernel(evolve_batch, Parameters)
