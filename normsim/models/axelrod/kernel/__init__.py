"""The compiled games. `evolution` has the generation loop."""

import numpy as np

from normsim.engine.control import Control
from normsim.engine.random import replicate_streams
from normsim.engine.recording import sampled_generations
from normsim.models.axelrod.kernel.evolution import kernel
from normsim.models.axelrod.kernel.state import Brood, Game, Records, Rules
from normsim.models.axelrod.parameters import AxelrodParameters


def run(point: AxelrodParameters, replicates: range, control: Control) -> dict[str, np.ndarray]:
    """Traits are those of the last generation born; the payoff is that of its parents."""
    rules = Rules.of(point)
    sample_at = sampled_generations(point.generations)
    trajectories = np.zeros((rules.traits, len(replicates), len(sample_at)))
    records = Records(sample_at, trajectories, payoff=np.zeros(len(replicates)))
    kernel(
        rules,
        np.zeros(rules.agents, np.int64),
        Game.empty(rules),
        Brood.empty(rules),
        replicate_streams(point, replicates),
        records,
        control,
    )
    by_trait = dict(zip(point.traits, trajectories, strict=True))
    return {
        **{trait: values[:, -1].copy() for trait, values in by_trait.items()},
        "payoff": records.payoff,
        **{f"{trait}_trajectory": values for trait, values in by_trait.items()},
    }
