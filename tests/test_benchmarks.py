"""The NumPy baseline computes the model's payoffs. The benchmark itself compares whole runs."""

import networkx as nx
import numpy as np
import pytest

import normsim
from benchmarks import numpy_model
from benchmarks.measuring import figure_curves
from normsim.models.sobkowicz.parameters import Parameters
from normsim.networks.graph import Network

TRAITS = np.random.default_rng(0).integers(0, 11, (3, 30)) / 10


@pytest.mark.parametrize("values", [{}, {"enforcers": 3}, {"game": "bounty"}])
def test_payoffs_on_a_network(values):
    graph = nx.gnm_random_graph(30, 45, seed=0)
    order = sorted(graph, key=lambda node: -graph.degree[node])  # the baseline's numbering
    around = numpy_model.Neighbours(Network.from_links(30, np.array(graph.edges)))
    found = numpy_model.network_payoffs(Parameters.of(values), around, TRAITS[:, order])
    assert found == pytest.approx(normsim.payoffs(graph, *TRAITS, harm=0, **values)[order])


def test_payoffs_on_the_complete_graph():
    found = numpy_model.complete_payoffs(Parameters.of({}), TRAITS[:, :5])
    assert found == pytest.approx(normsim.payoffs(nx.complete_graph(5), *TRAITS[:, :5], harm=0))


def test_the_figures_have_26_curves():
    curves, treasures = figure_curves()
    assert (len(curves), len(treasures)) == (26, 35)
