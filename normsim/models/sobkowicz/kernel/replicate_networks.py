"""Each replicate's network, built once and shared by all the points that use it."""

import threading

import numpy as np
from cachetools import LRUCache, cached

from normsim.engine.random import stream
from normsim.models.sobkowicz.parameters import Parameters
from normsim.networks.graph import Network
from normsim.networks.topologies import BUILDERS, FIXED, Shape

CACHE_BYTES = 256 * 2**20


def replicate_networks(point: Parameters, replicates: range) -> Network:
    """The networks stacked, one row per replicate, or one row if they are all the same."""
    if point.network:
        return Network.stack([point.network.graph])
    if point.complete:
        return Network.stack([Network.from_links(0, np.zeros((0, 2), int))])
    rewiring = point.rewiring if point.topology == "small_world" else 0.0
    shape = Shape(point.agents, int(point.degree), rewiring)
    if point.topology in FIXED:
        return _generate(point.topology, shape, 0, range(1))
    return _generate(point.topology, shape, point.seed, replicates)


@cached(LRUCache(CACHE_BYTES, lambda network: network.nbytes), condition=threading.Condition())
def _generate(topology: str, shape: Shape, seed: int, replicates: range) -> Network:
    def build(replicate: int) -> Network:
        rng = np.random.Generator(np.random.PCG64(stream(topology, *shape, seed, replicate)))
        return Network.from_links(shape.agents, BUILDERS[topology](shape, rng))

    return Network.stack([build(replicate) for replicate in replicates])
