"""Keeping payoffs up to date, by computing only those that a change can reach.

The built-in games have one file for networks and one for the complete graph, and here is the choice
between them. `own` does the same for a user's game and measures.
"""

from typing import NamedTuple

from normsim.engine.jit import pasted, step
from normsim.models.sobkowicz.kernel.payoffs import complete, local
from normsim.models.sobkowicz.kernel.periods import PayoffParameters
from normsim.models.sobkowicz.kernel.state import Rules, Society
from normsim.networks.graph import Network


class PayoffCache(NamedTuple):
    """What a built-in game remembers between generations. The part that is not used is empty."""

    around: local.Neighbourhoods
    kinds: complete.Kinds

    @classmethod
    def empty(cls, rules: Rules, quorum: int) -> "PayoffCache":
        return cls(local.Neighbourhoods.empty(rules, quorum), complete.Kinds.empty(rules, quorum))


@step
def mark_changed(
    rules: Rules,
    parameters: PayoffParameters,
    society: Society,
    network: Network,
    cache: PayoffCache,
    agent: int,
    v: float,
    meta_v: float,
) -> None:
    """Note that the agent is about to change, and will have this v and v′."""
    if rules.complete:
        complete.change_kind(cache.kinds, agent, v, meta_v)
    else:
        local.mark_changed(rules, parameters, society, network, cache.around, agent, v, meta_v)


@pasted
def update(
    rules: Rules,
    parameters: PayoffParameters,
    society: Society,
    network: Network,
    cache: PayoffCache,
    afresh: bool,
) -> None:
    """Bring the outdated payoffs up to date. With `afresh`, compute all from the traits alone."""
    if rules.complete:
        complete.update_payoffs(rules, parameters, society, cache.kinds, afresh)
    else:
        local.update_payoffs(rules, parameters, society, network, cache.around, afresh)
