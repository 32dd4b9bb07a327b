"""Says what a result of any model holds: each variable's final value and its trajectory."""

from functools import lru_cache

import numpy as np

from normsim.parameters import Point

# Beside its variables, a result may hold under this name the warnings that a user's function gave
# other values when compiled than in plain Python.
DIFFERENCES = "python_differences"
EVEN_SAMPLES = 20
SAMPLES_IN_A_DECADE = (10, 15, 20, 30, 40, 50, 70)


@lru_cache
def sampled_generations(generations: int) -> np.ndarray:
    """Return the generations that a trajectory keeps. They suit a linear and a logarithmic axis."""
    even = {generations * sample // EVEN_SAMPLES for sample in range(EVEN_SAMPLES + 1)}
    logarithmic = {
        tenths * 10**power // 10 for power in range(10) for tenths in SAMPLES_IN_A_DECADE
    }
    return np.array(sorted(sample for sample in even | logarithmic if sample <= generations))


def variables(point: Point) -> dict[str, tuple[str, ...]]:
    """Return the name and the dimensions of each array that a result of any model holds."""
    variables = point.variables
    finals: dict[str, tuple[str, ...]] = {each.name: ("replicate",) for each in variables}
    followed = (each.name for each in variables if each.trajectory)
    return finals | {f"{name}_trajectory": ("replicate", "generation") for name in followed}


def coordinates(point: Point) -> dict[str, np.ndarray]:
    """Return the labels along each dimension."""
    return {
        "replicate": np.arange(point.replicates),
        "generation": sampled_generations(point.generations),
    }


def shape(point: Point) -> tuple[object, ...]:
    """Return a value that is equal for points whose results have the same arrays and labels."""
    return point.variables, point.replicates, point.generations
