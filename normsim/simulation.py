"""Running points on the compiled kernels: in batches, on several cores, interruptibly."""

import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np
from tqdm.auto import tqdm

from normsim import costs
from normsim.engine.control import Control
from normsim.models import MODELS, simulator_of
from normsim.parameters import Point

Result = dict[str, np.ndarray]  # the variables of the model's `layout`

BATCHES_PER_CORE = 4  # so that no core idles for long at the end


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
    points: Sequence[Point], cores: int, progress: bool | None, stop: np.ndarray | None = None
) -> list[Result]:
    """On up to `cores` threads. With `progress` None, a bar shows on a terminal only."""
    kept = 2 * sum(map(costs.result_bytes, points))
    working = max(map(costs.working_bytes, points))
    costs.require_memory(kept + working, "This simulation")
    cores = max(1, min(cores, (costs.free_bytes() - kept) // working))
    load_kernel(points[0].model)

    parts = -(-cores * BATCHES_PER_CORE // len(points)) if cores > 1 else 1
    own_stop = np.zeros(1, np.uint8)
    stop = own_stop if stop is None else stop
    work = [[(batch, Control.new(stop)) for batch in _batches(point, parts)] for point in points]
    shown = sys.stderr.isatty() if progress is None else progress
    total = sum(point.replicates * point.generations for point in points)
    with ThreadPoolExecutor(cores) as pool:
        try:
            futures = [
                [pool.submit(_run_batch, point, *batch) for batch in batches]
                for point, batches in zip(points, work, strict=True)
            ]
            if shown:
                with tqdm(
                    total=total, unit=" generations", unit_scale=True, delay=0 if progress else 0.5
                ) as bar:
                    while wait([each[-1] for each in futures], timeout=0.25).not_done:
                        done = sum(int(control.done[0]) for each in work for _, control in each)
                        bar.update(done - bar.n)
                    bar.update(total - bar.n)
            return [_joined([future.result() for future in each]) for each in futures]
        finally:  # after Ctrl-C or a failure, the other batches end at once
            own_stop[0] = 1
            pool.shutdown(cancel_futures=True)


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
