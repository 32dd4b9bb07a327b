"""The payoff equations in plain NumPy. The compiled kernel is tested against them."""

import logging
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from normsim.errors import InputError
from normsim.inputs.network_files import from_graph
from normsim.models.sobkowicz.parameters import ALL_PAYOFF_KEYS, Parameters
from normsim.parameters.help import document_parameters
from normsim.parameters.user_input import is_graph

if TYPE_CHECKING:
    import networkx as nx


@document_parameters(Parameters, "game", *ALL_PAYOFF_KEYS)
def payoffs(
    graph: "nx.Graph",
    boldness: ArrayLike,
    vengefulness: ArrayLike,
    meta_vengefulness: ArrayLike | None = None,
    **parameters: Any,
) -> np.ndarray:
    """Compute each agent's expected payoff for traits that you choose, without simulating.

    Parameters
    ----------
    graph
        A networkx graph, whose nodes are the agents.
    boldness, vengefulness
        One number from 0 to 1 for each node, in the graph's node order, or one for all. They count
        as they are, whatever the coupling.
    meta_vengefulness
        The same. The metanorms game needs it. For a game of your own, it is 0 if left out.

    Returns
    -------
    numpy.ndarray
        The payoffs, in the graph's node order.

    Examples
    --------
    >>> import networkx as nx
    >>> import normsim
    >>> normsim.payoffs(nx.path_graph(2), [1, 0], [0, 0.5], game="norms", harm=0).tolist()
    [0.0, -1.0]
    """
    p = Parameters.unchecked(parameters)
    if not is_graph(graph):
        raise InputError(f"graph is a {type(graph).__name__}, but must be a networkx graph.")
    n, links = len(graph), from_graph(graph).links
    b, v = _trait("boldness", boldness, n), _trait("vengefulness", vengefulness, n)
    i, j = np.concatenate([links, links[:, ::-1]]).T  # every agent i with each neighbour j

    if p.own_game:
        meta_v = _trait(
            "meta_vengefulness", 0 if meta_vengefulness is None else meta_vengefulness, n
        )
        return _own_payoffs(p, np.array([b, v, meta_v]), links)
    fine = p.penalty * b * tail(p.enforcers, v[j], i, n)
    base = p.treasure * b - p.harm * b.sum() / max(n, 1) - p.enforcement_cost * v - fine
    if p.game == "metanorms":
        meta_v = _trait("meta_vengefulness", meta_vengefulness, n)
        meta_fine = p.meta_penalty * tail(p.meta_quorum, meta_v[j] * (1 - v[i]), i, n)
        return base - p.meta_enforcement_cost * meta_v - meta_fine
    if p.game == "bounty":
        vigilance = np.bincount(i, v[j], n)
        share = np.divide(fine, vigilance, out=np.zeros(n), where=vigilance > 0)
        return base + p.bounty_fraction * v * np.bincount(i, share[j], n)
    return base


def _own_payoffs(point: Parameters, traits: np.ndarray, links: np.ndarray) -> np.ndarray:
    """The payoffs of a user's game in plain Python, with the checks that a simulation makes."""
    # These bring numba, which the built-in games do not need here.
    from normsim.engine.bound_function import BoundFunction
    from normsim.engine.comparison import python_results
    from normsim.models.sobkowicz.kernel.calls import GAME, game_values, neighbours_of
    from normsim.networks.graph import Network

    agents = traits.shape[1]
    network = Network.from_links(agents, links)
    real = {"agents": agents, "mean_degree": 2 * len(links) / max(agents, 1)}
    game = BoundFunction(point.game, GAME, [point.arguments(point.game, real)])
    calls = (
        (game_values(traits, agent, neighbours_of(network, agent)), 0) for agent in range(agents)
    )
    results, difference = python_results(game, calls)
    if difference:
        logging.getLogger("normsim").warning("%s", difference)
    return results[:, 0]


def tail(quorum: int, chances: np.ndarray, agent: np.ndarray, agents: int) -> np.ndarray:
    """Return, for each agent, the chance that at least `quorum` of its events happen.

    The events are independent. Event e has the chance chances[e], and belongs to agent[e].
    """
    events = np.bincount(agent, minlength=agents)
    if quorum > events.max(initial=0):
        return np.zeros(agents)
    chances, first = chances[np.argsort(agent)], np.cumsum(events) - events
    exactly = np.zeros((quorum, agents))  # the chance of exactly 0, 1, … events so far
    exactly[0] = 1
    active = np.arange(agents)
    for event in range(events.max()):
        active = active[events[active] > event]
        one_more = exactly[:, active] * chances[first[active] + event]
        exactly[:, active] -= one_more
        exactly[1:, active] += one_more[:-1]
    return np.where(events >= quorum, 1 - exactly.sum(axis=0), 0)


def _trait(name: str, values: ArrayLike | None, agents: int) -> np.ndarray:
    allowed = f"one number from 0 to 1 for each of the {agents} nodes, or one for all"
    if values is None:
        raise InputError(f"{name} is missing, but must be {allowed}.")
    try:
        trait = np.broadcast_to(np.asarray(values, dtype=float), agents)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be {allowed}.") from None
    outside = trait[~((trait >= 0) & (trait <= 1))]
    if outside.size:
        raise InputError(f"{name} holds {outside[0]}, but must be {allowed}.")
    return trait
