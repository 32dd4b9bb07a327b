"""How payoffs are kept up to date: one file for each way, and here the choice among them."""

from typing import NamedTuple

from normsim.engine.jit import step
from normsim.models.sobkowicz.kernel.state import Rules, Society
from normsim.models.sobkowicz.kernel.traits import Traits
from normsim.models.sobkowicz.kernel.upkeep import complete, local
from normsim.networks.graph import Network


class Upkeep(NamedTuple):
    """Each way's work space. Those not in use are empty."""

    around: local.Neighbourhoods
    kinds: complete.Kinds

    @classmethod
    def empty(cls, rules: Rules) -> "Upkeep":
        return cls(local.Neighbourhoods.empty(rules), complete.Kinds.empty(rules))


@step
def announce(
    rules: Rules, society: Society, network: Network, upkeep: Upkeep, agent: int, traits: Traits
) -> None:
    """The agent is about to take these traits."""
    _, v, meta_v = traits
    if rules.complete:
        complete.change_kind(upkeep.kinds, agent, v, meta_v)
    else:
        local.announce(rules, society, network, upkeep.around, agent, v, meta_v)


@step
def update_payoffs(
    rules: Rules, society: Society, network: Network, upkeep: Upkeep, afresh: bool
) -> None:
    if rules.complete:
        complete.update_payoffs(rules, society, upkeep.kinds, afresh)
    else:
        local.update_payoffs(rules, society, network, upkeep.around, afresh)
