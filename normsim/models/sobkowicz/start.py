"""Any value of `start` in the form that the kernel reads."""

from typing import NamedTuple

import numpy as np

from normsim.models.sobkowicz.parameters import Parameters
from normsim.models.sobkowicz.start_table import LEFT_OUT, StartTable


class Start(NamedTuple):
    """Each agent's starting levels, and whether it is fixed, by replicate and agent.

    An array with a single replicate serves all replicates, and one with a single agent all agents.
    """

    levels: np.ndarray
    fixed: np.ndarray

    @classmethod
    def of(cls, point: Parameters, replicates: range) -> "Start":
        if not isinstance(point.start, StartTable):
            chosen = point.start != "random"
            same = (
                [round(trait * point.steps) for trait in point.start] if chosen else [LEFT_OUT] * 3
            )
            return cls(np.array([[same]], np.int32), np.zeros((1, 1), bool))
        tables = point.start.places(point.network, point.size, point.steps).replicates
        used = [tables[replicate % len(tables)] for replicate in replicates[: len(tables)]]
        levels = np.full((len(used), point.size, 3), LEFT_OUT, np.int32)
        fixed = np.zeros((len(used), point.size), bool)
        for row, table in enumerate(map(np.array, used)):
            levels[row, table[:, 0]], fixed[row, table[:, 0]] = table[:, 1:4], table[:, 4]
        return cls(levels, fixed)
