"""The payoff parameters. `changes` divides a run into periods, each with values of its own."""

import math
from typing import NamedTuple

import numpy as np

from normsim.engine.jit import step
from normsim.models.sobkowicz.parameters import Parameters


class PayoffParameters(NamedTuple):
    """The payoff parameters of one period. One that the game does not have is 0."""

    period: int
    treasure: float
    penalty: float
    enforcement_cost: float
    meta_penalty: float
    meta_enforcement_cost: float
    harm: float
    bounty_fraction: float
    rounder: float  # see `built_in.rounded`
    enforcers: int
    meta_enforcers: int


class Periods(NamedTuple):
    """The payoff parameters of all periods, as arrays that compiled code can read."""

    starts: np.ndarray  # each period's first generation, and last the one after the run's end
    amounts: np.ndarray  # a row for each period, in the order of PayoffParameters
    quorums: np.ndarray

    @classmethod
    def of(cls, point: Parameters) -> "Periods":
        # A period that would begin after the run's end becomes empty.
        starts = np.minimum([*point.periods, point.generations + 1], point.generations + 1)
        amounts, quorums = [], []
        for values in point.periods.values():
            built_in = {} if point.own_game else {key: values[key] for key in point.payoff_keys}
            row = [built_in.get(name, 0.0) for name in PayoffParameters._fields[1:8]]
            amounts.append([*row, 1.5 * 2.0 ** (math.frexp(max(row[:5]))[1] + 12)])
            quorums.append(
                [min(built_in.get(name, 1), point.size) for name in PayoffParameters._fields[9:]]
            )
        return cls(starts, np.array(amounts), np.array(quorums))


@step
def parameters_of(periods: Periods, period: int) -> PayoffParameters:
    a, q = periods.amounts[period], periods.quorums[period]
    return PayoffParameters(period, a[0], a[1], a[2], a[3], a[4], a[5], a[6], a[7], q[0], q[1])
