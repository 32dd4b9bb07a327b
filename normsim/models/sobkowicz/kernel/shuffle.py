"""A random network in which every agent has as many neighbours as in a given one.

Two links a–b and c–d become a–d and c–b, unless that makes a loop or a link that is there already.
Refused swaps count as tries, so that in the long run every such network is equally likely.
networkx's double_edge_swap counts only those that succeed, and takes far longer than a replicate.
"""

import numpy as np

from normsim.engine.jit import Kernel, step
from normsim.engine.random import below
from normsim.models.sobkowicz.parameters import Parameters
from normsim.networks.graph import Network

TRIES_PER_LINK = 20


def shuffled(network: Network, rng: np.ndarray) -> Network:
    agents, links = len(network.offsets) - 1, network.links
    free = 1 - len(links) / (agents * (agents - 1) / 2)  # a swap needs two free pairs
    if len(links) > 1 and free:
        tries = int(TRIES_PER_LINK * len(links) / max(free**2, 0.05))
        first = np.full(2 ** (2 * len(links)).bit_length(), -1, np.int64)
        _swap(links, first, np.empty(len(links), np.int64), tries, rng)
    return Network.from_links(agents, links)


def swap_links(
    links: np.ndarray, first: np.ndarray, following: np.ndarray, tries: int, rng: np.ndarray
) -> None:
    """Try this many swaps, and change `links` in place.

    Links are looked up in a hash table, in which `first` starts each chain and `following`
    continues it.
    """
    for link in range(len(links)):
        _enter(links, first, following, link)
    for _ in range(tries):
        one, other, end = below(rng, len(links)), below(rng, len(links)), below(rng, 2)
        a, b, c, d = links[one, 0], links[one, 1], links[other, end], links[other, 1 - end]
        if a == d or c == b:
            continue
        if _linked(links, first, following, a, d) or _linked(links, first, following, c, b):
            continue
        _remove(links, first, following, one)
        _remove(links, first, following, other)
        links[one, 1], links[other, 1 - end] = d, b
        _enter(links, first, following, one)
        _enter(links, first, following, other)


_swap = Kernel(swap_links, Parameters)


@step
def _chain(first: np.ndarray, a: int, b: int) -> np.int64:
    """Return the chain of the hash table that holds the link between a and b."""
    pair = np.uint64(min(a, b) << 27 | max(a, b))
    return np.int64(pair * np.uint64(0x9E3779B97F4A7C15) >> np.uint64(32)) & (len(first) - 1)


@step
def _linked(links: np.ndarray, first: np.ndarray, following: np.ndarray, a: int, b: int) -> bool:
    link = first[_chain(first, a, b)]
    while link >= 0:
        c, d = links[link, 0], links[link, 1]
        if (c == a and d == b) or (c == b and d == a):
            return True
        link = following[link]
    return False


@step
def _enter(links: np.ndarray, first: np.ndarray, following: np.ndarray, link: int) -> None:
    chain = _chain(first, links[link, 0], links[link, 1])
    following[link], first[chain] = first[chain], link


@step
def _remove(links: np.ndarray, first: np.ndarray, following: np.ndarray, link: int) -> None:
    chain = _chain(first, links[link, 0], links[link, 1])
    before = first[chain]
    if before == link:
        first[chain] = following[link]
        return
    while following[before] != link:
        before = following[before]
    following[before] = following[link]
