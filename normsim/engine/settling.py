"""The rule of `until: settled`: when a point's result is final. docs/settling.md explains it."""

from typing import Any

import numpy as np

SHORTEST = 2000  # generations. No run is tested sooner, unless its limit is lower.
# A start is said to end elsewhere if it is this many tolerances away. A smaller gap may be noise.
CLEARLY_APART = 5


def lengths(limit: int) -> list[int]:
    """Return the lengths at which runs pause. Each is half the next, and the last is the limit.

    The first serves only as the halfway mark of the second.
    """
    found = [limit // 2, limit]
    while found[0] >= SHORTEST:
        found.insert(0, found[0] // 2)
    return found


def gap(one: Any, other: Any) -> Any:
    """Return how far apart two results are. Beyond ±1, the gap is relative to their size."""
    return abs(one - other) / np.maximum(1, np.maximum(abs(one), abs(other)))
