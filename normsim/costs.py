"""Rough time and memory of a point, for progress, cluster requests and refusing the impossible.

The constants are fitted to the machine of docs/performance.md.
"""

import os
from contextlib import suppress
from pathlib import Path

import psutil

from normsim.errors import InputError
from normsim.parameters import AxelrodParameters, Parameters, Point

SECONDS_TO_SCHEDULE = 0.005  # a job of the workflow; cores do not share this part
BATCH_BYTES = 32 * 2**20  # of networks that one kernel call holds
RECORDED_VALUES = 3 * 90  # at most, in a replicate's means and trajectories


def seconds(point: Point) -> float:
    """On one core."""
    return point.replicates * (point.generations * _generation(point) + _start(point))


def _generation(point: Point) -> float:
    if isinstance(point, AxelrodParameters):
        acts = point.agents**2 + (point.agents**3 / 25 if point.metanorms else 0)
        return 1e-9 * point.rounds * (20 * point.agents + acts / 2)
    assert isinstance(point, Parameters)
    changed = point.selection_fraction + point.mutation_rate
    quorum = min(max(point.enforcers, point.meta_quorum), point.size)
    if point.complete:  # each kind of agent counts other kinds, until escape is out of the question
        kinds = (
            min(point.levels**2, point.size) / 10
            if isinstance(point.levels, int)
            else point.size / 10
        )
        counting = kinds * min(kinds, 40 * quorum) * (10 if quorum == 1 else 30 * quorum)
        return 1e-9 * (point.size * (1 + 30 * changed) + counting)
    degree = point.degree
    touched = min(1, changed * (1 + degree))
    recounted = degree * min(quorum, degree) / 2 if quorum > 1 else 0
    nanoseconds = 1 + 30 * changed + changed * degree + touched * (5 + recounted)
    out_of_cache = min(1 + point.size / 200_000, 8)
    return 1e-9 * point.size * nanoseconds * out_of_cache


def _start(point: Point) -> float:
    if not isinstance(point, Parameters):
        return 1e-5
    grown = point.topology == "scale_free"  # agent by agent; but the points of a sweep share them
    return (1e-6 if grown else 5e-8) * point.size + 2e-8 * _links(point)


def _links(point: Parameters) -> int:
    return 0 if point.complete else int(point.size * point.degree / 2)


def batch_size(point: Point) -> int:
    """How many replicates one kernel call may take."""
    networks = 8 * (point.size + _links(point)) if isinstance(point, Parameters) else 1
    return max(1, min(point.replicates, BATCH_BYTES // networks))


def working_bytes(point: Point) -> int:
    """What one core needs while it builds networks and simulates."""
    if isinstance(point, AxelrodParameters):
        return 1000 * point.agents
    assert isinstance(point, Parameters)
    if point.complete:
        return 250 * point.size
    dense = point.degree > point.size / 25  # NumPy then draws links from a list of all pairs
    return 2 * BATCH_BYTES + 130 * point.size + (220 if dense else 70) * _links(point)


def result_bytes(point: Point) -> int:
    per_agent = 0
    if isinstance(point, Parameters):
        per_agent = point.size * (
            32 * point.per_agent + 12 * min(point.snapshots, point.generations)
        )
    return point.replicates * (8 * RECORDED_VALUES + per_agent)


def peak_bytes(point: Point) -> int:
    """A point on one core. Its results exist twice while their batches are joined."""
    return working_bytes(point) + 2 * result_bytes(point)


def available_cores() -> int:
    usable = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else None
    return len(usable) if usable else os.cpu_count() or 1


def free_bytes() -> int:
    free = psutil.virtual_memory().available
    with suppress(OSError, ValueError):  # a container's limit, if there is one
        free = min(free, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return free


def require_memory(needed: int, what: str) -> None:
    if needed > (free := free_bytes()):
        raise InputError(
            f"{what} needs about {needed / 1e9:,.1f} GB of memory, but {free / 1e9:,.1f} GB are "
            "free. Use fewer agents, neighbours, replicates or snapshots, or a larger machine."
        )
