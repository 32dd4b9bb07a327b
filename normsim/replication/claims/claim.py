"""A claim, the evidence that it may look at, and the verdict that follows from its checks."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace

import xarray as xr

from normsim.errors import InputError
from normsim.models import DEFAULT_MODEL
from normsim.replication.claims.checks import Check, Outcome
from normsim.replication.claims.experiments import ON_NETWORKS, READINGS
from normsim.replication.claims.verdicts import verdict

Datasets = Mapping[str, xr.Dataset]

ANY_READING = "any"  # for claims that involve no filling factor


def penalty_of(data: xr.Dataset) -> float:
    """Return P, the unit of the claims. It is the paper's if a user's game takes no penalty."""
    if "penalty" in data.coords:
        raise KeyError("a fixed penalty")
    return float(data.attrs.get("penalty", DEFAULT_MODEL.model_fields["penalty"].default))


@dataclass(frozen=True)
class Evidence:
    """The datasets under one degree reading."""

    datasets: Datasets
    reading: str = ANY_READING

    def dataset(self, name: str) -> xr.Dataset:
        on_networks = name.removesuffix("_precise") in ON_NETWORKS
        data = self.datasets[f"{name}_readings" if on_networks else name]
        return data.sel(degree_reading=self.reading) if "degree_reading" in data.dims else data

    def __getitem__(self, name: str) -> xr.Dataset:
        """With T/P, in rising order, as the dimension `ratio`."""
        data = self.dataset(name)
        if "treasure" not in data.dims:
            return data
        ratio = data.treasure.values / penalty_of(data)
        return data.rename(treasure="ratio").assign_coords(ratio=ratio).sortby("ratio")


Criterion = Callable[[Evidence], Iterator[Check]]


@dataclass(frozen=True)
class Claim:
    name: str
    group: str
    source: str
    words: str
    picture: str  # the name of the view that shows its data
    readings: tuple[str, ...]
    criterion: Criterion
    ours: bool = False  # it goes beyond its source, and does not count for or against that

    def judge(self, evidence: Evidence) -> "Judgement":
        try:
            return Judgement([check.measure() for check in self.criterion(evidence)])
        except (KeyError, AttributeError) as error:
            raise InputError(
                f"The claim {self.name} needs a swept value that the config lacks ({error}). "
                "Keep the parameters and values of the shipped sweeps; treasure may differ."
            ) from None


class Group:
    """Claims under one heading. Decorate a criterion with `claim` to add it."""

    def __init__(self, title: str, on_networks: bool = True, ours: bool = False) -> None:
        self.title, self.ours = title, ours
        self.readings = READINGS if on_networks else (ANY_READING,)
        self.claims: list[Claim] = []

    def claim(self, source: str, picture: str, words: str) -> Callable[[Criterion], Criterion]:
        def add(criterion: Criterion) -> Criterion:
            name = criterion.__name__
            self.claims.append(
                Claim(name, self.title, source, words, picture, self.readings, criterion, self.ours)
            )
            return criterion

        return add


@dataclass(frozen=True)
class Judgement:
    outcomes: list[Outcome]

    @property
    def verdict(self) -> str:
        return verdict(outcome.status for outcome in self.outcomes)

    @property
    def deciding(self) -> Outcome:
        """The check that is worst for the claim."""
        return max(self.outcomes, key=lambda outcome: outcome.badness(outcome.worst))

    def stretched(self, factor: float) -> "Judgement":
        """With intervals that are `factor` times as wide."""
        return Judgement(
            [
                replace(outcome, effects=[effect.stretched(factor) for effect in outcome.effects])
                for outcome in self.outcomes
            ]
        )
