"""The compiled game. `evolution` has the generation loop."""

from collections.abc import Sequence

import numpy as np

from normsim.engine.callbacks import callback
from normsim.engine.control import Control
from normsim.engine.random import replicate_streams
from normsim.engine.recording import DIFFERENCES
from normsim.models.sobkowicz.kernel.calls import user_functions
from normsim.models.sobkowicz.kernel.checks import check_coupling, check_game
from normsim.models.sobkowicz.kernel.evolution import kernel
from normsim.models.sobkowicz.kernel.imitation import Imitation
from normsim.models.sobkowicz.kernel.payoffs import PayoffCache
from normsim.models.sobkowicz.kernel.periods import Periods
from normsim.models.sobkowicz.kernel.records import Records, result_of
from normsim.models.sobkowicz.kernel.replicate_networks import replicate_networks
from normsim.models.sobkowicz.kernel.state import Rules, Society
from normsim.models.sobkowicz.parameters import Parameters
from normsim.models.sobkowicz.start import Start


def prepare(point: Parameters) -> None:
    for function in filter(None, user_functions(point)):
        function.compile()


def run(
    group: Sequence[Parameters], replicates: range, control: Control
) -> list[dict[str, np.ndarray]]:
    point = group[-1]
    rules, periods, start = Rules.of(point), Periods.of(point), Start.of(point, replicates)
    records = Records.empty(group, len(replicates))
    networks = replicate_networks(point, replicates)
    society, streams = Society.empty(rules), replicate_streams(point, replicates)
    game, coupling = user_functions(point)

    def evolve(periods: Periods, streams: np.ndarray) -> None:
        with callback(game, point.size) as pay, callback(coupling, 0) as couple:
            payoff_cache = PayoffCache.of(rules, periods.quorums.max(), pay, control.stop)
            choice = Imitation.empty(rules, bool(start.fixed.any()))
            state = society, networks, payoff_cache, choice
            kernel(rules, periods, start, *state, couple, streams, records, control)

    # Users' functions are compared with plain Python on the start of the point's first replicate
    # and on the end of its last. These are the same however the replicates are cut into batches.
    differences = []
    if coupling and replicates[0] == 0:
        differences.append(check_coupling(coupling, point))
    if game and replicates[0] == 0:
        evolve(periods._replace(starts=np.minimum(periods.starts, 1)), streams[:1].copy())
        differences.append(check_game(game, point, society, networks, 0))
    evolve(periods, streams)
    if game and replicates[-1] == point.replicates - 1 and not control.stop[0]:
        differences.append(check_game(game, point, society, networks, -1))
    found = {DIFFERENCES: np.array([*filter(None, differences)], str)} if game or coupling else {}
    return [result_of(member, records, networks) | found for member in group]
