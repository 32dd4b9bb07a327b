"""Any value of `start` in the form that the kernel reads."""

from typing import NamedTuple

import numpy as np

from normsim.models.sobkowicz.parameters import Parameters
from normsim.models.sobkowicz.start_table import LEFT_OUT, StartTable
from normsim.models.sobkowicz.strategies import Counts


class Start(NamedTuple):
    """How each agent starts. What is LEFT_OUT is chosen at random.

    The first three arrays go by replicate and agent. One with a single replicate serves all
    replicates, and one with a single agent serves all agents.
    """

    levels: np.ndarray
    strategies: np.ndarray
    fixed: np.ndarray
    rest: np.ndarray  # the strategies among which a random one is chosen
    scattered: np.ndarray  # a strategy for each agent who is then picked at random

    @classmethod
    def of(cls, point: Parameters, replicates: range) -> "Start":
        rest, scattered = list(range(len(point.names.strategies))), np.zeros(0, np.int32)
        # For each agent: the levels of b, v and v′, its strategy, and whether it is fixed.
        unlisted = [LEFT_OUT] * 4 + [0]
        entries = np.array([[unlisted]], np.int32)
        if isinstance(point.start, tuple):
            entries[0, 0, :3] = [round(trait * point.steps) for trait in point.start]
        elif isinstance(point.start, Counts):
            counts, rest = point.start.placed(point.strategies, point.size)
            scattered = np.repeat(list(counts), list(counts.values())).astype(np.int32)
        elif isinstance(point.start, StartTable):
            tables = point.start_places.replicates
            used = [tables[replicate % len(tables)] for replicate in replicates[: len(tables)]]
            entries = np.tile(entries, (len(used), point.size, 1))
            for row, table in enumerate(map(np.array, used)):
                entries[row, table[:, 0]] = table[:, 1:]
        levels, strategies = entries[..., :3].copy(), entries[..., 3].copy()
        return cls(levels, strategies, entries[..., 4] != 0, np.array(rest, np.int32), scattered)
