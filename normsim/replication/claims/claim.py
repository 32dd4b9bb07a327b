"""Defines a claim, the data that it is judged on, and the judgement that results."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace

import xarray as xr

from normsim.errors import InputError
from normsim.models import DEFAULT_MODEL
from normsim.replication.claims.checks import Check, Outcome
from normsim.replication.claims.experiments import DEGREE_READINGS, ON_NETWORKS
from normsim.replication.claims.verdicts import verdict

Datasets = Mapping[str, xr.Dataset]

ANY_READING = "any"  # stands for the reading where a choice has no effect on a claim


def penalty_of(data: xr.Dataset) -> float:
    """Return the penalty P, by which the claims divide T.

    If a user's game takes no penalty, this is the paper's value. A swept penalty raises KeyError,
    which `Claim.judge` turns into a message.
    """
    if "penalty" in data.coords:
        raise KeyError("a fixed penalty")
    return float(data.attrs.get("penalty", DEFAULT_MODEL.model_fields["penalty"].default))


@dataclass(frozen=True)
class Evidence:
    """Gives a claim the datasets for one reading of the number of neighbours."""

    datasets: Datasets
    degree_reading: str = ANY_READING

    def dataset(self, name: str) -> xr.Dataset:
        """Return the data of the experiment `name` under this reading."""
        on_networks = name.removesuffix("_precise") in ON_NETWORKS
        data = self.datasets[f"{name}_readings" if on_networks else name]
        return (
            data.sel(degree_reading=self.degree_reading) if "degree_reading" in data.dims else data
        )

    def __getitem__(self, name: str) -> xr.Dataset:
        """Return the same data with `ratio`, which is T/P in rising order, for `treasure`."""
        data = self.dataset(name)
        if "treasure" not in data.dims:
            return data
        ratio = data.treasure.values / penalty_of(data)
        return data.rename(treasure="ratio").assign_coords(ratio=ratio).sortby("ratio")


Criterion = Callable[[Evidence], Iterator[Check]]


@dataclass(frozen=True)
class Claim:
    """Holds one statement, and the function that yields the checks which test it."""

    name: str
    group: str
    source: str  # a section of the paper, or another publication
    words: str  # the claim as one sentence
    view: str  # the name of the view that shows its data
    degree_readings: tuple[str, ...]
    criterion: Criterion
    ours: bool = False  # true for our own additions, which do not count for or against the paper

    def judge(self, evidence: Evidence) -> "Judgement":
        """Measure all checks of this claim on the evidence."""
        try:
            return Judgement([check.measure() for check in self.criterion(evidence)])
        except (KeyError, AttributeError) as error:
            raise InputError(
                f"The claim {self.name} needs a swept value that the config lacks ({error}). "
                "To judge the claims, the paper's experiments must sweep the same parameters and "
                "values as in the shipped config. Only the values of treasure may differ."
            ) from None


class Group:
    """Collects the claims that the report shows under one heading.

    Claims `on_networks` are judged under both readings of the number of neighbours. A group that is
    `ours` holds claims that no publication makes.
    """

    def __init__(self, title: str, on_networks: bool = True, ours: bool = False) -> None:
        self.title, self.ours = title, ours
        self.degree_readings = DEGREE_READINGS if on_networks else (ANY_READING,)
        self.claims: list[Claim] = []

    def claim(self, source: str, view: str, words: str) -> Callable[[Criterion], Criterion]:
        """Return a decorator that adds a function to this group as a claim of the same name."""

        def add(criterion: Criterion) -> Criterion:
            name = criterion.__name__
            self.claims.append(
                Claim(
                    name,
                    self.title,
                    source,
                    words,
                    view,
                    self.degree_readings,
                    criterion,
                    self.ours,
                )
            )
            return criterion

        return add


@dataclass(frozen=True)
class Judgement:
    """Holds the outcomes of all checks of one claim under one reading."""

    outcomes: list[Outcome]

    @property
    def verdict(self) -> str:
        """Return the verdict that follows from the statuses of the checks."""
        return verdict(outcome.status for outcome in self.outcomes)

    @property
    def deciding(self) -> Outcome:
        """Return the outcome of the check that is worst for the claim."""
        return max(self.outcomes, key=lambda outcome: outcome.severity(outcome.worst))

    def widened(self, factor: float) -> "Judgement":
        """Return the same judgement with intervals that are `factor` times as wide."""
        return Judgement(
            [
                replace(outcome, effects=[effect.widened(factor) for effect in outcome.effects])
                for outcome in self.outcomes
            ]
        )
