"""The compiled game. `evolution` has the generation loop."""

import numpy as np

from normsim.engine.control import Control
from normsim.engine.random import replicate_streams
from normsim.engine.recording import sampled_generations
from normsim.models.sobkowicz.kernel.evolution import kernel
from normsim.models.sobkowicz.kernel.imitation.ranking import Ranking
from normsim.models.sobkowicz.kernel.replicate_networks import replicate_networks
from normsim.models.sobkowicz.kernel.state import (
    Records,
    Rules,
    Society,
)
from normsim.models.sobkowicz.kernel.upkeep import Upkeep
from normsim.models.sobkowicz.layout import snapshot_generations, variables
from normsim.models.sobkowicz.parameters import Parameters
from normsim.parameters.point import MEASURES


def run(point: Parameters, replicates: range, control: Control) -> dict[str, np.ndarray]:
    rules = Rules.of(point)
    records = _empty_records(point, len(replicates))
    kernel(
        rules,
        Society.empty(rules),
        replicate_networks(point, replicates),
        Upkeep.empty(rules),
        Ranking.empty(rules),
        replicate_streams(point, replicates),
        records,
        control,
    )
    recorded = {
        "{}": records.means,
        "{}_trajectory": records.trajectories,
        "{}_snapshots": records.snapshots,
        "agent_{}": records.final,
    }
    arrays = {
        pattern.format(measure): values
        for pattern, array in recorded.items()
        for measure, values in zip(MEASURES, array.swapaxes(0, 1), strict=False)
    }
    return {name: arrays[name] for name in variables(point)}


def _empty_records(point: Parameters, rows: int) -> Records:
    sample_at, snapshot_at = sampled_generations(point.generations), snapshot_generations(point)
    return Records(
        means=np.zeros((rows, 4)),
        sample_at=sample_at,
        trajectories=np.zeros((rows, 3, len(sample_at))),
        snapshot_at=snapshot_at,
        snapshots=np.zeros((rows, 3, len(snapshot_at), point.size), np.float32),
        final=np.zeros((rows, 4, point.size if point.per_agent else 0)),
    )
