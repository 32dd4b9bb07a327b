"""The cores that a local job asks for, and the time and memory that a cluster job does."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from normsim import costs
from normsim.claims.experiments import PARTS
from normsim.parameters import Point

from .packs import read_pack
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


def cores(point: Point) -> int:
    """One, unless the point is so long that it should spread its replicates."""
    return max(1, min(point.replicates, int(costs.seconds(point) / SECONDS_FOR_A_CORE)))


def simulating(pack: str) -> Need:
    points = read_pack(pack)
    return Need(sum(map(costs.seconds, points)), max(map(costs.peak_bytes, points)))


def handling(study: Study, *names: str) -> Need:
    """For merging, drawing or judging these experiments."""
    points = [point for name in names for point in study.config.experiment(name).points]
    return Need(SECONDS_TO_READ_A_POINT * len(points), 2 * sum(map(costs.result_bytes, points)))


def judging(study: Study, part: str) -> Need:
    reading = handling(study, *PARTS[part])
    return reading._replace(seconds=reading.seconds + SECONDS_TO_JUDGE)
