"""Any value of `start` in the form that the kernel reads."""

from typing import NamedTuple

import numpy as np

from normsim.models.sobkowicz.parameters import Parameters
from normsim.models.sobkowicz.start_table import LEFT_OUT, StartTable


class Start(NamedTuple):
    """By replicate and agent. Where there is only one of either, it serves all."""

    levels: np.ndarray
    fixed: np.ndarray

    @classmethod
    def of(cls, point: Parameters, replicates: range) -> "Start":
        if not isinstance(point.start, StartTable):
            given = point.start != "random"
            same = (
                [round(trait * point.steps) for trait in point.start] if given else [LEFT_OUT] * 3
            )
            return cls(np.array([[same]], np.int32), np.zeros((1, 1), bool))
        tables = point.start.places(point.network, point.size, point.steps).replicates
        chosen = [tables[replicate % len(tables)] for replicate in replicates[: len(tables)]]
        levels = np.full((len(chosen), point.size, 3), LEFT_OUT, np.int32)
        fixed = np.zeros((len(chosen), point.size), bool)
        for row, table in enumerate(map(np.array, chosen)):
            levels[row, table[:, 0]], fixed[row, table[:, 0]] = table[:, 1:4], table[:, 4]
        return cls(levels, fixed)
