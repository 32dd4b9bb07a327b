"""The experiments that the claims need, and the variants that are derived from them."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from normsim.errors import InputError
from normsim.experiments.config import Config
from normsim.experiments.grid import Experiment
from normsim.experiments.readings import QUORUM, QUORUMS
from normsim.replication.claims.verdicts import FEWEST_REPLICATES

READINGS = ("definition", "text")
FIGURES = tuple(f"figure{number}" for number in range(1, 6))
ON_NETWORKS = (*FIGURES, "starts", "no_mutation", "continuous", "linked", "best_paid", "pockets")
ON_COMPLETE_GRAPH = ("complete", "complete_agents")
JUDGED = (*ON_NETWORKS, *ON_COMPLETE_GRAPH)
WITH_QUORUMS = "figure3"
VIEWS = (
    *("convergence", "pocket_history", "quorums", "meta_costs", "mutation_rules"),
    *("tie_rules", "rewirings", "bounty_topologies"),
)

# Two claims need more replicates than the figures, which must stay quick. These are the parts of
# the figures that they look at.
PRECISE: dict[str, dict[str, Any]] = {"figure1": {}, "figure2": {"enforcement_cost": [2]}}
PRECISE_FACTOR = 3

# NAME_lengths reaches far, so it is cheaper than its original in other ways.
LENGTH_FACTORS = (0.25, 1, 5)
LENGTH_REPLICATES = 8
LENGTH_TREASURES = 12

# The report's parts, by their targets' names, and the datasets that each reads.
PARTS = {
    "replication": (
        *(f"{name}_readings" for name in ON_NETWORKS),
        *(f"{name}_precise_readings" for name in PRECISE),
        "figure1_lengths",
        *ON_COMPLETE_GRAPH,
        *VIEWS,
    ),
    "robustness": tuple(f"{name}_all_readings" for name in JUDGED),
    "axelrod": tuple(
        f"axelrod_{name}"
        for name in (
            *("original", "long", "selection", "mutation", "meta_payoffs", "temptation"),
            *("free", "size"),
        )
    ),
}

Changes = dict[str, Any]  # a list is swept, and any other value is fixed


def add_variants(config: Config) -> Config:
    """Add the variants of each experiment that the paper's claims look at."""
    for name in filter(config.experiments.__contains__, JUDGED):
        for suffix, changes in _variants(name, config):
            variant = f"{name}_{suffix}"
            if variant in config.experiments:
                place = config.places[variant]
                raise InputError(f"{place}: the report uses the name {variant}. Choose another.")
            try:
                config.experiments[variant] = _changed(config.experiments[name], variant, changes)
            except InputError as error:  # too many points; the original still runs
                config.refused[variant] = f"{variant}, which the report makes of {name}: {error}"
    return config


def _variants(name: str, config: Config) -> Iterator[tuple[str, Changes]]:
    original = config.experiments[name]
    degrees = {"degree_reading": list(READINGS)} if name in ON_NETWORKS else {}
    if degrees:
        yield "readings", degrees
    if name in PRECISE:
        yield "precise_readings", degrees | PRECISE[name] | _more_replicates(original)
    yield "lengths", degrees | _thinned(original) | _lengths(original, LENGTH_FACTORS)
    swept = as_sweep(name, choices(config))
    yield "all_readings", swept
    yield "fresh_seed", swept | {"seed": (_value(original, "seed") + 1) % 2**63}


def choices(config: Config) -> dict[str, list[Any]]:
    """The config's readings. A choice that it leaves out is tried as in the shipped config."""
    first = next(filter(None, map(config.experiments.get, JUDGED)))
    return {
        "degree_reading": list(READINGS),
        "mutation": ["redraw_all", "redraw_one", "step"],
        **_lengths(first, (0.25, 1, 1.5)),
        QUORUM: list(QUORUMS),
    } | config.readings


def as_sweep(name: str, readings: Mapping[str, list[Any]]) -> dict[str, list[Any]]:
    """The values that the experiment `name` has to run, to be judged under these readings."""
    idle = {QUORUM, *(("degree_reading", "rewiring") if name in ON_COMPLETE_GRAPH else ())}
    sweep = {key: values for key, values in readings.items() if key not in idle}
    if name == WITH_QUORUMS:
        sweep["enforcers"] = sorted({size for each in readings[QUORUM] for size in QUORUMS[each]})
    return sweep


def on_fresh_seed(config: Config, reading: Mapping[str, Any]) -> dict[str, Experiment]:
    """What one reading needs of each NAME_fresh_seed, under the name of the dataset it replaces."""
    alone = {key: [value] for key, value in reading.items()}
    return {
        f"{name}_all_readings": _changed(
            config.experiment(f"{name}_fresh_seed"), f"{name}_fresh_seed", as_sweep(name, alone)
        )
        for name in JUDGED
    }


def _more_replicates(experiment: Experiment) -> Changes:
    replicates = _value(experiment, "replicates")
    trial = replicates < FEWEST_REPLICATES  # it is not meant to decide anything
    return {"replicates": replicates if trial else PRECISE_FACTOR * replicates}


def _lengths(experiment: Experiment, factors: tuple[float, ...]) -> Changes:
    generations = _value(experiment, "generations")
    return {"generations": sorted({max(1, int(factor * generations)) for factor in factors})}


def _thinned(experiment: Experiment) -> Changes:
    changes: Changes = {}
    if "replicates" not in experiment.sweep:
        changes["replicates"] = min(LENGTH_REPLICATES, _value(experiment, "replicates"))
    if treasures := experiment.sweep.get("treasure"):
        changes["treasure"] = sorted(treasures)[:: -(-len(treasures) // LENGTH_TREASURES)]
    return changes


def _value(experiment: Experiment, key: str) -> Any:
    return experiment.fixed.get(key, experiment.model.model_fields[key].default)


def _changed(original: Experiment, name: str, changes: Changes) -> Experiment:
    swept = {key: values for key, values in changes.items() if isinstance(values, list)}
    sweep = {k: v for k, v in (original.sweep | swept).items() if k in swept or k not in changes}
    fixed = {key: value for key, value in (original.fixed | changes).items() if key not in sweep}
    return replace(original, name=name, fixed=fixed, sweep=sweep)
