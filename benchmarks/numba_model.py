"""The numba baseline: plain loops that compute all payoffs afresh in each generation.

This is what a careful researcher would write instead of using normsim. It covers what the paper's
figures use: a network, quorums up to 3, 11 levels, a random start and `redraw_all` mutation.
"""

from typing import NamedTuple

import numba
import numpy as np

from benchmarks.numpy_model import JITTER, STEPS
from normsim.models.sobkowicz.parameters import Parameters
from normsim.networks.graph import Network

compiled = numba.njit(error_model="numpy")  # does not check each division for a zero
inlined = numba.njit(error_model="numpy", forceinline=True)


class Rules(NamedTuple):
    """The parameters of a point, in a form that compiled code can read."""

    treasure: float
    penalty: float
    enforcement_cost: float
    meta_penalty: float
    meta_enforcement_cost: float
    bounty_fraction: float
    quorum: int
    meta_quorum: int
    metanorms: bool
    bounty: bool
    exclusive: bool
    imitators: int
    mutants: int
    generations: int

    @classmethod
    def of(cls, p: Parameters) -> "Rules":
        if max(p.enforcers, p.meta_quorum) > 3:
            raise ValueError("The numba baseline has only the quorums 1, 2 and 3.")
        return cls(
            treasure=float(p.treasure),
            penalty=float(p.penalty),
            enforcement_cost=float(p.enforcement_cost),
            meta_penalty=float(p.meta_penalty),
            meta_enforcement_cost=float(p.meta_enforcement_cost),
            bounty_fraction=float(p.bounty_fraction),
            quorum=p.enforcers,
            meta_quorum=p.meta_quorum,
            metanorms=p.game == "metanorms",
            bounty=p.game == "bounty",
            exclusive=p.coupling == "exclusive",
            imitators=round(p.selection_fraction * p.agents),
            mutants=round(p.mutation_rate * p.agents),
            generations=p.generations,
        )


def unsigned(network: Network) -> Network:
    """Return the network with unsigned indices, which numba need not test for being negative."""
    return Network(*(part.astype(np.uint32) for part in network))


@inlined
def tail(network: Network, agent: int, quorum: int, chance: np.ndarray, scale: float) -> float:
    """Return the chance that at least `quorum` neighbours act, each with `scale` × its chance."""
    links = range(network.offsets[agent], network.offsets[agent + 1])
    nobody, one, two = 1.0, 0.0, 0.0  # the chances that so many have acted so far
    if quorum == 1:
        for link in links:
            nobody *= 1 - scale * chance[network.neighbours[link]]
        return 1 - nobody
    for link in links:
        acts = scale * chance[network.neighbours[link]]
        two = two * (1 - acts) + one * acts
        one = one * (1 - acts) + nobody * acts
        nobody *= 1 - acts
    return 1 - nobody - one - (two if quorum == 3 else 0)


@inlined
def neighbour_sum(network: Network, agent: int, values: np.ndarray) -> float:
    """Return the sum of the values of an agent's neighbours."""
    total = 0.0
    for link in range(network.offsets[agent], network.offsets[agent + 1]):
        total += values[network.neighbours[link]]
    return total


@compiled
def payoffs(rules: Rules, network: Network, traits: np.ndarray) -> np.ndarray:
    """Return all payoffs, without the harm, which is the same for everybody."""
    b, v, meta_v = traits[0], traits[1], traits[2]
    payoff, share = np.empty(len(b)), np.zeros(len(b))
    for i in range(len(b)):
        fine = rules.penalty * b[i] * tail(network, i, rules.quorum, v, 1.0)
        payoff[i] = rules.treasure * b[i] - rules.enforcement_cost * v[i] - fine
        if rules.metanorms:
            caught = tail(network, i, rules.meta_quorum, meta_v, 1 - v[i])
            payoff[i] -= rules.meta_enforcement_cost * meta_v[i] + rules.meta_penalty * caught
        if rules.bounty and fine > 0:
            share[i] = fine / neighbour_sum(network, i, v)
    if rules.bounty:
        for i in range(len(b)):
            payoff[i] += rules.bounty_fraction * v[i] * neighbour_sum(network, i, share)
    return payoff


@compiled
def lowest(values: np.ndarray, count: int) -> np.ndarray:
    """Return where the lowest `count` values are. A short sorted list beats sorting them all."""
    places, kept = np.zeros(count, np.int64), np.full(count, np.inf)
    for place, value in enumerate(values):
        if value < kept[count - 1]:
            rank = count - 1
            while rank > 0 and kept[rank - 1] > value:
                places[rank], kept[rank] = places[rank - 1], kept[rank - 1]
                rank -= 1
            places[rank], kept[rank] = place, value
    return places


@inlined
def redraw(rules: Rules, traits: np.ndarray, agent: int, rng: np.random.Generator) -> None:
    """Give an agent new random traits."""
    for trait in range(3):
        traits[trait, agent] = int(rng.random() * (STEPS + 1)) / STEPS
    if rules.exclusive:
        traits[1, agent] = 1 - traits[0, agent]


@inlined
def draw_to_front(agents: np.ndarray, count: int, rng: np.random.Generator) -> None:
    """Move `count` random entries to the front, in random order."""
    for place in range(count):
        other = place + int(rng.random() * (len(agents) - place))
        agents[place], agents[other] = agents[other], agents[place]


@compiled
def evolve(rules: Rules, network: Network, rng: np.random.Generator) -> tuple[float, float]:
    """Run the generation loop, and return what `run` returns."""
    agents = np.arange(len(network.offsets) - 1)
    traits = np.empty((3, len(agents)))
    for agent in range(len(agents)):
        redraw(rules, traits, agent, rng)
    averaged, b, v = rules.generations // 4, 0.0, 0.0
    for generation in range(rules.generations):
        payoff = payoffs(rules, network, traits)
        for agent in range(len(agents)):
            payoff[agent] += JITTER * rng.random()
        worst, best = lowest(payoff, rules.imitators), lowest(-payoff, rules.imitators)
        draw_to_front(best, len(best), rng)
        for pair in range(rules.imitators):
            for trait in range(3):
                traits[trait, worst[pair]] = traits[trait, best[pair]]
        draw_to_front(agents, rules.mutants, rng)
        for mutant in agents[: rules.mutants]:
            redraw(rules, traits, mutant, rng)
        if generation >= rules.generations - averaged:
            b += traits[0].mean()
            v += traits[1].mean()
    return b / averaged, v / averaged


def run(p: Parameters, network: Network | None, rng: np.random.Generator) -> np.ndarray:
    """Simulate one replicate, and return its mean b and v over the last quarter of the run."""
    if network is None:
        raise ValueError("The numba baseline has no complete graph.")
    return np.array(evolve(Rules.of(p), unsigned(network), rng))
