"""Measures how far the curves move when one choice that the paper leaves open is changed."""

from collections.abc import Iterator
from typing import NamedTuple

import xarray as xr

from normsim.replication.claims.checks import Effect, measure
from normsim.replication.claims.claim import Datasets, Evidence
from normsim.replication.claims.curves import traits


class Alternative(NamedTuple):
    """Holds the same curves under our reading, and with one choice made differently."""

    choice: str
    words: str
    ours: xr.Dataset
    other: xr.Dataset

    def largest_shifts(self) -> dict[str, Effect]:
        """Return for each trait the difference at the point where the readings differ most."""
        shifts = traits(self.other) - traits(self.ours)
        return {
            str(trait): max(
                measure(shifts.sel(trait=trait), lambda means: means),
                key=lambda effect: abs(effect.estimate),
            )
            for trait in shifts.trait.values
        }


def alternatives(datasets: Datasets) -> Iterator[Alternative]:
    """Yield each alternative to our reading.

    Its two datasets have the dimensions `ratio` and `replicate`, and one more: the enforcement
    cost, or the bounty fraction for Figure 5.
    """
    data, text = Evidence(datasets, "definition"), Evidence(datasets, "text")
    ring = {"topology": "small_world"}
    yield Alternative(
        "Neighbours",
        "φN/2 in place of φ(N − 1)",
        data["figure1"].sel(ring),
        text["figure1"].sel(ring),
    )
    varied = data["figure1_lengths"].sel(ring)
    lengths = varied.generations.values
    short, usual, long = (varied.isel(generations=index) for index in (0, -2, -1))
    yield Alternative("Run length", f"{lengths[0]:,} generations", usual, short)
    yield Alternative("Run length", f"{lengths[-1]:,} generations", usual, long)
    for choice, words, name, dim, ours, other in [
        ("Quorum", "more than 1 enforcer", "quorums", "enforcers", 1, 2),
        ("Quorum", "more than 3, in place of 3", "quorums", "enforcers", 3, 4),
        ("Meta-vengefulness", "free of cost", "meta_costs", "meta_enforcement_cost", 1, 0),
        ("Mutation", "one trait redrawn", "mutation_rules", "mutation", "redraw_all", "redraw_one"),
        ("Mutation", "steps of one level", "mutation_rules", "mutation", "redraw_all", "step"),
        ("Ties", "broken by index", "tie_rules", "ties", "random", "index"),
        ("Rewiring", "0.1 in place of 0.01", "rewirings", "rewiring", 0.01, 0.1),
        (
            "Figure 5",
            "on a ring",
            "bounty_topologies",
            "topology",
            "small_world",
            "nearest_neighbour",
        ),
        (
            "Figure 5",
            "on a random network",
            "bounty_topologies",
            "topology",
            "small_world",
            "random",
        ),
    ]:
        yield Alternative(choice, words, data[name].sel({dim: ours}), data[name].sel({dim: other}))
