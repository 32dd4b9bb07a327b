"""The agents whose payoff is out of date."""

from typing import NamedTuple

import numpy as np

from normsim.engine.jit import step


class Touched(NamedTuple):
    agents: np.ndarray  # the first size[0] count
    size: np.ndarray
    listed: np.ndarray  # per agent

    @classmethod
    def empty(cls, agents: int) -> "Touched":
        return cls(
            np.zeros(agents + 1, np.uint32), np.zeros(1, np.int64), np.zeros(agents, np.bool_)
        )


@step
def touch(touched: Touched, agent: int, affected: bool, size: int) -> int:
    """List an affected agent, once. There is no branch, as it could not be predicted."""
    listed = touched.listed[agent]
    touched.agents[np.uint64(size)] = agent
    touched.listed[agent] = listed | affected
    return size + (affected > listed)


@step
def touch_all(touched: Touched) -> None:
    touched.listed[:] = 1
    touched.size[0] = len(touched.listed)
    for agent in range(len(touched.listed)):
        touched.agents[agent] = agent
