"""The compiled game. `evolution` has the generation loop, and this file sets it to work."""

from collections.abc import Sequence

import numpy as np

from normsim.engine.bound_function import BoundFunction
from normsim.engine.callbacks import callbacks
from normsim.engine.control import Control
from normsim.engine.random import replicate_streams
from normsim.engine.recording import DIFFERENCES
from normsim.models.sobkowicz import conventions
from normsim.models.sobkowicz.kernel.checks import check_coupling, check_on_society
from normsim.models.sobkowicz.kernel.evolution import kernel
from normsim.models.sobkowicz.kernel.imitation.neighbourhood import Survey
from normsim.models.sobkowicz.kernel.imitation.pairs import Pairs
from normsim.models.sobkowicz.kernel.imitation.ranking import Ranking
from normsim.models.sobkowicz.kernel.payoffs.complete import Kinds
from normsim.models.sobkowicz.kernel.payoffs.local import Neighbourhoods
from normsim.models.sobkowicz.kernel.payoffs.own import OwnNumbers
from normsim.models.sobkowicz.kernel.periods import Periods
from normsim.models.sobkowicz.kernel.records import Records, result_of
from normsim.models.sobkowicz.kernel.replicate_networks import replicate_networks
from normsim.models.sobkowicz.kernel.state import Rules, Society
from normsim.models.sobkowicz.kernel.world import Extras
from normsim.models.sobkowicz.parameters import Parameters
from normsim.models.sobkowicz.start import Start
from normsim.networks.graph import Network

_loaded: set[bool] = set()  # the kernels that are ready, by whether they have the extras


def prepare(point: Parameters) -> None:
    """Compile or load all that the point needs: its kernel, and the user's functions."""
    for function in filter(None, conventions.bound_functions(point)):
        function.compile()
    if (full := _needs_extras(point)) not in _loaded:
        tiny = {"agents": 2, "mean_degree": 1, "generations": 1, "replicates": 1}
        run(
            [Parameters.of(tiny | {"selection": "fermi"} if full else tiny)],
            range(1),
            Control.new(),
        )
        _loaded.add(full)


def run(
    group: Sequence[Parameters], replicates: range, control: Control
) -> list[dict[str, np.ndarray]]:
    """Simulate these replicates of the group's longest point, and return each point's result.

    Users' functions are compared with plain Python on the start of the point's first replicate and
    on the end of its last. These are the same however the replicates are cut into batches.
    """
    point, differences = group[-1], []
    functions, networks = conventions.bound_functions(point), replicate_networks(point, replicates)
    if any(functions) and replicates[0] == 0:
        differences += check_coupling(functions, point)
        only_start = Records.empty([point], 1)._replace(ends=np.zeros(1, np.int64))
        quiet = Control.new(control.stop)
        society = _evolve(point, functions, replicates[:1], networks, only_start, quiet)
        differences += check_on_society(functions, point, society, networks, 0, control)
    records = Records.empty(group, len(replicates))
    society = _evolve(point, functions, replicates, networks, records, control)
    if any(functions) and replicates[-1] == point.replicates - 1:
        differences += check_on_society(functions, point, society, networks, -1, control)
    found = {DIFFERENCES: np.array(differences, str)} if any(functions) else {}
    return [result_of(member, records, networks) | found for member in group]


def _needs_extras(point: Parameters) -> bool:
    return bool(
        point.user_functions or point.selection != "extremes" or point.until or point.complete
    )


def _evolve(
    point: Parameters,
    functions: Sequence[BoundFunction | None],
    replicates: range,
    networks: Network,
    records: Records,
    control: Control,
) -> Society:
    """Call the kernel, which fills in the records. Returns the last replicate's society."""
    rules, periods, start = Rules.of(point), Periods.of(point), Start.of(point, replicates)
    society, quorum = Society.empty(point), periods.quorums.max()
    with callbacks(functions, point.size) as called:
        own_numbers = OwnNumbers.empty(point, control.stop)
        extras = Extras(called, own_numbers, Survey.empty(rules), Kinds.empty(rules, quorum))
        kernel(
            rules,
            periods,
            start,
            society,
            networks,
            Neighbourhoods.empty(rules, quorum),
            Pairs.empty(rules),
            Ranking.empty(rules, bool(start.fixed.any())),
            extras if _needs_extras(point) else None,
            replicate_streams(point, replicates),
            records,
            control,
        )
    return society
