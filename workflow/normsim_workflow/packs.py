"""Which job simulates which points.

Points that differ only in `generations` are a group, and come from one run. A pack is one job for
many groups. It lists them in a file, which a cluster's node reads.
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
PACK_ABOVE = 1000  # points of an experiment; Snakemake's own time grows faster than its jobs
PACKS_PER_CORE = 4  # these two keep all cores busy to the end of a local run
SECONDS_PER_PACK = 30


def pack_path(name: str) -> str:
    return f"results/packs/{name}.done"


def written(key: str) -> int | None:
    """When the point's file was written, if it exists."""
    try:
        return Path(point_path(key)).stat().st_mtime_ns
    except OSError:
        return None


@dataclass
class Work:
    """What one job simulates."""

    points: dict[str, Point] = field(default_factory=dict)  # by key
    # When the files that a forced job must replace were written. A second attempt keeps new ones.
    old: dict[str, int] = field(default_factory=dict)

    @property
    def groups(self) -> list[list[Point]]:
        return group_by_run(self.points.values())

    @property
    def runs(self) -> list[Point]:
        """The longest of each group."""
        return [group[-1] for group in self.groups]

    def add(self, point: Point) -> None:
        self.points[point.key] = point
        if (time := written(point.key)) is not None:
            self.old[point.key] = time


def by_number(points_per_job: int) -> Callable[[list[Point]], int]:
    return lambda runs: math.ceil(len(runs) / points_per_job)


def by_load(
    points_per_job: int, cores: int, per_core: int = PACKS_PER_CORE
) -> Callable[[list[Point]], int]:
    def count(runs: list[Point]) -> int:
        short = math.ceil(sum(map(estimates.seconds, runs)) / SECONDS_PER_PACK)
        return min(len(runs), max(by_number(points_per_job)(runs), per_core * cores, short))

    return count


class Planner:
    def __init__(self) -> None:
        self.work: dict[str, Work] = {}  # by the job's output
        self.job_of: dict[str, str] = {}  # by group, so that what experiments share runs once

    def plan(self, points: list[Point], packs: Callable[[list[Point]], int] | None) -> list[str]:
        """The outputs of the jobs that simulate these points. `packs` says how many to make."""
        new = [group[-1] for group in group_by_run(points) if group[0].run_key not in self.job_of]
        if packs:
            count = packs(new)
            for runs in (new[first::count] for first in range(count)):  # dealt, for even loads
                pack = pack_path(digest([run.key for run in runs]))
                self.job_of |= {run.run_key: pack for run in runs}
        else:
            self.job_of |= {run.run_key: point_path(run.key) for run in new}
        for point in points:
            self.work.setdefault(self.job_of[point.run_key], Work()).add(point)
        return list(dict.fromkeys(self.job_of[point.run_key] for point in points))

    def save(self, outputs: Iterable[str]) -> None:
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
    listed = json.loads((LISTS / f"{name}.json").read_bytes())
    (model,) = {model for model, _, _ in listed.values()}
    points = MODELS[model].of_each(values for _, values, _ in listed.values())
    if [point.key for point in points] != list(listed):
        raise InputError(
            "The engine, or a file that the config names, changed while this job waited. "
            "Start again."
        )
    old = {key: time for key, (*_, time) in listed.items() if time is not None}
    return Work({point.key: point for point in points}, old)
