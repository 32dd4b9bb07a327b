"""The cores that a local job asks for, and the time and memory that a cluster job does."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from normsim.experiments import estimates
from normsim.replication.claims.experiments import PARTS

from .faults import refusing
from .packs import Work
from .study import Study

START_MINUTES = 5  # imports from a shared file system, and compiling the kernel
START_MEGABYTES = 1000
TIME_MARGIN = 4  # a node may be much slower than the machine of the estimates
MEMORY_MARGIN = 1.5
SECONDS_TO_READ_A_POINT = 0.01
SECONDS_FOR_A_CORE = 15
SECONDS_TO_JUDGE = 60


class Need(NamedTuple):
    """An estimate. The request doubles with each attempt."""

    seconds: float
    bytes: int

    def minutes(self, attempt: int) -> int:
        return math.ceil(START_MINUTES + TIME_MARGIN * self.seconds / 60) * 2 ** (attempt - 1)

    def megabytes(self, attempt: int) -> int:
        return math.ceil(START_MEGABYTES + MEMORY_MARGIN * self.bytes / 1e6) * 2 ** (attempt - 1)


def on_cluster(need: Callable[[Any], Need]) -> dict[str, Callable[..., int]]:
    """A rule's resources, from what a job with given wildcards needs."""
    return {
        "runtime": lambda wildcards, attempt: need(wildcards).minutes(attempt),
        "mem_mb": lambda wildcards, attempt: need(wildcards).megabytes(attempt),
    }


def cores(study: Study, work: Callable[[str], Work], key: str) -> int:
    """One, unless a point is so long that a local job should spread its replicates."""
    command = study.command
    if not command.executes or study.workflow.remote_exec:
        return 1
    with refusing():
        runs = work(key).runs
    if command.on_cluster:
        return 1
    return max(
        1, min(min(p.replicates, int(estimates.seconds(p) / SECONDS_FOR_A_CORE)) for p in runs)
    )


def simulating(study: Study, pack: str) -> Need:
    if not study.command.executes:
        return Need(0, 0)
    with refusing():
        work = study.pack_work(pack)
    kept = max(sum(map(estimates.result_bytes, group)) for group in work.groups)
    working = max(map(estimates.working_bytes, work.runs))
    return Need(sum(map(estimates.seconds, work.runs)), working + 2 * kept)


def handling(study: Study, *names: str) -> Need:
    """For merging, drawing or judging these experiments."""
    points = [point for name in names for point in study.config.experiment(name).points]
    return Need(SECONDS_TO_READ_A_POINT * len(points), 2 * sum(map(estimates.result_bytes, points)))


def judging(study: Study, part: str) -> Need:
    reading = handling(study, *PARTS[part])
    return reading._replace(seconds=reading.seconds + SECONDS_TO_JUDGE)
