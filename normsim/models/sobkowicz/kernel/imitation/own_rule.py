"""A user's function gives the chance of copying each neighbour, and the engine picks one."""

import numpy as np

from normsim.engine.callbacks import Callbacks, call, failed
from normsim.engine.jit import step
from normsim.engine.random import uniform
from normsim.models.sobkowicz.conventions import FIRST_VALUE
from normsim.models.sobkowicz.kernel.calls import RULE, gather
from normsim.models.sobkowicz.kernel.periods import PayoffParameters
from normsim.models.sobkowicz.kernel.records import harm_done
from normsim.models.sobkowicz.kernel.state import Rules, Society, neighbours, other_agent
from normsim.networks.graph import Network


@step
def teacher_for(
    rules: Rules,
    parameters: PayoffParameters,
    society: Society,
    network: Network,
    functions: Callbacks,
    agent: int,
    rng: np.ndarray,
) -> int:
    if failed(functions):  # keep the values of the failed call for the message
        return agent
    values, names = functions.values, functions.name_counts[RULE]
    shared = functions.item_counts[RULE]
    degree = gather(rules, society, network, functions, RULE, agent)
    if parameters.harm:  # the stored payoffs leave it out, as it is the same for all
        harm = harm_done(rules, parameters.harm, society)
        for name in range(names):
            if functions.names[RULE, name] == rules.payoff_row:
                values[FIRST_VALUE + name] -= harm
                for place in range(degree if name < shared else 0):
                    values[FIRST_VALUE + names + name * degree + place] -= harm
    if call(functions, RULE, parameters.period, degree):
        chances, left = FIRST_VALUE + names + shared * degree, uniform(rng)
        for place in range(degree):
            left -= values[chances + place]
            if left < 0.0:
                if rules.complete:
                    return other_agent(agent, place)
                return int(neighbours(network, agent)[place])
    return agent
