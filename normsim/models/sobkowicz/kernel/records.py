"""What is recorded of a run. It has several ends if it stands for points of several lengths."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from normsim.engine.jit import in_any_order, step
from normsim.models.sobkowicz.kernel.state import OWN, Rules, Society
from normsim.models.sobkowicz.kernel.traits import traits_of
from normsim.models.sobkowicz.layout import sample_generations, snapshot_generations, variables
from normsim.models.sobkowicz.parameters import Parameters
from normsim.networks.graph import Network
from normsim.parameters.point import MEASURES

SAMPLE, SNAPSHOT, END = range(3)
EXACT_SUMS = 2**11  # rounded payoffs take 42 of a float's 53 bits, so this many add up exactly


class Records(NamedTuple):
    """The results of a batch, by replicate and then by measure, in the order b, v, v′, payoff."""

    ends: np.ndarray
    means: np.ndarray
    final: np.ndarray  # has no agents unless they were asked for
    sample_at: np.ndarray
    trajectories: np.ndarray
    snapshot_at: np.ndarray
    snapshots: np.ndarray
    due: np.ndarray  # the index of the next SAMPLE, SNAPSHOT and END

    @classmethod
    def empty(cls, group: Sequence[Parameters], rows: int) -> "Records":
        ends, agents = np.unique([point.generations for point in group]), group[0].size
        sample_at, snapshot_at = (
            np.unique(np.concatenate(list(map(generations, group))))
            for generations in (sample_generations, snapshot_generations)
        )
        return cls(
            ends=ends,
            means=np.zeros((rows, 4, len(ends))),
            final=np.zeros((rows, 4, len(ends), agents if group[0].per_agent else 0)),
            sample_at=sample_at,
            trajectories=np.zeros((rows, 3, len(sample_at))),
            snapshot_at=snapshot_at,
            snapshots=np.zeros((rows, 3, len(snapshot_at), agents), np.float32),
            due=np.zeros(3, np.int64),
        )


def result_of(point: Parameters, records: Records, networks: Network) -> dict[str, np.ndarray]:
    end = records.ends.searchsorted(point.generations)
    recorded = {
        "{}": (records.means, end),
        "agent_{}": (records.final, end),
        "{}_trajectory": (
            records.trajectories,
            records.sample_at.searchsorted(sample_generations(point)),
        ),
        "{}_snapshots": (
            records.snapshots,
            records.snapshot_at.searchsorted(snapshot_generations(point)),
        ),
    }
    arrays = {
        pattern.format(measure): values[:, columns]
        for pattern, (array, columns) in recorded.items()
        for measure, values in zip(MEASURES, array.swapaxes(0, 1), strict=False)
    }
    if point.per_agent:
        degrees = point.degree if point.complete else np.diff(networks.offsets)
        arrays["agent_degree"] = np.full(arrays["agent_payoff"].shape, degrees, float)
    return {name: arrays[name] for name in variables(point)}


@step
def last_quarter(generations: int) -> int:
    return max(1, generations // 4)


@step
def trait_mean(rules: Rules, society: Society, trait: int) -> float:
    return society.totals[trait] / (rules.agents * rules.steps)


@in_any_order
def exact_sum(values: np.ndarray) -> float:
    total = 0.0
    for index in range(len(values)):
        total += values[index]
    return total


@step
def mean_payoff(rules: Rules, society: Society) -> float:
    """Four sums side by side are quicker than one, and add up in the same order on any CPU."""
    if rules.game != OWN and rules.agents <= EXACT_SUMS:
        return exact_sum(society.reported[: rules.agents]) / rules.agents
    first = second = third = fourth = 0.0
    for group in range(rules.agents // 4):
        first += society.reported[4 * group]
        second += society.reported[4 * group + 1]
        third += society.reported[4 * group + 2]
        fourth += society.reported[4 * group + 3]
    for agent in range(rules.agents // 4 * 4, rules.agents):
        first += society.reported[agent]
    return (first + second + third + fourth) / rules.agents


@step
def finish(
    rules: Rules, society: Society, records: Records, row: int, end: int, harm: float
) -> None:
    averaged = last_quarter(records.ends[end])
    for trait in range(3):
        records.means[row, trait, end] /= float(rules.agents * rules.steps) * averaged
    records.means[row, 3, end] /= averaged
    for agent in range(records.final.shape[3]):
        for trait in range(3):
            records.final[row, trait, end, agent] = traits_of(society, agent)[trait]
        records.final[row, 3, end, agent] = society.reported[agent] - harm


@step
def is_due(generations: np.ndarray, index: int, generation: int) -> bool:
    return index < len(generations) and generations[index] == generation


@step
def record(
    rules: Rules, harm: float, society: Society, records: Records, row: int, generation: int
) -> None:
    due, harm_done = records.due, harm * trait_mean(rules, society, 0)
    for end in range(due[END], len(records.ends)):
        if generation <= records.ends[end] - last_quarter(records.ends[end]):
            break
        for trait in range(3):
            records.means[row, trait, end] += society.totals[trait]
        records.means[row, 3, end] += mean_payoff(rules, society) - harm_done
    if is_due(records.sample_at, due[SAMPLE], generation):
        for trait in range(3):
            records.trajectories[row, trait, due[SAMPLE]] = trait_mean(rules, society, trait)
        due[SAMPLE] += 1
    if is_due(records.snapshot_at, due[SNAPSHOT], generation):
        for agent in range(rules.agents):
            traits = traits_of(society, agent)
            for trait in range(3):
                records.snapshots[row, trait, due[SNAPSHOT], agent] = traits[trait]
        due[SNAPSHOT] += 1
    if is_due(records.ends, due[END], generation):
        finish(rules, society, records, row, due[END], harm_done)
        due[END] += 1
