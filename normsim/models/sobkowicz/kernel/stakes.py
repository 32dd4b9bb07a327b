"""The payoff parameters. `changes` divides a run into eras, each with values of its own."""

import math
from typing import NamedTuple

import numpy as np

from normsim.engine.jit import step
from normsim.models.sobkowicz.parameters import Parameters


class Stakes(NamedTuple):
    """A term that the game lacks is 0."""

    era: int
    treasure: float
    penalty: float
    enforcement_cost: float
    meta_penalty: float
    meta_enforcement_cost: float
    harm: float
    bounty_fraction: float
    rounder: float  # see `payoff.rounded`
    enforcers: int
    meta_enforcers: int


class Eras(NamedTuple):
    starts: np.ndarray  # each era's first generation, and last the one after the run's end
    amounts: np.ndarray  # a row for each era, in the order of Stakes
    quorums: np.ndarray

    @classmethod
    def of(cls, point: Parameters) -> "Eras":
        """The era that begins at a run's last generation still pays it."""
        starts = np.minimum([*point.eras, point.generations + 1], point.generations + 1)
        amounts, quorums = [], []
        for values in point.eras.values():
            built_in = {} if point.own_game else values
            row = [built_in.get(name, 0.0) for name in Stakes._fields[1:8]]
            amounts.append([*row, 1.5 * 2.0 ** (math.frexp(max(row[:5]))[1] + 12)])
            quorums.append([min(built_in.get(name, 1), point.size) for name in Stakes._fields[9:]])
        return cls(starts, np.array(amounts), np.array(quorums))


@step
def stakes_in(eras: Eras, era: int) -> Stakes:
    a, q = eras.amounts[era], eras.quorums[era]
    return Stakes(era, a[0], a[1], a[2], a[3], a[4], a[5], a[6], a[7], q[0], q[1])
