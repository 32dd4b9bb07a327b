"""Holds the flag that stops all jobs of a process."""

from functools import cache
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import numpy as np


@cache
def stop_flag() -> "np.ndarray":
    """Return the process's flag. It is an array, so that compiled kernels can see it change."""
    import numpy as np

    return np.zeros(1, np.uint8)
