"""Runs points on the compiled kernels, in batches that several threads share."""

import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from itertools import chain
from typing import Any

import numpy as np

from normsim.engine.control import Control
from normsim.experiments import estimates
from normsim.experiments.progress import Progress, meter, print_estimate
from normsim.models import MODELS, simulator_of
from normsim.parameters import Point
from normsim.parameters.point import group_by_run

Result = dict[str, np.ndarray]  # the variables of the model's `layout`

BATCHES_PER_CORE = 4  # so that no core waits long for the others at the end
SECONDS_BETWEEN_UPDATES = 0.25


class Interrupted(Exception):
    """A run was stopped from outside. It has no result."""


def load_kernel(model: str) -> None:
    """Load or compile a kernel now. In the main thread, Ctrl-C can interrupt that."""
    if not simulator_of(model).kernel.variants:
        run_group([MODELS[model].of({"generations": 1, "replicates": 1})])


def prepare(points: Iterable[Point]) -> None:
    """Compile all that these points need, so that a fault in a user's code is met once, and now."""
    for point in points:
        simulator_of(point.model).prepare(point)
        load_kernel(point.model)


def run_group(
    group: Sequence[Point], cores: int = 1, stop: np.ndarray | None = None
) -> list[Result]:
    """Simulate one of the groups that `group_by_run` makes, and return each point's result.

    Setting `stop[0]` from another thread ends the run and raises Interrupted.
    """
    if cores > 1:
        return run_points(group, cores, progress=False, stop=stop)
    control = Control.new(stop)
    return _joined([_run_batch(group, batch, control) for batch in _batches(group[0], 1)])


def run_points(
    points: Sequence[Point], cores: int, progress: Progress, stop: np.ndarray | None = None
) -> list[Result]:
    """Simulate points on up to `cores` threads, and return their results in the same order.

    Fewer threads are used if memory is short. `stop` works as in `run_group`.
    """
    for_results = 2 * sum(map(estimates.result_bytes, points))
    working = max(map(estimates.working_bytes, points))
    free = estimates.require_memory(for_results + working, "This simulation")
    cores = max(1, min(cores, (free - for_results) // working))
    runs = group_by_run(points)
    if progress == "always":
        busy = min(cores, sum(group[0].replicates for group in runs))
        print_estimate(estimates.total_seconds(points) / busy, busy, estimates.may_stop(points))
    prepare(points)

    parts = -(-cores * BATCHES_PER_CORE // len(runs)) if cores > 1 else 1
    own_stop = np.zeros(1, np.uint8)
    stop = own_stop if stop is None else stop
    work = [[(batch, Control.new(stop)) for batch in _batches(each[0], parts)] for each in runs]
    controls = [control for batches in work for _, control in batches]
    total = sum(group[-1].replicates * group[-1].generations for group in runs)
    # The replicates of a point that settles must wait for each other. A thread of `leaders` does
    # the waiting, and hands their work to the pool.
    with ThreadPoolExecutor(cores) as pool, ThreadPoolExecutor(cores) as leaders:
        try:
            futures = [
                [
                    (leaders if group[0].settles else pool).submit(
                        _run_batch, group, *batch, pool.map
                    )
                    for batch in batches
                ]
                for group, batches in zip(runs, work, strict=True)
            ]
            with meter(progress, total) as show:
                _wait_for(
                    chain(*futures), lambda: show(sum(int(each.done[0]) for each in controls))
                )
            results = (_joined([future.result() for future in each]) for each in futures)
            by_key = dict(zip((point.key for point in chain(*runs)), chain(*results), strict=True))
            return [by_key[point.key] for point in points]
        finally:  # end the other batches at once after Ctrl-C or a failure
            own_stop[0] = 1
            pool.shutdown(cancel_futures=True)
            leaders.shutdown(cancel_futures=True)


def _wait_for(futures: Iterable[Future[list[Result]]], update: Callable[[], object]) -> None:
    """Wait for the batches in order, calling `update` at intervals.

    A batch's exception is raised without waiting for the later ones.
    """
    due = time.monotonic() + SECONDS_BETWEEN_UPDATES
    for future in futures:
        while wait([future], timeout=max(0, due - time.monotonic())).not_done:
            update()
            due = time.monotonic() + SECONDS_BETWEEN_UPDATES
        future.result()


def _batches(point: Point, parts: int) -> list[range]:
    """Split the replicates into about `parts` ranges, or more if one call cannot take so many."""
    replicates = range(point.replicates)
    if point.settles:
        return [replicates]
    size = min(estimates.batch_size(point), -(-point.replicates // parts))
    return [replicates[first : first + size] for first in replicates[::size]]


def _run_batch(
    group: Sequence[Point],
    replicates: range,
    control: Control,
    spread: Callable[..., Iterable[Any]] = map,
) -> list[Result]:
    """Simulate some replicates of a group, or raise Interrupted if the run was stopped."""
    if not control.stop[0]:
        simulator = simulator_of(group[0].model)
        if group[0].settles:
            results = [simulator.settle(group[0], spread, control)]
        else:
            results = simulator.run(group, replicates, control)
        if not control.stop[0]:
            return results
    raise Interrupted


def _joined(batches: list[list[Result]]) -> list[Result]:
    """Join the replicates of all batches into one result for each point."""
    return [
        {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
        for parts in zip(*batches, strict=True)
    ]
