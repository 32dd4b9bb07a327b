"""How a user's game and coupling are called.

Kernel and function share one array: three results, the agent's three traits, and then each trait
of all its neighbours in turn.
"""

import reprlib
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from normsim.engine.bound_function import Adapter, BoundFunction, Convention
from normsim.inputs.functions.plain_python import Neighbourhood
from normsim.models.sobkowicz.parameters import Parameters
from normsim.networks.graph import Network

OWN_TRAITS, AROUND = 3, 6
LARGEST_PAYOFF = 1e290  # so that sums of payoffs stay finite
ROUNDING = 1e-10  # by which a trait may miss its range; less than half the finest level


class Agent(NamedTuple):
    """What a user's game gets as `me`."""

    boldness: Any
    vengefulness: Any
    meta_vengefulness: Any


class Neighbours(Agent, Neighbourhood):
    """What a user's game gets as `neighbours`: the same names, each with an array."""

    __slots__ = ()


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


GAME = Convention(_game, _agent, "one finite number, the payoff", 1, AROUND, 3)
COUPLING = Convention(_coupling, _traits, "three numbers from 0 to 1", 3, AROUND, 0)


def user_functions(point: Parameters) -> tuple[BoundFunction | None, BoundFunction | None]:
    """The point's own game and own coupling. Each is None if it is a built-in one."""
    game, coupling = point.own_game, point.own_coupling
    by_period = [point.arguments(game, values) for values in point.periods.values()]
    return (
        BoundFunction(game, GAME, by_period) if game else None,
        BoundFunction(coupling, COUPLING, [point.arguments(coupling, {})]) if coupling else None,
    )


def neighbours_of(network: Network, agent: int) -> np.ndarray:
    return network.neighbours[network.offsets[agent] : network.offsets[agent + 1]]


def game_values(traits: np.ndarray, agent: int, neighbours: np.ndarray) -> np.ndarray:
    """The values of one call of a game. `traits` has a row for each trait."""
    return np.concatenate([np.zeros(OWN_TRAITS), traits[:, agent], *traits[:, neighbours]])
