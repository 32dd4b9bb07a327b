"""What a run keeps: the variables of a result, their dimensions and the sampled generations."""

from functools import lru_cache

import numpy as np

from normsim.parameters import Parameters, Point

EVEN_SAMPLES = 20
SAMPLES_IN_A_DECADE = (10, 15, 20, 30, 40, 50, 70)


@lru_cache
def sampled_generations(generations: int) -> np.ndarray:
    """Where trajectories are sampled: enough for a linear axis, and for a logarithmic one."""
    even = {generations * sample // EVEN_SAMPLES for sample in range(EVEN_SAMPLES + 1)}
    logarithmic = {
        tenths * 10**power // 10 for power in range(10) for tenths in SAMPLES_IN_A_DECADE
    }
    return np.array(sorted(sample for sample in even | logarithmic if sample <= generations))


def snapshot_generations(point: Parameters) -> np.ndarray:
    count = min(point.snapshots, point.generations)
    return np.arange(1, count + 1) * point.generations // max(count, 1)


def layout(point: Point) -> dict[str, tuple[str, ...]]:
    """Each variable of a point's result, with its dimensions."""
    measures = (*point.traits, "payoff")
    variables: dict[str, tuple[str, ...]] = dict.fromkeys(measures, ("replicate",))
    variables |= {f"{trait}_trajectory": ("replicate", "generation") for trait in point.traits}
    if isinstance(point, Parameters) and point.per_agent:
        variables |= {f"agent_{measure}": ("replicate", "agent") for measure in measures}
    if isinstance(point, Parameters) and point.snapshots:
        variables |= {
            f"{trait}_snapshots": ("replicate", "snapshot", "agent") for trait in point.traits
        }
    return variables


def coordinates(point: Point) -> dict[str, np.ndarray]:
    """The labels along each dimension of `layout`."""
    labels = {
        "replicate": np.arange(point.replicates),
        "generation": sampled_generations(point.generations),
    }
    if isinstance(point, Parameters) and point.snapshots:
        labels["snapshot"] = snapshot_generations(point)
    if isinstance(point, Parameters) and (point.per_agent or point.snapshots):
        names = point.network.names if point.network else None
        labels["agent"] = np.array(names, dtype=object) if names else np.arange(point.agents)
    return labels
