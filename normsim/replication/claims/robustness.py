"""Claims under every joint reading of the paper: their classes, and the reading that fits best."""

import itertools
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import xarray as xr
from scipy import stats

from normsim.experiments.readings import CHOICES, QUORUM, QUORUMS
from normsim.models import Parameters
from normsim.replication.claims.claim import Claim, Datasets, Evidence, Judgement
from normsim.replication.claims.experiments import WITH_QUORUMS
from normsim.replication.claims.verdicts import ALWAYS, DEPENDS, FAILING, HOLDS, NEVER, UNDECIDED

Reading = Mapping[str, Any]  # a value for each choice; a claim on no quorum leaves that one out
OURS = {key: about.default for key, about in Parameters.model_fields.items()} | {QUORUM: "at_least"}


class Cell(NamedTuple):
    reading: Reading
    judgement: Judgement


class Class(NamedTuple):
    name: str
    depends_on: tuple[str, ...] = ()


@dataclass(frozen=True)
class JointEvidence(Evidence):
    """The datasets NAME_all_readings under one joint reading."""

    joint: Reading = field(default_factory=dict)

    def dataset(self, name: str) -> xr.Dataset:
        data = self.datasets[f"{name.removesuffix('_precise')}_all_readings"]
        chosen = {key: value for key, value in self.joint.items() if key in data.dims}
        if name == WITH_QUORUMS:
            chosen["enforcers"] = QUORUMS[self.joint[QUORUM]]
        data = data.sel(chosen)
        for dim in {"generation", "snapshot"} & set(data.dims):  # drop those of other run lengths
            data = data.dropna(dim, how="all", subset=[n for n in data if dim in data[n].dims])
        return data


def choices_in(datasets: Datasets) -> dict[str, list[Any]]:
    """The readings that were run. Figure 3 is the one experiment that all choices bear on."""
    data = datasets[f"{WITH_QUORUMS}_all_readings"]
    quorums = [name for name, sizes in QUORUMS.items() if set(sizes) <= set(data.enforcers.values)]
    swept = {key: data[key].values.tolist() for key in CHOICES if key in data.dims}
    return swept | {QUORUM: quorums}


def joint_readings(choices: Mapping[str, list[Any]]) -> list[Reading]:
    return [dict(zip(choices, each, strict=True)) for each in itertools.product(*choices.values())]


def judged(claim: Claim, choices: Mapping[str, list[Any]], datasets: Datasets) -> Iterator[Cell]:
    on_quorums = claim.picture == WITH_QUORUMS
    bearing = {key: values for key, values in choices.items() if key != QUORUM or on_quorums}
    for reading in joint_readings(bearing):
        yield Cell(reading, claim.judge(JointEvidence(datasets, joint=reading)))


def classify(cells: list[Cell]) -> Class:
    """A claim depends on the reading only if it firmly holds under one and fails under another.

    Among many readings, a claim near its bound would do both by chance. So here the intervals are
    stretched until all readings together have the 95% that each has alone (Bonferroni).
    """
    verdicts = {cell.judgement.verdict for cell in cells}
    if verdicts == {HOLDS}:
        return Class(ALWAYS)
    if verdicts <= FAILING:
        return Class(NEVER)
    stretch = stats.norm.isf(0.025 / len(cells)) / stats.norm.isf(0.025)
    firm = [(reading, judgement.stretched(stretch).verdict) for reading, judgement in cells]
    differences = [
        {key for key in holding if holding[key] != failing[key]}
        for (holding, first), (failing, second) in itertools.product(firm, firm)
        if first == HOLDS and second in FAILING
    ]
    if not differences:
        return Class(UNDECIDED)
    # Mostly one choice alone turns the verdict. If undecided readings lie between, it takes more.
    fewest = min(map(len, differences))
    turning = {key for keys in differences if len(keys) == fewest for key in keys}
    return Class(DEPENDS, tuple(key for key in cells[0].reading if key in turning))


def under(reading: Reading, cells: list[Cell]) -> Judgement:
    return next(cell.judgement for cell in cells if cell.reading.items() <= reading.items())


def best_reading(readings: list[Reading], claims: Iterable[list[Cell]]) -> Reading:
    """Most claims hold under it. Ties go to the fewest that fail, then to the nearest to ours."""
    claims = list(claims)

    def merit(reading: Reading) -> tuple[int, int, int]:
        verdicts = [under(reading, cells).verdict for cells in claims]
        failing = sum(verdict in FAILING for verdict in verdicts)
        return verdicts.count(HOLDS), -failing, sum(OURS[k] == v for k, v in reading.items())

    return max(readings, key=merit)
