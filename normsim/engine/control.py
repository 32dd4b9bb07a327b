"""What a running kernel shares with the thread that watches it."""

from typing import NamedTuple

import numpy as np


class Control(NamedTuple):
    stop: np.ndarray  # set element 0 to end the run within a generation
    done: np.ndarray  # element 0 counts the generations that the kernel has finished

    @classmethod
    def new(cls, stop: np.ndarray | None = None) -> "Control":
        # A cache line of its own, or kernels on other cores would slow each other's counting.
        return cls(np.zeros(1, np.uint8) if stop is None else stop, np.zeros(16, np.int64))
