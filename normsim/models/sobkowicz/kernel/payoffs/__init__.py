"""How payoffs are kept up to date: one file for each way, and here the choice among them."""

from typing import NamedTuple

import numpy as np

from normsim.engine.callbacks import Callback
from normsim.engine.jit import pasted, step
from normsim.models.sobkowicz.kernel.payoffs import complete, local, own_game
from normsim.models.sobkowicz.kernel.periods import PayoffParameters
from normsim.models.sobkowicz.kernel.state import OWN, Rules, Society
from normsim.models.sobkowicz.kernel.traits import Traits
from normsim.networks.graph import Network


class PayoffCache(NamedTuple):
    """What is remembered between generations. Only the part for the run's game has content."""

    around: local.Neighbourhoods
    kinds: complete.Kinds
    own: own_game.OwnGame

    @classmethod
    def of(cls, rules: Rules, quorum: int, game: Callback, stop: np.ndarray) -> "PayoffCache":
        return cls(
            local.Neighbourhoods.empty(rules, quorum),
            complete.Kinds.empty(rules, quorum),
            own_game.OwnGame.of(rules, game, stop),
        )


@step
def mark_changed(
    rules: Rules,
    parameters: PayoffParameters,
    society: Society,
    network: Network,
    payoff_cache: PayoffCache,
    agent: int,
    traits: Traits,
) -> None:
    """Note that the agent is about to take these traits, which makes some payoffs outdated."""
    _, v, meta_v = traits
    if rules.game == OWN:
        own_game.mark_changed(rules, network, payoff_cache.own, agent)
    elif rules.complete:
        complete.change_kind(payoff_cache.kinds, agent, v, meta_v)
    else:
        local.mark_changed(
            rules, parameters, society, network, payoff_cache.around, agent, v, meta_v
        )


@pasted
def update_payoffs(
    rules: Rules,
    parameters: PayoffParameters,
    society: Society,
    network: Network,
    payoff_cache: PayoffCache,
    afresh: bool,
) -> None:
    """Bring the outdated payoffs up to date. With `afresh`, compute all from the traits alone."""
    if rules.game == OWN:
        own_game.update_payoffs(
            rules, parameters.period, society, network, payoff_cache.own, afresh
        )
    elif rules.complete:
        complete.update_payoffs(rules, parameters, society, payoff_cache.kinds, afresh)
    else:
        local.update_payoffs(rules, parameters, society, network, payoff_cache.around, afresh)
