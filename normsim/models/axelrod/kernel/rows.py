"""Rows of random numbers that the CPU can draw side by side.

Each number of a replicate's stream waits for the one before. Here one of them starts a row of
Steele, Lea and Flood's SplitMix64, whose numbers depend only on the start and on their place. Loops
over a row compile to vector instructions, and give the same numbers on a CPU that has none.
"""

import numpy as np

from normsim.engine.jit import step


@step
def uniform_at(start: np.uint64, place: int) -> float:
    """A number in [0, 1)."""
    mixed = start + np.uint64(place) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    mixed ^= mixed >> np.uint64(31)
    return float(np.int64(mixed >> np.uint64(11))) * 2.0**-53
