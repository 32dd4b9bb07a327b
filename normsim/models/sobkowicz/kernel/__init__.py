"""The compiled game. `evolution` has the generation loop."""

from collections.abc import Sequence

import numpy as np

from normsim.engine.control import Control
from normsim.engine.random import replicate_streams
from normsim.models.sobkowicz.kernel.calls import callbacks
from normsim.models.sobkowicz.kernel.evolution import kernel
from normsim.models.sobkowicz.kernel.imitation import Imitation
from normsim.models.sobkowicz.kernel.measure import Records, result_of
from normsim.models.sobkowicz.kernel.replicate_networks import replicate_networks
from normsim.models.sobkowicz.kernel.stakes import Eras
from normsim.models.sobkowicz.kernel.state import Rules, Society
from normsim.models.sobkowicz.kernel.upkeep import Upkeep
from normsim.models.sobkowicz.parameters import Parameters
from normsim.models.sobkowicz.start import Start


def prepare(point: Parameters) -> None:
    if point.own_game or point.own_coupling:
        with callbacks(point):
            pass


def run(
    family: Sequence[Parameters], replicates: range, control: Control
) -> list[dict[str, np.ndarray]]:
    point = family[-1]
    rules, eras, start = Rules.of(point), Eras.of(point), Start.of(point, replicates)
    records = Records.empty(family, len(replicates))
    networks = replicate_networks(point, replicates)
    with callbacks(point) as (game, coupling):
        kernel(
            rules,
            eras,
            start,
            Society.empty(rules),
            networks,
            Upkeep.of(rules, eras.quorums.max(), game, control.stop),
            Imitation.empty(rules, bool(start.fixed.any())),
            coupling,
            replicate_streams(point, replicates),
            records,
            control,
        )
    return [result_of(member, records, networks) for member in family]
