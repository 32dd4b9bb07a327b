"""The experiments that the claims need, and the variants that are derived from them."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from normsim.errors import InputError
from normsim.experiments.config import Config
from normsim.experiments.grid import Experiment

READINGS = ("definition", "text")
FIGURES = tuple(f"figure{number}" for number in range(1, 6))
ON_NETWORKS = (*FIGURES, "starts", "no_mutation", "continuous", "linked", "best_paid", "pockets")
ON_COMPLETE_GRAPH = ("complete", "complete_agents")
VIEWS = (
    *("convergence", "pocket_history", "quorums", "meta_costs", "mutation_rules"),
    *("tie_rules", "rewirings", "bounty_topologies"),
)

# The run-length variants are cheaper than their originals, which keeps the report affordable.
LENGTH_FACTORS = (0.25, 1, 5)
LENGTH_REPLICATES = 8
LENGTH_TREASURES = 12

# The report's two parts, by their targets' names, and the datasets that each reads.
PARTS = {
    "replication": (
        *(f"{name}_readings" for name in ON_NETWORKS),
        *(f"{name}_lengths" for name in (*ON_NETWORKS, *ON_COMPLETE_GRAPH)),
        *ON_COMPLETE_GRAPH,
        *VIEWS,
    ),
    "axelrod": tuple(
        f"axelrod_{name}"
        for name in (
            *("original", "long", "selection", "mutation", "meta_payoffs", "temptation"),
            *("free", "size"),
        )
    ),
}


def add_variants(config: Config) -> Config:
    """Add NAME_readings (both degree readings) and NAME_lengths (three run lengths too)."""
    for name in (*ON_NETWORKS, *ON_COMPLETE_GRAPH):
        if experiment := config.experiments.get(name):
            with suppress(_TooLarge):  # the original still runs; the report says what it lacks
                if name in ON_NETWORKS:
                    experiment = _add(
                        config, f"{name}_readings", experiment, degree_reading=READINGS
                    )
                _add(config, f"{name}_lengths", _thinned(experiment), **_lengths(experiment))
    return config


class _TooLarge(Exception):
    pass


def _lengths(experiment: Experiment) -> dict[str, Any]:
    generations = _value(experiment, "generations")
    return {"generations": sorted({max(1, int(f * generations)) for f in LENGTH_FACTORS})}


def _thinned(experiment: Experiment) -> Experiment:
    fixed, sweep = dict(experiment.fixed), dict(experiment.sweep)
    if "replicates" not in sweep:
        fixed["replicates"] = min(LENGTH_REPLICATES, _value(experiment, "replicates"))
    if treasures := sweep.get("treasure"):
        sweep["treasure"] = sorted(treasures)[:: -(-len(treasures) // LENGTH_TREASURES)]
    return replace(experiment, fixed=fixed, sweep=sweep)


def _value(experiment: Experiment, key: str) -> Any:
    return experiment.fixed.get(key, experiment.model.model_fields[key].default)


def _add(config: Config, name: str, original: Experiment, **swept: Any) -> Experiment:
    if name in config.experiments:
        raise InputError(f"{config.places[name]}: the report uses the name {name}. Choose another.")
    fixed = {key: value for key, value in original.fixed.items() if key not in swept}
    sweep = original.sweep | {key: list(values) for key, values in swept.items()}
    try:
        config.experiments[name] = replace(original, name=name, fixed=fixed, sweep=sweep)
    except InputError:
        raise _TooLarge from None
    return config.experiments[name]
