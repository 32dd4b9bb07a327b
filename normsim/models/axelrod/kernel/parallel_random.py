"""Makes random numbers that the CPU can compute several at a time.

In a replicate's random stream, each number depends on the one before, so a loop over them cannot be
vectorised. Here one number of that stream seeds a sequence of Steele, Lea and Flood's SplitMix64,
whose numbers depend only on the seed and on their position. Loops over such a sequence compile to
vector instructions, and give the same numbers on a CPU that has none.
"""

import numpy as np

from normsim.engine.jit import step


@step
def uniform_at(start: np.uint64, place: int) -> float:
    """Return the number at position `place` of the sequence seeded by `start`. It is in [0, 1)."""
    mixed = start + np.uint64(place) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    mixed ^= mixed >> np.uint64(31)
    return float(np.int64(mixed >> np.uint64(11))) * 2.0**-53
