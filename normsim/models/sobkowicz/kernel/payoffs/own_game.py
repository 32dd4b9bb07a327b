"""Payoffs from a user's function, called for those whose neighbourhood has changed."""

from typing import NamedTuple

import numpy as np

from normsim.engine.callbacks import Callback, call
from normsim.engine.jit import step
from normsim.models.sobkowicz.kernel.calls import AROUND, OWN_TRAITS
from normsim.models.sobkowicz.kernel.payoffs.outdated import Outdated, mark, mark_all
from normsim.models.sobkowicz.kernel.state import OWN, Rules, Society, neighbours
from normsim.networks.graph import Network

SPLITTER = 2.0**13 + 1


class OwnGame(NamedTuple):
    function: Callback
    outdated: Outdated
    stop: np.ndarray  # on the complete graph, one generation can take minutes

    @classmethod
    def of(cls, rules: Rules, function: Callback, stop: np.ndarray) -> "OwnGame":
        return cls(function, Outdated.empty(rules.agents if rules.game == OWN else 0), stop)


@step
def mark_changed(rules: Rules, network: Network, game: OwnGame, agent: int) -> None:
    if not rules.complete:
        size = mark(game.outdated, agent, True, game.outdated.size[0])
        for j in neighbours(network, agent):
            size = mark(game.outdated, j, True, size)
        game.outdated.size[0] = size
    elif game.outdated.size[0] == 0:
        mark_all(game.outdated)


@step
def put(values: np.ndarray, place: int, stride: int, society: Society, agent: int) -> None:
    values[np.uint64(place)] = society.boldness[np.uint64(agent)]
    values[np.uint64(place + stride)] = society.vengefulness[np.uint64(agent)]
    values[np.uint64(place + 2 * stride)] = society.meta_vengefulness[np.uint64(agent)]


@step
def gather(rules: Rules, society: Society, network: Network, values: np.ndarray, agent: int) -> int:
    """Copy out what the function may see, so that it can spoil nothing. Returns the degree."""
    put(values, OWN_TRAITS, 1, society, agent)
    if rules.complete:
        for place in range(rules.agents - 1):
            put(values, AROUND + place, rules.agents - 1, society, place + (place >= agent))
        return rules.agents - 1
    around = neighbours(network, agent)
    for place in range(len(around)):
        put(values, AROUND + place, len(around), society, around[place])
    return len(around)


@step
def to_twelve_digits(payoff: float) -> float:
    """Round to 40 bits, by Veltkamp's splitting, so that payoffs that are equal on paper tie."""
    scaled = payoff * SPLITTER
    return scaled - (scaled - payoff)


@step
def update_payoffs(
    rules: Rules, period: int, society: Society, network: Network, game: OwnGame, afresh: bool
) -> None:
    outdated, values = game.outdated, game.function.values
    if afresh:
        mark_all(outdated)
    for agent in outdated.agents[: outdated.size[0]]:
        outdated.listed[agent] = 0
        degree = gather(rules, society, network, values, agent)
        if not call(game.function, period, degree) or game.stop[0]:
            return
        society.reported[agent] = values[0]
        society.payoff[agent] = to_twelve_digits(values[0])
    outdated.size[0] = 0
