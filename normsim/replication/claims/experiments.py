"""Names the experiments that the claims need, and derives their variants from the config.

A variant is an experiment of the config with some values changed. For example, `figure1_readings`
is `figure1` under both readings of the number of neighbours.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from normsim.errors import InputError
from normsim.experiments.config import Config
from normsim.experiments.grid import Experiment
from normsim.experiments.readings import QUORUM, QUORUMS
from normsim.replication.claims.verdicts import FEWEST_REPLICATES

DEGREE_READINGS = ("definition", "text")
FIGURES = tuple(f"figure{number}" for number in range(1, 6))
ON_NETWORKS = (*FIGURES, "starts", "no_mutation", "continuous", "linked", "best_paid", "pockets")
ON_COMPLETE_GRAPH = ("complete", "complete_agents")
JUDGED = (*ON_NETWORKS, *ON_COMPLETE_GRAPH)
QUORUM_FIGURE = "figure3"
ONLY_PLOTTED = (
    *("convergence", "pocket_history", "quorums", "meta_costs", "mutation_rules"),
    *("tie_rules", "rewirings", "bounty_topologies"),
)

# Two claims need more replicates than the figures have, and the figures must stay quick. So the
# parts of the figures that these claims use are run again as NAME_precise_readings.
PRECISE: dict[str, dict[str, Any]] = {"figure1": {}, "figure2": {"enforcement_cost": [2]}}
PRECISE_FACTOR = 3

# NAME_lengths has much longer runs than its original, so it gets fewer replicates and values of T.
LENGTH_FACTORS = (0.25, 1, 5)
LENGTH_REPLICATES = 8
LENGTH_TREASURES = 12

# At final values, most experiments run until they have settled. These run plainly to the limit,
# since their claims compare starts, or look at the last stretch of a run.
RUN_TO_THE_LIMIT = ("starts", "no_mutation", "pockets")
FINAL_FIGURES = tuple(f"{name}_final" for name in FIGURES)

# The report's parts, by their targets' names, and the datasets that each reads.
PARTS = {
    "replication": (
        *(f"{name}_readings" for name in ON_NETWORKS),
        *(f"{name}_precise_readings" for name in PRECISE),
        "figure1_lengths",
        *ON_COMPLETE_GRAPH,
        *ONLY_PLOTTED,
    ),
    "robustness": tuple(f"{name}_all_readings" for name in JUDGED),
    "final_verdicts": (
        *(f"{name}{length}_readings" for name in ON_NETWORKS for length in ("", "_final")),
        *(f"{name}{length}" for name in ON_COMPLETE_GRAPH for length in ("", "_final")),
    ),
    "axelrod": tuple(
        f"axelrod_{name}"
        for name in (
            *("original", "long", "selection", "mutation", "meta_payoffs", "temptation"),
            *("free", "size"),
        )
    ),
}

Changes = dict[str, Any]  # new values of parameters: a list is swept, anything else is fixed


def add_variants(config: Config) -> Config:
    """Add to the config the variants of each experiment that a claim of the paper uses."""
    for name in filter(config.experiments.__contains__, JUDGED):
        for suffix, changes in _variants(name, config):
            variant = f"{name}_{suffix}"
            if variant in config.experiments and suffix.startswith("final"):
                continue  # Released configs may have such a name, so the user's experiment stands.
            if variant in config.experiments:
                place = config.places[variant]
                raise InputError(
                    f"{place}: the report uses the name {variant} for its own variant of {name}. "
                    "Give your experiment another name."
                )
            try:
                config.experiments[variant] = _variant(config.experiments[name], variant, changes)
            except InputError as error:  # The variant has too many points. The original can run.
                config.refused[variant] = f"{variant}, which the report makes of {name}: {error}"
            else:
                if variant in FINAL_FIGURES:
                    _add_final_figure(config, name, variant)
    return config


def _add_final_figure(config: Config, name: str, variant: str) -> None:
    """Give the variant the figure of its original, unless that shows what the variant fixes."""
    figure = config.figures.get(name)
    if figure and config.experiments[variant].sizes == config.experiments[name].sizes:
        title = f"{figure.title}: final values" if figure.title else "Final values"
        config.figures[variant] = replace(figure, title=title)


def _variants(name: str, config: Config) -> Iterator[tuple[str, Changes]]:
    """Yield the suffix of each variant of the experiment `name`, and what the variant changes."""
    original = config.experiments[name]
    degrees = {"degree_reading": list(DEGREE_READINGS)} if name in ON_NETWORKS else {}
    if degrees:
        yield "readings", degrees
    if name in PRECISE:
        yield "precise_readings", degrees | PRECISE[name] | _more_replicates(original)
    yield "lengths", degrees | _cheaper(original) | _lengths(original, LENGTH_FACTORS)
    final = config.final | {"until": None if name in RUN_TO_THE_LIMIT else "settled"}
    if name in (*FIGURES, *ON_COMPLETE_GRAPH):
        yield "final", final
    if degrees:
        yield "final_readings", degrees | final
    swept = as_sweep(name, choices(config))
    yield "all_readings", swept
    yield "fresh_seed", swept | {"seed": (_value(original, "seed") + 1) % 2**63}


def choices(config: Config) -> dict[str, list[Any]]:
    """Return the values to try for each choice that the paper leaves open.

    They are the config's `readings`. A choice that is missing there gets the values of the shipped
    config, with the run lengths scaled to the config's own.
    """
    first = next(filter(None, map(config.experiments.get, JUDGED)))
    return {
        "degree_reading": list(DEGREE_READINGS),
        "mutation": ["redraw_all", "redraw_one", "step"],
        **_lengths(first, (0.25, 1, 1.5)),
        QUORUM: list(QUORUMS),
    } | config.readings


def as_sweep(name: str, readings: Mapping[str, list[Any]]) -> dict[str, list[Any]]:
    """Return the values that the experiment `name` must sweep to cover these readings."""
    without_effect = {
        QUORUM,
        *(("degree_reading", "rewiring") if name in ON_COMPLETE_GRAPH else ()),
    }
    sweep = {key: values for key, values in readings.items() if key not in without_effect}
    if name == QUORUM_FIGURE:
        sweep["enforcers"] = sorted({size for each in readings[QUORUM] for size in QUORUMS[each]})
    return sweep


def on_fresh_seed(config: Config, reading: Mapping[str, Any]) -> dict[str, Experiment]:
    """Return the experiments that repeat one reading on the next seed.

    Each is listed as NAME_all_readings, so that the claims find it where they found the original.
    """
    alone = {key: [value] for key, value in reading.items()}
    return {
        f"{name}_all_readings": _variant(
            config.experiment(f"{name}_fresh_seed"), f"{name}_fresh_seed", as_sweep(name, alone)
        )
        for name in JUDGED
    }


def _more_replicates(experiment: Experiment) -> Changes:
    """Multiply the replicates, unless there are so few that the run is only a trial."""
    replicates = _value(experiment, "replicates")
    trial = replicates < FEWEST_REPLICATES
    return {"replicates": replicates if trial else PRECISE_FACTOR * replicates}


def _lengths(experiment: Experiment, factors: tuple[float, ...]) -> Changes:
    """Sweep the run length over these multiples of the experiment's own."""
    generations = _value(experiment, "generations")
    return {"generations": sorted({max(1, int(factor * generations)) for factor in factors})}


def _cheaper(experiment: Experiment) -> Changes:
    """Limit the replicates and the values of T, to make up for long runs."""
    changes: Changes = {}
    if "replicates" not in experiment.sweep:
        changes["replicates"] = min(LENGTH_REPLICATES, _value(experiment, "replicates"))
    if treasures := experiment.sweep.get("treasure"):
        changes["treasure"] = sorted(treasures)[:: -(-len(treasures) // LENGTH_TREASURES)]
    return changes


def _value(experiment: Experiment, key: str) -> Any:
    """Return the value that the experiment fixes for a parameter, or else the default."""
    return experiment.fixed.get(key, experiment.model.model_fields[key].default)


def _variant(original: Experiment, name: str, changes: Changes) -> Experiment:
    """Return a copy of an experiment with a new name and these changes."""
    swept = {key: values for key, values in changes.items() if isinstance(values, list)}
    sweep = {k: v for k, v in (original.sweep | swept).items() if k in swept or k not in changes}
    fixed = {key: value for key, value in (original.fixed | changes).items() if key not in sweep}
    return replace(original, name=name, fixed=fixed, sweep=sweep)
