"""What a running kernel shares with the thread that watches it."""

from typing import NamedTuple

import numpy as np


class Control(NamedTuple):
    """Two small arrays, through which a run can be stopped and its progress be read."""

    stop: np.ndarray  # set element 0 to end the run within a generation
    done: np.ndarray  # element 0 counts the generations that the kernel has finished

    @classmethod
    def new(cls, stop: np.ndarray | None = None) -> "Control":
        # The counter fills a cache line, so that kernels on other cores do not slow its updates.
        return cls(np.zeros(1, np.uint8) if stop is None else stop, np.zeros(16, np.int64))
