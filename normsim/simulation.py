"""Running points on the compiled kernels: in batches, on several cores, interruptibly."""

import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from itertools import chain

import numpy as np

from normsim import costs
from normsim.engine.control import Control
from normsim.models import MODELS, simulator_of
from normsim.parameters import Point
from normsim.progress import Progress, announce, meter

Result = dict[str, np.ndarray]  # the variables of the model's `layout`

BATCHES_PER_CORE = 4  # so that no core idles for long at the end
SECONDS_BETWEEN_LOOKS = 0.25


class Interrupted(Exception):
    """A run was stopped from outside. It has no result."""


def load_kernel(model: str) -> None:
    """Load or compile a kernel now. In the main thread, Ctrl-C can interrupt that."""
    if simulator_of(model).kernel.compiled is None:
        run_point(MODELS[model].of({"generations": 1, "replicates": 1}))


def run_point(point: Point, cores: int = 1, stop: np.ndarray | None = None) -> Result:
    """Setting `stop[0]` from another thread ends the run."""
    if cores > 1:
        return run_points([point], cores, progress=False, stop=stop)[0]
    control = Control.new(stop)
    return _joined([_run_batch(point, batch, control) for batch in _batches(point, 1)])


def run_points(
    points: Sequence[Point], cores: int, progress: Progress, stop: np.ndarray | None = None
) -> list[Result]:
    """On up to `cores` threads."""
    kept = 2 * sum(map(costs.result_bytes, points))
    working = max(map(costs.working_bytes, points))
    costs.require_memory(kept + working, "This simulation")
    cores = max(1, min(cores, (costs.free_bytes() - kept) // working))
    if progress == "always":
        busy = min(cores, sum(point.replicates for point in points))
        announce(sum(map(costs.seconds, points)) / busy, busy)
    load_kernel(points[0].model)

    parts = -(-cores * BATCHES_PER_CORE // len(points)) if cores > 1 else 1
    own_stop = np.zeros(1, np.uint8)
    stop = own_stop if stop is None else stop
    work = [[(batch, Control.new(stop)) for batch in _batches(point, parts)] for point in points]
    controls = [control for batches in work for _, control in batches]
    total = sum(point.replicates * point.generations for point in points)
    with ThreadPoolExecutor(cores) as pool:
        try:
            futures = [
                [pool.submit(_run_batch, point, *batch) for batch in batches]
                for point, batches in zip(points, work, strict=True)
            ]
            with meter(progress, total) as show:
                _await(chain(*futures), lambda: show(sum(int(each.done[0]) for each in controls)))
            return [_joined([future.result() for future in each]) for each in futures]
        finally:  # after Ctrl-C or a failure, the other batches end at once
            own_stop[0] = 1
            pool.shutdown(cancel_futures=True)


def _await(futures: Iterable[Future[Result]], look: Callable[[], object]) -> None:
    """Calls `look` at intervals meanwhile, and raises a batch's fault without awaiting the rest."""
    due = time.monotonic() + SECONDS_BETWEEN_LOOKS
    for future in futures:
        while wait([future], timeout=max(0, due - time.monotonic())).not_done:
            look()
            due = time.monotonic() + SECONDS_BETWEEN_LOOKS
        future.result()


def _batches(point: Point, parts: int) -> list[range]:
    size = min(costs.batch_size(point), -(-point.replicates // parts))
    replicates = range(point.replicates)
    return [replicates[first : first + size] for first in replicates[::size]]


def _run_batch(point: Point, replicates: range, control: Control) -> Result:
    if not control.stop[0]:
        result = simulator_of(point.model).run(point, replicates, control)
        if not control.stop[0]:
            return result
    raise Interrupted


def _joined(batches: list[Result]) -> Result:
    return {name: np.concatenate([batch[name] for batch in batches]) for name in batches[0]}
