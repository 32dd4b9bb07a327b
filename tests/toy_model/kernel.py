from types import SimpleNamespace

import numpy as np

from normsim.engine.recording import sampled_generations
from normsim.networks.graph import Network
from tests.toy_model.layout import variables

kernel = SimpleNamespace(variants=True)  # plain Python has nothing to compile


def prepare(point):
    pass


def replicate_networks(point, replicates):
    agents = np.arange(point.agents)
    links = np.column_stack([agents, np.roll(agents, 1)])
    return Network.stack([Network.from_links(point.agents, links)])


def run(group, replicates, control):
    runs = [[_replicate(point, index) for index in replicates] for point in group]
    return [
        {name: np.array([one[name] for one in each], float) for name in variables(point)}
        for point, each in zip(group, runs, strict=True)
    ]


def _replicate(point, index):
    """In each generation, every agent copies its left neighbour with a chance of one half."""
    rng = np.random.default_rng([point.seed, index])
    strategies = [each.name for each in point.variables if each.strategy]
    history, luck = [rng.choice(strategies, point.agents)], rng.random(point.agents)
    for _ in range(point.generations):
        copies = rng.random(point.agents) < 0.5
        history.append(np.where(copies, np.roll(history[-1], 1), history[-1]))
    values = {name: np.array(history) == name for name in strategies}
    values["wealth"] = point.prize * values["hawk"] - 5
    values["luck"] = np.tile(luck, (len(history), 1))
    uniform = (when for when, agents in enumerate(history) if len(set(agents)) == 1)
    result = {"stopped_at": next(uniform, np.nan)}
    for name, each in values.items():
        means = each.mean(axis=1)[sampled_generations(point.generations)]
        result |= {name: means[-1], f"{name}_trajectory": means, f"agent_{name}": each[-1]}
    return result
