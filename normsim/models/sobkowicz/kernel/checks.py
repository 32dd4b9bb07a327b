"""Which calls of a user's game and coupling are repeated in plain Python."""

import itertools

import numpy as np

from normsim.engine.bound_function import BoundFunction
from normsim.engine.comparison import first_difference
from normsim.models.sobkowicz.kernel.calls import OWN_TRAITS, game_values, neighbours_of
from normsim.models.sobkowicz.kernel.state import Society
from normsim.models.sobkowicz.parameters import Parameters
from normsim.networks.graph import Network

SPREAD = 40  # agents that are taken evenly from the whole society
EXTREME = 3  # agents that are taken from each end of the degrees and of the payoffs


def check_game(
    game: BoundFunction, point: Parameters, society: Society, networks: Network, row: int
) -> str | None:
    """Compare the game on a sample of the society, which lives on this row of `networks`."""
    network, everybody = Network(*(part[row] for part in networks)), np.arange(point.size)
    degrees = everybody[:0] if point.complete else np.diff(network.offsets)
    spread = np.linspace(0, point.size - 1, SPREAD).astype(int)
    agents = np.unique(np.concatenate([spread, _ends(degrees), _ends(society.reported)]))
    traits = np.array([society.boldness, society.vengefulness, society.meta_vengefulness])

    def values(agent: int) -> np.ndarray:
        around = np.delete(everybody, agent) if point.complete else neighbours_of(network, agent)
        return game_values(traits, agent, around)

    # With `changes`, the sets of values that the run passes through take turns.
    periods = itertools.cycle(range(sum(start <= point.generations for start in point.periods)))
    return first_difference(game, zip(map(values, agents.tolist()), periods, strict=False))


def check_coupling(coupling: BoundFunction, point: Parameters) -> str | None:
    """Compare the coupling on the extreme traits, and on a fixed sample of the others."""
    corners = np.array(list(itertools.product((0, point.steps), repeat=3)))
    levels = np.random.default_rng(0).integers(point.steps + 1, size=(SPREAD, 3))
    traits = np.concatenate([corners, levels]) / point.steps
    traits[:, len(point.traits) :] = 0
    values = np.pad(traits, [(0, 0), (OWN_TRAITS, 0)])
    return first_difference(coupling, ((each, 0) for each in values))


def _ends(values: np.ndarray) -> np.ndarray:
    """The places of the few smallest and the few largest values."""
    if len(values) <= 2 * EXTREME:
        return np.arange(len(values))
    order = np.argpartition(values, [EXTREME, -EXTREME])
    return np.concatenate([order[:EXTREME], order[-EXTREME:]])
