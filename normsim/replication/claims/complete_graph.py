"""Checks the paper's claims on the complete graph, where everybody watches everybody."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from normsim.replication.claims.checks import Check, at_least, at_most
from normsim.replication.claims.claim import Evidence, Group
from normsim.replication.claims.curves import COSTS, LEVEL, TRAITS, band_means

GROUP = Group("Complete graph", on_networks=False)
SECTION = "§1.2.1"


@GROUP.claim(SECTION, "complete", "Without metanorms, vengefulness dies out.")
def complete_vengefulness_vanishes(data: Evidence) -> Iterator[Check]:
    """Check that v is at most 0.1 in the norms game, at both costs and in every band of T/P."""
    v = data["complete"].vengefulness.sel(game="norms")
    for cost in COSTS:
        yield Check(f"v at E = {cost}", band_means(v.sel(enforcement_cost=cost)), at_most(LEVEL))


@GROUP.claim(SECTION, "complete", "Boldness steps from 0 to 1 at T = P.")
def complete_boldness_steps(data: Evidence) -> Iterator[Check]:
    """Check that b is at most 0.1 at every T below P, and at least 0.9 at every T above P."""
    b = data["complete"].boldness
    yield Check("b at every T < P", b.isel(ratio=b.ratio < 1), at_most(LEVEL))
    yield Check("b at every T > P", b.isel(ratio=b.ratio > 1), at_least(1 - LEVEL))


@GROUP.claim(SECTION, "complete", "With metanorms, meta-vengefulness dies out.")
def complete_meta_vengefulness_vanishes(data: Evidence) -> Iterator[Check]:
    """Check that v′ is at most 0.1 in the metanorms game, at both costs and in every band."""
    meta_v = data["complete"].meta_vengefulness.sel(game="metanorms")
    for cost in COSTS:
        yield Check(
            f"v′ at E = {cost}", band_means(meta_v.sel(enforcement_cost=cost)), at_most(LEVEL)
        )


@GROUP.claim(
    SECTION, "complete", "With metanorms, vengefulness is high if E < P′ and dies out if not."
)
def complete_vengefulness_follows_cost(data: Evidence) -> Iterator[Check]:
    """Check that v is at least 0.5 when enforcing is cheap, and at most 0.1 when it is costly."""
    v = band_means(data["complete"].vengefulness.sel(game="metanorms"))
    yield Check("v at E/P′ = 2/3", v.sel(enforcement_cost=2), at_least(0.5))
    yield Check("v at E/P′ = 5/3", v.sel(enforcement_cost=5), at_most(LEVEL))


@GROUP.claim(SECTION, "complete", "Runs end with a uniform population.")
def complete_runs_end_uniform(data: Evidence) -> Iterator[Check]:
    """Check for each trait that at least 90% of a run's agents end with the same value."""
    for name, symbol in TRAITS.items():
        agents = data["complete_agents"][f"agent_{name}"]
        if name == "meta_vengefulness":
            agents = agents.sel(game="metanorms")
        share = xr.apply_ufunc(_modal_share, agents, input_core_dims=[["agent"]], vectorize=True)
        yield Check(
            f"share of agents with their run's commonest {symbol}", share, at_least(1 - LEVEL)
        )


def _modal_share(trait: np.ndarray) -> float:
    """Return the share of agents that have the commonest value of a trait."""
    return np.unique(trait, return_counts=True)[1].max() / len(trait)
