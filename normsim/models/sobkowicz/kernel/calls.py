"""How a user's game and coupling are called.

Kernel and function share one array: three results, the agent's three traits, and then each trait
of all its neighbours in turn.
"""

import reprlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from normsim.engine.callbacks import Adapter, Callback, Convention, callback
from normsim.models.sobkowicz.equations import Agent, Neighbours
from normsim.models.sobkowicz.parameters import Parameters

OWN_TRAITS, AROUND = 3, 6
LARGEST_PAYOFF = 1e290  # so that sums of payoffs stay finite
ROUNDING = 1e-10  # by which a trait may miss its range; less than half the finest level


def _game(function: Callable[..., Any]) -> Adapter:
    def adapter(values: np.ndarray, k: int, arguments: tuple[Any, ...]) -> bool:
        me = Agent(values[OWN_TRAITS], values[OWN_TRAITS + 1], values[OWN_TRAITS + 2])
        rest = values[AROUND:]
        payoff = function(me, Neighbours(rest[:k], rest[k : 2 * k], rest[2 * k :]), *arguments)
        values[0] = payoff * 1.0
        return -LARGEST_PAYOFF <= values[0] <= LARGEST_PAYOFF

    return adapter


def _coupling(function: Callable[..., Any]) -> Adapter:
    def adapter(values: np.ndarray, _: int, arguments: tuple[Any, ...]) -> bool:
        b, v, meta_v = values[OWN_TRAITS], values[OWN_TRAITS + 1], values[OWN_TRAITS + 2]
        values[0], values[1], values[2] = function(b, v, meta_v, *arguments)
        valid = True
        for trait in range(3):
            valid &= -ROUNDING <= values[trait] <= 1 + ROUNDING
        return valid

    return adapter


def _traits(values: np.ndarray) -> str:
    return "boldness {:.9g}, vengefulness {:.9g} and meta_vengefulness {:.9g}".format(
        *values[OWN_TRAITS:AROUND]
    )


def _agent(values: np.ndarray) -> str:
    around = values[AROUND:].reshape(3, -1)
    if not around.size:
        return f"an agent with {_traits(values)} and no neighbours"
    listed = ", ".join(
        f"{name} {reprlib.repr(trait.tolist())}"
        for name, trait in zip(Neighbours._fields, around, strict=True)
    )
    return f"an agent with {_traits(values)}, whose neighbours ({around.shape[1]}) have {listed}"


GAME = Convention(_game, _agent, "one finite number, the payoff", AROUND, 3)
COUPLING = Convention(_coupling, _traits, "three numbers from 0 to 1", AROUND, 0)


@contextmanager
def callbacks(point: Parameters) -> Iterator[tuple[Callback, Callback]]:
    """For one call of the kernel. A fault that it met is raised on leaving."""
    game, coupling = point.own_game, point.own_coupling
    by_era = [point.arguments(game, values) for values in point.eras.values()]
    with (
        callback(game, GAME, by_era, point.size) as pay,
        callback(coupling, COUPLING, [point.arguments(coupling, {})], 0) as couple,
    ):
        yield pay, couple
