"""How payoffs are kept up to date: one file for each way, and here the choice among them."""

from typing import NamedTuple

import numpy as np

from normsim.engine.callbacks import Callback
from normsim.engine.jit import pasted, step
from normsim.models.sobkowicz.kernel.stakes import Stakes
from normsim.models.sobkowicz.kernel.state import OWN, Rules, Society
from normsim.models.sobkowicz.kernel.traits import Traits
from normsim.models.sobkowicz.kernel.upkeep import complete, local, own_game
from normsim.networks.graph import Network


class Upkeep(NamedTuple):
    """Each way's work space. Those not in use are empty."""

    around: local.Neighbourhoods
    kinds: complete.Kinds
    own: own_game.OwnGame

    @classmethod
    def of(cls, rules: Rules, quorum: int, game: Callback, stop: np.ndarray) -> "Upkeep":
        return cls(
            local.Neighbourhoods.empty(rules, quorum),
            complete.Kinds.empty(rules, quorum),
            own_game.OwnGame.of(rules, game, stop),
        )


@step
def announce(
    rules: Rules,
    stakes: Stakes,
    society: Society,
    network: Network,
    books: Upkeep,
    agent: int,
    traits: Traits,
) -> None:
    """The agent is about to take these traits."""
    _, v, meta_v = traits
    if rules.game == OWN:
        own_game.announce(rules, network, books.own, agent)
    elif rules.complete:
        complete.change_kind(books.kinds, agent, v, meta_v)
    else:
        local.announce(rules, stakes, society, network, books.around, agent, v, meta_v)


@pasted
def update_payoffs(
    rules: Rules, stakes: Stakes, society: Society, network: Network, books: Upkeep, afresh: bool
) -> None:
    """`afresh` relies on nothing that was announced."""
    if rules.game == OWN:
        own_game.update_payoffs(rules, stakes.era, society, network, books.own, afresh)
    elif rules.complete:
        complete.update_payoffs(rules, stakes, society, books.kinds, afresh)
    else:
        local.update_payoffs(rules, stakes, society, network, books.around, afresh)
