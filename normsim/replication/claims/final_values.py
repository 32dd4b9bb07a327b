"""Judges a claim after runs of the usual length and at final values, and compares the verdicts."""

from dataclasses import dataclass

import xarray as xr

from normsim.replication.claims.claim import Evidence
from normsim.replication.claims.experiments import ON_NETWORKS
from normsim.replication.claims.verdicts import UNDECIDED

SAME, CHANGES = "stays", "changes"
NOW_DECIDED, NO_LONGER_DECIDED = "is now decided", "is no longer decided"


@dataclass(frozen=True)
class EvidenceAtLength(Evidence):
    """Gives a claim the runs of the usual length, or with `final` those at final values.

    Neither has the further replicates that `snakemake replication` spends on two claims.
    """

    final: bool = False

    def dataset(self, name: str) -> xr.Dataset:
        """Return the data of the experiment `name` under this reading."""
        name = name.removesuffix("_precise")
        variant = f"{name}_final" if self.final else name
        if name not in ON_NETWORKS:
            return self.datasets[variant]
        return self.datasets[f"{variant}_readings"].sel(degree_reading=self.degree_reading)


def comparison(usual: str, final: str) -> str:
    """Say what becomes of a verdict at final values.

    It changes only if both runs decide it. Final runs have fewer replicates, and a verdict that is
    lost for that reason says nothing about the run's length.
    """
    if usual == final:
        return SAME
    if UNDECIDED in (usual, final):
        return NOW_DECIDED if usual == UNDECIDED else NO_LONGER_DECIDED
    return CHANGES
