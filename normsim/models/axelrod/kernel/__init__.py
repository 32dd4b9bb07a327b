"""Runs Axelrod's games in compiled code. Start reading at `evolution`, the generation loop."""

from collections.abc import Sequence

import numpy as np

from normsim.engine.control import Control
from normsim.engine.random import replicate_streams
from normsim.engine.recording import sampled_generations
from normsim.models.axelrod.kernel.evolution import kernel
from normsim.models.axelrod.kernel.state import Game, Records, Rules, SelectionBuffers
from normsim.models.axelrod.parameters import AxelrodParameters


def prepare(point: AxelrodParameters) -> None:
    """Do nothing, as this model takes no function of the user's that would need compiling."""


def run(
    group: Sequence[AxelrodParameters], replicates: range, control: Control
) -> list[dict[str, np.ndarray]]:
    """Simulate the replicates, and return one result for each point of `group`.

    The points differ only in their number of generations, and the longest comes last. Only that one
    is simulated, since the others are its beginnings.
    """
    point = group[-1]
    rules = Rules.of(point)
    sample_at = np.unique(np.concatenate([sampled_generations(p.generations) for p in group]))
    trajectories = np.zeros((rules.traits, len(replicates), len(sample_at)))
    records = Records(sample_at, trajectories, payoff=np.zeros(trajectories.shape[1:]))
    kernel(
        rules,
        np.zeros(rules.agents, np.int64),
        Game.empty(rules),
        SelectionBuffers.empty(rules),
        replicate_streams(point, replicates),
        records,
        control,
    )
    return [_result(member, records) for member in group]


def _result(point: AxelrodParameters, records: Records) -> dict[str, np.ndarray]:
    """Take the result of one point from the records, which may be those of a longer run.

    The traits are those of the last generation born. That generation has not played yet, so the
    payoff is that of its parents.
    """
    samples = records.sample_at.searchsorted(sampled_generations(point.generations))
    by_trait = dict(zip(point.traits, records.trajectories[..., samples], strict=True))
    return {
        **{trait: values[:, -1].copy() for trait, values in by_trait.items()},
        "payoff": records.payoff[:, samples[-1]],
        **{f"{trait}_trajectory": values for trait, values in by_trait.items()},
    }
