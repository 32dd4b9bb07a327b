"""All that a replicate works on, and the two ways to change it: adopting a profile, and paying.

Many steps take `extras`, which is None for a point that needs nothing beyond the paper's rules.
numba then drops the branches that use it before it compiles them. So there are two kernels: a small
one for the paper's figures, and a full one. This works only while `extras` is passed as an argument
of its own, and tested with `is None`.
"""

from typing import NamedTuple

import numpy as np

from normsim.engine.callbacks import Callbacks
from normsim.engine.jit import pasted, step
from normsim.models.sobkowicz.kernel import payoffs
from normsim.models.sobkowicz.kernel.imitation.neighbourhood import Survey
from normsim.models.sobkowicz.kernel.payoffs import PayoffCache, own
from normsim.models.sobkowicz.kernel.payoffs.outdated import mark_all
from normsim.models.sobkowicz.kernel.periods import PayoffParameters
from normsim.models.sobkowicz.kernel.profiles import Profile, store
from normsim.models.sobkowicz.kernel.state import OWN, Rules, Society
from normsim.networks.graph import Network


class World(NamedTuple):
    rules: Rules
    parameters: PayoffParameters
    society: Society
    network: Network
    payoff_cache: PayoffCache
    rng: np.ndarray


class Extras(NamedTuple):
    """What local rules, `until` and users' functions need."""

    functions: Callbacks
    own_numbers: own.OwnNumbers
    survey: Survey


@step
def adopt(world: World, extras: Extras | None, agent: int, profile: Profile, afresh: bool) -> None:
    """Change the agent. With `afresh`, all payoffs will be computed anew, so none is marked."""
    rules, parameters, society, network, cache, _ = world
    if not afresh:
        if extras is not None:
            own.mark_changed(rules, network, extras.own_numbers, agent)
        if rules.game != OWN:
            _, v, meta_v, _ = profile
            payoffs.mark_changed(rules, parameters, society, network, cache, agent, v, meta_v)
    store(rules, society, agent, profile)


@pasted
def pay(world: World, extras: Extras | None, afresh: bool) -> None:
    """Bring the outdated payoffs up to date, or with `afresh` compute them all."""
    rules, parameters, society, network, cache, _ = world
    if rules.game != OWN:
        payoffs.update(rules, parameters, society, network, cache, afresh)
    if extras is not None:
        functions, own_numbers, _ = extras
        if afresh:
            mark_all(own_numbers.measures)
            mark_all(own_numbers.payoffs)
        measures, all_payoffs = own_numbers.measures_are_read, not own_numbers.on_demand
        own.update_all(
            rules,
            parameters.period,
            society,
            network,
            functions,
            own_numbers,
            measures,
            all_payoffs,
        )
