"""The Mesa baseline: metanorms on a small world, with an object for each agent."""

import math
from statistics import fmean

import mesa
import networkx as nx

from normsim.models.sobkowicz.parameters import Parameters


class Citizen(mesa.Agent):
    """An agent with its three traits, its neighbours and its last payoff."""

    def __init__(self, model: "Society") -> None:
        super().__init__(model)
        self.neighbours: list[Citizen] = []
        self.payoff = 0.0
        self.redraw()

    def redraw(self) -> None:
        self.b, self.v, self.meta_v = (self.random.randrange(11) / 10 for _ in range(3))

    def play(self, p: Parameters) -> None:
        """Compute the payoff, without the harm, which is the same for everybody."""
        caught = 1 - math.prod(1 - other.v for other in self.neighbours)
        meta_caught = 1 - math.prod(1 - other.meta_v * (1 - self.v) for other in self.neighbours)
        self.payoff = (
            self.b * (p.treasure - p.penalty * caught)
            - p.enforcement_cost * self.v
            - p.meta_enforcement_cost * self.meta_v
            - p.meta_penalty * meta_caught
        )


class Society(mesa.Model):
    """One replicate, on a small world of its own."""

    def __init__(self, p: Parameters, seed: int) -> None:
        super().__init__(rng=seed)
        self.p = p
        graph = nx.circulant_graph(p.agents, range(1, int(p.degree) // 2 + 1))
        links = graph.number_of_edges()
        graph.remove_edges_from(self.random.sample(list(graph.edges), round(p.rewiring * links)))
        while graph.number_of_edges() < links:
            graph.add_edge(*self.random.sample(range(p.agents), 2))
        self.citizens = [Citizen(self) for _ in graph]
        for node, citizen in enumerate(self.citizens):
            citizen.neighbours = [self.citizens[other] for other in graph[node]]

    def step(self) -> None:
        """Play one generation: pay everybody, let the worst copy the best, and mutate."""
        p = self.p
        self.agents.do("play", p)
        shuffled = self.random.sample(self.citizens, p.agents)  # the sort keeps this order in ties
        ranked = sorted(shuffled, key=lambda citizen: round(citizen.payoff, 10))
        count = round(p.selection_fraction * p.agents)
        for worst, best in zip(ranked, self.random.sample(ranked[-count:], count), strict=False):
            worst.b, worst.v, worst.meta_v = best.b, best.v, best.meta_v
        for mutant in self.random.sample(self.citizens, round(p.mutation_rate * p.agents)):
            mutant.redraw()

    def run(self) -> list[float]:
        """Play all generations, and return the mean b and v over their last quarter."""
        b, v = [], []
        for generation in range(self.p.generations):
            self.step()
            if generation >= self.p.generations - self.p.generations // 4:
                b.append(fmean(citizen.b for citizen in self.citizens))
                v.append(fmean(citizen.v for citizen in self.citizens))
        return [fmean(b), fmean(v)]
