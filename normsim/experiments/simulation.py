"""Running points on the compiled kernels: in batches, on several cores, interruptibly."""

import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from itertools import chain

import numpy as np

from normsim.engine.control import Control
from normsim.experiments import estimates
from normsim.experiments.progress import Progress, meter, print_estimate
from normsim.models import MODELS, simulator_of
from normsim.parameters import Point
from normsim.parameters.point import group_by_run

Result = dict[str, np.ndarray]  # the variables of the model's `layout`

BATCHES_PER_CORE = 4  # so that no core idles for long at the end
SECONDS_BETWEEN_LOOKS = 0.25


class Interrupted(Exception):
    """A run was stopped from outside. It has no result."""


def load_kernel(model: str) -> None:
    """Load or compile a kernel now. In the main thread, Ctrl-C can interrupt that."""
    if simulator_of(model).kernel.compiled is None:
        run_group([MODELS[model].of({"generations": 1, "replicates": 1})])


def prepare(points: Iterable[Point]) -> None:
    """Compile all that these points need, so that a fault in a user's code is met once, and now."""
    for point in points:
        load_kernel(point.model)
        simulator_of(point.model).prepare(point)


def run_group(
    group: Sequence[Point], cores: int = 1, stop: np.ndarray | None = None
) -> list[Result]:
    """One of the groups that `group_by_run` makes. Setting `stop[0]` from another thread ends the run."""
    if cores > 1:
        return run_points(group, cores, progress=False, stop=stop)
    control = Control.new(stop)
    return _joined([_run_batch(group, batch, control) for batch in _batches(group[0], 1)])


def run_points(
    points: Sequence[Point], cores: int, progress: Progress, stop: np.ndarray | None = None
) -> list[Result]:
    """On up to `cores` threads."""
    kept = 2 * sum(map(estimates.result_bytes, points))
    working = max(map(estimates.working_bytes, points))
    free = estimates.require_memory(kept + working, "This simulation")
    cores = max(1, min(cores, (free - kept) // working))
    runs = group_by_run(points)
    if progress == "always":
        busy = min(cores, sum(group[0].replicates for group in runs))
        print_estimate(estimates.total_seconds(points) / busy, busy)
    prepare(points)

    parts = -(-cores * BATCHES_PER_CORE // len(runs)) if cores > 1 else 1
    own_stop = np.zeros(1, np.uint8)
    stop = own_stop if stop is None else stop
    work = [[(batch, Control.new(stop)) for batch in _batches(each[0], parts)] for each in runs]
    controls = [control for batches in work for _, control in batches]
    total = sum(group[-1].replicates * group[-1].generations for group in runs)
    with ThreadPoolExecutor(cores) as pool:
        try:
            futures = [
                [pool.submit(_run_batch, group, *batch) for batch in batches]
                for group, batches in zip(runs, work, strict=True)
            ]
            with meter(progress, total) as show:
                _await(chain(*futures), lambda: show(sum(int(each.done[0]) for each in controls)))
            results = (_joined([future.result() for future in each]) for each in futures)
            by_key = dict(zip((point.key for point in chain(*runs)), chain(*results), strict=True))
            return [by_key[point.key] for point in points]
        finally:  # after Ctrl-C or a failure, the other batches end at once
            own_stop[0] = 1
            pool.shutdown(cancel_futures=True)


def _await(futures: Iterable[Future[list[Result]]], look: Callable[[], object]) -> None:
    """Calls `look` at intervals meanwhile, and raises a batch's fault without awaiting the rest."""
    due = time.monotonic() + SECONDS_BETWEEN_LOOKS
    for future in futures:
        while wait([future], timeout=max(0, due - time.monotonic())).not_done:
            look()
            due = time.monotonic() + SECONDS_BETWEEN_LOOKS
        future.result()


def _batches(point: Point, parts: int) -> list[range]:
    size = min(estimates.batch_size(point), -(-point.replicates // parts))
    replicates = range(point.replicates)
    return [replicates[first : first + size] for first in replicates[::size]]


def _run_batch(group: Sequence[Point], replicates: range, control: Control) -> list[Result]:
    if not control.stop[0]:
        results = simulator_of(group[0].model).run(group, replicates, control)
        if not control.stop[0]:
            return results
    raise Interrupted


def _joined(batches: list[list[Result]]) -> list[Result]:
    return [
        {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
        for parts in zip(*batches, strict=True)
    ]
