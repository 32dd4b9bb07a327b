"""Estimates the time and memory that points need.

The estimates serve to show progress, to request resources on a cluster and to refuse what cannot
fit. Each model's constants are fitted to the machine of docs/performance.md.
"""

import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

import psutil

from normsim.errors import InputError
from normsim.models import costs_of
from normsim.parameters import Point
from normsim.parameters.point import group_by_run
from normsim.parameters.variables import STOPPED_AT

SECONDS_TO_SCHEDULE = 0.005  # for each job of the workflow, however many cores there are
RECORDED_VALUES = 90  # at most, in a replicate's mean and trajectory of one variable


def seconds(point: Point) -> float:
    """Estimate the time for all replicates of a point on one core."""
    return point.replicates * costs_of(point).seconds(point)


def total_seconds(points: Iterable[Point]) -> float:
    """Estimate the time on one core. Points that differ only in length count as one run."""
    return sum(seconds(group[-1]) for group in group_by_run(points))


def may_stop(points: Iterable[Point]) -> bool:
    """Say whether some runs may end early, so that their estimated time is only an upper limit."""
    return any(STOPPED_AT in point.variables for point in points)


def cautions(points: Iterable[Point]) -> list[str]:
    """Return the reasons why some of these points take longer than a user may expect."""
    return list(filter(None, dict.fromkeys(costs_of(point).caution(point) for point in points)))


def batch_size(point: Point) -> int:
    """Return the most replicates that one call of the kernel may simulate."""
    return max(1, min(point.replicates, costs_of(point).batch_size(point)))


def working_bytes(point: Point) -> int:
    """Estimate the memory that one core needs while it simulates the point."""
    return costs_of(point).working_bytes(point)


def result_bytes(point: Point) -> int:
    """Estimate the memory that the results of all replicates take."""
    recorded = 8 * RECORDED_VALUES * sum(each.trajectory for each in point.variables)
    return point.replicates * (recorded + costs_of(point).extra_result_bytes(point))


def peak_bytes(point: Point) -> int:
    """Estimate the peak memory on one core. Results exist twice while batches are joined."""
    return working_bytes(point) + 2 * result_bytes(point)


def available_cores() -> int:
    """Return the number of cores that this process may use."""
    usable = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else None
    return len(usable) if usable else os.cpu_count() or 1


def free_bytes() -> int:
    """Return the memory that this process can still use."""
    free = psutil.virtual_memory().available
    with suppress(OSError, ValueError):  # a container's limit, if there is one
        free = min(free, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return free


def require_memory(needed: int, what: str) -> int:
    """Return the free bytes, or raise InputError if `what` needs more than that."""
    if needed > (free := free_bytes()):
        raise InputError(
            f"{what} needs about {needed / 1e9:,.1f} GB of memory, but {free / 1e9:,.1f} GB are "
            "free. Use fewer agents, neighbours, replicates or snapshots, or a larger machine."
        )
    return free


def require_memory_for_experiment(name: str, points: Sequence[Point]) -> None:
    """Raise InputError unless the largest point and the whole dataset fit in memory together."""
    needed = max(map(peak_bytes, points)) + sum(map(result_bytes, points))
    require_memory(needed, f"The experiment {name}")
