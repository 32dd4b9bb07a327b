"""Judges claims under every reading of the paper, and finds the reading that fits best.

A choice is something that the paper leaves open, such as the mutation rule. A reading, or joint
reading, gives one value to each choice.
"""

import itertools
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import xarray as xr
from scipy import stats

from normsim.experiments.readings import CHOICES, QUORUM, QUORUMS
from normsim.models import Parameters
from normsim.replication.claims.claim import Claim, Datasets, Evidence, Judgement
from normsim.replication.claims.experiments import QUORUM_FIGURE
from normsim.replication.claims.verdicts import (
    ALWAYS,
    AT_BEST_IN_PART,
    DEPENDS,
    DOES_NOT_HOLD,
    FAILING,
    FAILS_WHERE_DECIDED,
    HOLDS,
    HOLDS_WHERE_DECIDED,
    IN_PART,
    IN_PART_WHERE_DECIDED,
    NEVER,
    STILL_OPEN,
    UNDECIDED,
)

# A value for each choice. The quorum is left out for claims that it does not affect.
Reading = Mapping[str, Any]
OUR_READING = {key: about.default for key, about in Parameters.model_fields.items()} | {
    QUORUM: "at_least"
}


class Cell(NamedTuple):
    """Holds the judgement of one claim under one reading: one cell of the report's picture."""

    reading: Reading
    judgement: Judgement


class Conclusion(NamedTuple):
    """Says what a claim's verdicts under all readings amount to, and which choices matter."""

    name: str
    depends_on: tuple[str, ...] = ()


@dataclass(frozen=True)
class JointEvidence(Evidence):
    """Gives a claim the datasets NAME_all_readings, cut down to one reading."""

    joint: Reading = field(default_factory=dict)

    def dataset(self, name: str) -> xr.Dataset:
        """Return the data of the experiment `name` under this reading."""
        data = self.datasets[f"{name.removesuffix('_precise')}_all_readings"]
        chosen = {key: value for key, value in self.joint.items() if key in data.dims}
        if name == QUORUM_FIGURE:
            chosen["enforcers"] = QUORUMS[self.joint[QUORUM]]
        data = data.sel(chosen)
        # Drop the generations and snapshots that only runs of another length have recorded.
        for dim in {"generation", "snapshot"} & set(data.dims):
            data = data.dropna(dim, how="all", subset=[n for n in data if dim in data[n].dims])
        return data


def choices_in(datasets: Datasets) -> dict[str, list[Any]]:
    """Return the values of each choice that the datasets were run with.

    They are taken from Figure 3, the only experiment that every choice affects.
    """
    data = datasets[f"{QUORUM_FIGURE}_all_readings"]
    quorums = [name for name, sizes in QUORUMS.items() if set(sizes) <= set(data.enforcers.values)]
    swept = {key: data[key].values.tolist() for key in CHOICES if key in data.dims}
    return swept | {QUORUM: quorums}


def joint_readings(choices: Mapping[str, list[Any]]) -> list[Reading]:
    """Return every combination of the choices' values."""
    return [dict(zip(choices, each, strict=True)) for each in itertools.product(*choices.values())]


def judge_all_readings(
    claim: Claim, choices: Mapping[str, list[Any]], datasets: Datasets
) -> Iterator[Cell]:
    """Judge a claim under each reading. The quorum is varied only for the claims on Figure 3."""
    on_quorums = claim.view == QUORUM_FIGURE
    bearing = {key: values for key, values in choices.items() if key != QUORUM or on_quorums}
    for reading in joint_readings(bearing):
        yield Cell(reading, claim.judge(JointEvidence(datasets, joint=reading)))


def conclude(cells: list[Cell]) -> Conclusion:
    """Sum up a claim's verdicts under all readings.

    Unless it holds under one reading and fails under another, the conclusion is its best verdict,
    together with whether any reading left it undecided.
    """
    verdicts = {cell.judgement.verdict for cell in cells}
    all_decided = UNDECIDED not in verdicts
    if HOLDS in verdicts and verdicts & FAILING:
        choices = _deciding_choices(cells)
        return Conclusion(DEPENDS if choices else STILL_OPEN, choices)
    if HOLDS in verdicts:
        return Conclusion(ALWAYS if all_decided else HOLDS_WHERE_DECIDED)
    if IN_PART in verdicts:
        return Conclusion(AT_BEST_IN_PART if all_decided else IN_PART_WHERE_DECIDED)
    if DOES_NOT_HOLD in verdicts:
        return Conclusion(NEVER if all_decided else FAILS_WHERE_DECIDED)
    return Conclusion(STILL_OPEN)


def _deciding_choices(cells: list[Cell]) -> tuple[str, ...]:
    """Return the choices that turn a claim from clearly holding to clearly failing, if any do.

    Among many readings, a claim near its bound would both hold and fail by chance. So the intervals
    are first widened until all readings together have 95% confidence (Bonferroni).
    """
    stretch = stats.norm.isf(0.025 / len(cells)) / stats.norm.isf(0.025)
    firm = [(reading, judgement.widened(stretch).verdict) for reading, judgement in cells]
    differences = [
        {key for key in holding if holding[key] != failing[key]}
        for (holding, first), (failing, second) in itertools.product(firm, firm)
        if first == HOLDS and second in FAILING
    ]
    # Name the choices that differ in the most similar pairs of a holding and a failing reading.
    # Usually such a pair differs in one choice, but in more if undecided readings lie between.
    fewest = min(map(len, differences), default=0)
    turning = {key for keys in differences if len(keys) == fewest for key in keys}
    return tuple(key for key in cells[0].reading if key in turning)


def judgement_under(reading: Reading, cells: list[Cell]) -> Judgement:
    """Return a claim's judgement under `reading`, ignoring choices that do not affect it."""
    return next(cell.judgement for cell in cells if cell.reading.items() <= reading.items())


def best_reading(readings: list[Reading], claims: Iterable[list[Cell]]) -> Reading:
    """Return the reading under which most claims hold.

    A tie goes to the reading under which the fewest fail, and then to the one most like ours.
    """
    claims = list(claims)

    def merit(reading: Reading) -> tuple[int, int, int]:
        verdicts = [judgement_under(reading, cells).verdict for cells in claims]
        failing = sum(verdict in FAILING for verdict in verdicts)
        return verdicts.count(HOLDS), -failing, sum(OUR_READING[k] == v for k, v in reading.items())

    return max(readings, key=merit)
