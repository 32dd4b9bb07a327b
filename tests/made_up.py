"""Two made-up worlds on the config's grids: every claim is true in one, and false in the other."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from normsim.experiments.config import load_config
from normsim.models import layout_of
from normsim.replication.claims.experiments import add_variants
from normsim.results.datasets import assemble

CONFIG = add_variants(load_config(main=Path(__file__).parents[1] / "config/config.yaml"))
ESTABLISHED, COLLAPSED, MIXED = (0, 1, 1), (1, 0, 0), (0.5, 0.5, 0)


def ramp(x, start, width):
    return float(np.clip((x - start) / width, 0, 1))


def metanorms(x, k, cheap, quorum=1):
    if cheap:
        deterrent = 1 - 0.75**k
        return ramp(x + 0.1 * (quorum - 1), deterrent - 0.02, 0.04), 0.25 * ramp(x, 0, 0.6), 0.05
    start = 0.2 if k <= 10 else 0.6
    return ramp(x + 0.1 * (quorum - 1), start, 1 - start), 0.5 / k, 0.1 + 2 / k


def true_world(name, p):
    if name.startswith("axelrod"):
        return {
            "axelrod_original": ESTABLISHED if p.metanorms else MIXED,
            "axelrod_selection": ESTABLISHED if p.selection == "axelrod" else COLLAPSED,
            "axelrod_temptation": ESTABLISHED,
            "axelrod_free": ESTABLISHED if p.coupling == "linked" else COLLAPSED,
            "axelrod_size": ESTABLISHED if p.agents == 200 else MIXED,
        }.get(name, COLLAPSED)
    x, k, cheap = p.treasure / p.penalty, p.degree, p.enforcement_cost == 2
    if p.complete:
        return x > 1, cheap and p.game == "metanorms", 0
    if name == "best_paid" or p.mutation_rate == 0 or p.coupling == "linked":
        return 0.9, 0.9, 0.9
    if p.game == "bounty" and p.bounty_fraction > 0.01:
        return ramp(x, 0, 1), ramp(x, 0, 1), 0
    if p.game == "metanorms" and p.coupling == "exclusive":
        b = ramp(x, 1 - p.enforcement_cost / p.penalty, 1 / k)
        return b, 1 - b, 0
    return metanorms(x, k, cheap, p.enforcers)


def false_world(name, p):
    if name.startswith("axelrod"):
        return {
            "axelrod_original": COLLAPSED if p.metanorms else ESTABLISHED,
            "axelrod_temptation": COLLAPSED,
            "axelrod_size": MIXED,
        }.get(name, ESTABLISHED)
    x, k, cheap = p.treasure / p.penalty, p.degree, p.enforcement_cost == 2
    if p.complete:
        return x < 1, not (cheap and p.game == "metanorms"), 1
    if name == "figure1":
        b, v, meta_v = metanorms(x, k, not cheap)
        return b, v + 0.3 * (p.topology != "small_world"), meta_v
    if name == "figure2":
        b, v, meta_v = metanorms(x, 40 if p.filling_factor < 0.02 else 5, cheap)
        return b, 0.01 if cheap else v, meta_v
    if name == "figure3":
        return 0.3 + 0.4 * (x > 0.5 + 0.1 * p.enforcers), 0, 0
    if name == "figure4":
        return 0.2 + 0.6 * ramp(x, 0.5, k / 100), 0, 0
    if name == "figure5":
        small_steps = 0.9 + 0.05 * (x > 0.8), 0.9 + 0.05 * (x > 0.2), 0
        return small_steps if p.coupling == "independent" else (x > 1, 0, 0)
    return (0.9,) * 3 if p.start != "random" or p.levels == "continuous" else (0.2,) * 3


def dataset(name, world, config=CONFIG, noise=0.005, **fixed):
    experiment = config.experiments[name]
    experiment = replace(experiment, fixed=experiment.fixed | fixed)
    name = re.sub("(_precise|_all)?_readings$|_lengths$", "", name)
    rng = np.random.default_rng(1)

    def result_of(point):
        sizes = {dim: len(labels) for dim, labels in layout_of(point).coordinates(point).items()}
        means = dict(zip(point.traits, world(name, point), strict=False))
        result = {}
        for variable, dims in layout_of(point).variables(point).items():
            trait = variable.removeprefix("agent_").removesuffix("_trajectory")
            values = np.full([sizes[dim] for dim in dims], float(means.get(trait, 0)))
            if variable.endswith("_snapshots") and world(name, point) == true_world(name, point):
                values[..., :200] = 1  # one lasting pocket
            elif name == "complete_agents" and world is false_world:
                values = rng.integers(0, 11, values.shape) / 10
            elif dims == ("replicate",):
                values += rng.normal(0, noise, values.shape)
            result[variable] = values
        return result

    return assemble(experiment, result_of)


class Datasets(dict):
    """Makes each dataset when it is first asked for."""

    def __init__(self, world, **options):
        self.world, self.options = world, options

    def __missing__(self, name):
        self[name] = dataset(name, self.world, **self.options)
        return self[name]
