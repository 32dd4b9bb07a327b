"""Decides which job simulates which points.

Points that differ only in `generations` form a group, and one run of the model gives them all. A
pack is one job for many groups. Its points are listed in a file, which a cluster's node can read.
"""

import json
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from normsim.errors import InputError
from normsim.experiments import estimates
from normsim.models import MODELS
from normsim.parameters import Point
from normsim.parameters.fingerprint import digest
from normsim.parameters.point import group_by_run
from normsim.results.files import write_bytes
from normsim.results.points import point_path

LISTS = Path(".snakemake/normsim/packs")
# An experiment with more points is packed, as Snakemake's overhead grows faster than its job count.
PACK_ABOVE = 1000
# Many short packs keep all cores busy to the end of a local run.
PACKS_PER_CORE = 4
SECONDS_PER_PACK = 30


def pack_path(name: str) -> str:
    """Return the output of a pack's job, an empty file that marks it as done."""
    return f"results/packs/{name}.done"


def modification_time(key: str) -> int | None:
    """Return when the point's file was written, in nanoseconds, or None if there is none."""
    try:
        return Path(point_path(key)).stat().st_mtime_ns
    except OSError:
        return None


@dataclass
class Work:
    """The points that one job simulates."""

    points: dict[str, Point] = field(default_factory=dict)  # by key
    # The modification times of the files that a forced job must replace, by key. They let a second
    # attempt tell which files the first one has replaced already.
    old: dict[str, int] = field(default_factory=dict)

    @property
    def groups(self) -> list[list[Point]]:
        """The points in groups that one run gives, each from the shortest to the longest."""
        return group_by_run(self.points.values())

    @property
    def runs(self) -> list[Point]:
        """The longest point of each group, which decides what the run costs."""
        return [group[-1] for group in self.groups]

    def add(self, point: Point) -> None:
        """Add a point. If it has a file already, the job will replace that."""
        self.points[point.key] = point
        if (time := modification_time(point.key)) is not None:
            self.old[point.key] = time


def by_number(points_per_job: int) -> Callable[[list[Point]], int]:
    """Return a function that counts the packs for some runs, at `points_per_job` runs each."""
    return lambda runs: math.ceil(len(runs) / points_per_job)


def by_load(
    points_per_job: int, cores: int, per_core: int = PACKS_PER_CORE
) -> Callable[[list[Point]], int]:
    """Return a function that counts the packs for some runs, so that all local cores stay busy.

    There are at least `per_core` packs for each core, and enough to keep a pack near
    `SECONDS_PER_PACK` and within `points_per_job`. No pack is empty.
    """

    def count(runs: list[Point]) -> int:
        short = math.ceil(sum(map(estimates.seconds, runs)) / SECONDS_PER_PACK)
        return min(len(runs), max(by_number(points_per_job)(runs), per_core * cores, short))

    return count


class Planner:
    """Assigns points to jobs. A point that several experiments share is simulated only once."""

    def __init__(self) -> None:
        self.work: dict[str, Work] = {}  # by the job's output
        self.job_of: dict[str, str] = {}  # the job's output, by the key of a run

    def plan(
        self, points: list[Point], count_packs: Callable[[list[Point]], int] | None
    ) -> list[str]:
        """Assign these points to jobs, and return the outputs of those jobs.

        `count_packs` says how many packs to make of the runs that have no job yet. If it is None,
        each of them gets a job of its own.
        """
        new = [group[-1] for group in group_by_run(points) if group[0].run_key not in self.job_of]
        if count_packs:
            count = count_packs(new)
            # Deal the runs out like cards, so that the packs take about equally long.
            for runs in (new[first::count] for first in range(count)):
                pack = pack_path(digest([run.key for run in runs]))
                self.job_of |= {run.run_key: pack for run in runs}
        else:
            self.job_of |= {run.run_key: point_path(run.key) for run in new}
        for point in points:
            self.work.setdefault(self.job_of[point.run_key], Work()).add(point)
        return list(dict.fromkeys(self.job_of[point.run_key] for point in points))

    def save(self, outputs: Iterable[str]) -> None:
        """Write the list of points for each pack among these outputs."""
        for output in map(Path, outputs):
            if output.suffix == ".done":
                work = self.work[output.as_posix()]
                listed = {
                    key: [point.model, point.as_texts(), work.old.get(key)]
                    for key, point in work.points.items()
                }
                write_bytes(LISTS / f"{output.stem}.json", json.dumps(listed).encode())


@cache
def read_pack(name: str) -> Work:
    """Read a pack's list of points. Refuse it if their keys have changed since it was planned."""
    listed = json.loads((LISTS / f"{name}.json").read_bytes())
    (model,) = {model for model, _, _ in listed.values()}
    points = MODELS[model].of_each(values for _, values, _ in listed.values())
    if [point.key for point in points] != list(listed):
        raise InputError(
            "normsim's code, or a file that the config names, changed while this job waited. "
            "Run the same snakemake command again."
        )
    old = {key: time for key, (*_, time) in listed.items() if time is not None}
    return Work({point.key: point for point in points}, old)
