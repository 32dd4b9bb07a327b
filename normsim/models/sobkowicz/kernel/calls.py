"""How the kernel shows named numbers to a user's function. `conventions` has the other side."""

import numpy as np

from normsim.engine.callbacks import Callbacks, call, failed
from normsim.engine.jit import step
from normsim.models.sobkowicz.conventions import FIRST_VALUE
from normsim.models.sobkowicz.kernel.state import Rules, Society, neighbours, other_agent
from normsim.networks.graph import Network

# Each function's place among the callbacks. The measures come last, as their number varies.
COUPLING, GAME, RULE, UNTIL, FIRST_MEASURE = range(5)


@step
def gather(
    rules: Rules, society: Society, network: Network, functions: Callbacks, which: int, agent: int
) -> int:
    """Copy out what a function reads of the agent and its neighbours, and return their number.

    The function gets copies, so it cannot spoil the society.
    """
    values, names = functions.values, np.uint64(functions.name_counts[which])
    around = network.neighbours if rules.complete else neighbours(network, agent)
    degree = np.uint64(rules.agents - 1 if rules.complete else len(around))
    for name in range(names):  # unsigned indices spare the check for negative ones
        row = functions.names[which, name]
        values[np.uint64(FIRST_VALUE) + name] = society.numbers[row, np.uint64(agent)]
    for name in range(np.uint64(functions.item_counts[which])):
        row, first = functions.names[which, name], np.uint64(FIRST_VALUE) + names + name * degree
        for place in range(degree):
            if rules.complete:
                other = np.uint32(other_agent(agent, int(np.int64(place))))
            else:
                other = around[place]
            values[first + place] = society.numbers[row, other]
    return int(np.int64(degree))


@step
def evaluate(
    rules: Rules,
    society: Society,
    network: Network,
    functions: Callbacks,
    which: int,
    period: int,
    agent: int,
) -> bool:
    """Call a game or a measure for one agent. If that succeeds, values[0] is its result."""
    if failed(functions):  # keep the values of the failed call for the message
        return False
    return call(functions, which, period, gather(rules, society, network, functions, which, agent))
