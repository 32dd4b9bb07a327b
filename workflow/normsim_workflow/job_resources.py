"""Computes what jobs ask for: cores in a local run, and time and memory on a cluster."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from normsim.experiments import estimates
from normsim.replication.claims.experiments import PARTS

from .faults import exit_on_input_error
from .packs import Work
from .study import Study

START_MINUTES = 5  # for importing from a shared file system, and for compiling the kernel
START_MEGABYTES = 1000
TIME_MARGIN = 4  # A node may be much slower than the machine that the estimates come from.
MEMORY_MARGIN = 1.5
SECONDS_TO_READ_A_POINT = 0.01
SECONDS_FOR_A_CORE = 15  # A point gets one core for each such span of its estimated time.
SECONDS_TO_JUDGE = 60


class Cost(NamedTuple):
    """A job's estimated time on one core, and its estimated memory."""

    seconds: float
    bytes: int

    def minutes(self, attempt: int) -> int:
        """Return the time to ask for. It has a margin, and doubles with each attempt."""
        return math.ceil(START_MINUTES + TIME_MARGIN * self.seconds / 60) * 2 ** (attempt - 1)

    def megabytes(self, attempt: int) -> int:
        """Return the memory to ask for. It has a margin, and doubles with each attempt."""
        return math.ceil(START_MEGABYTES + MEMORY_MARGIN * self.bytes / 1e6) * 2 ** (attempt - 1)


def on_cluster(cost: Callable[[Any], Cost]) -> dict[str, Callable[..., int]]:
    """Return a rule's `resources:`, given a function from a job's wildcards to its cost."""
    return {
        "runtime": lambda wildcards, attempt: cost(wildcards).minutes(attempt),
        "mem_mb": lambda wildcards, attempt: cost(wildcards).megabytes(attempt),
    }


def cores(study: Study, work: Callable[[str], Work], key: str) -> int:
    """Return a simulating job's cores: one, unless a local job should spread long replicates."""
    command = study.command
    if not command.executes or command.mode == "remote":
        return 1
    with exit_on_input_error():
        runs = work(key).runs
    if command.on_cluster:
        return 1
    return max(
        1, min(min(p.replicates, int(estimates.seconds(p) / SECONDS_FOR_A_CORE)) for p in runs)
    )


def cost_of_pack(study: Study, pack: str) -> Cost:
    """Estimate the cost of simulating a pack."""
    if not study.command.executes:
        return Cost(0, 0)
    with exit_on_input_error():
        work = study.pack_work(pack)
    kept = max(sum(map(estimates.result_bytes, group)) for group in work.groups)
    working = max(map(estimates.working_bytes, work.runs))
    return Cost(sum(map(estimates.seconds, work.runs)), working + 2 * kept)


def cost_of_datasets(study: Study, *names: str) -> Cost:
    """Estimate the cost of reading these experiments' results, to merge, draw or judge them."""
    points = [point for name in names for point in study.config.experiment(name).points]
    return Cost(SECONDS_TO_READ_A_POINT * len(points), 2 * sum(map(estimates.result_bytes, points)))


def cost_of_judging(study: Study, part: str) -> Cost:
    """Estimate the cost of judging one part of the report."""
    cost = cost_of_datasets(study, *PARTS[part])
    return cost._replace(seconds=cost.seconds + SECONDS_TO_JUDGE)
