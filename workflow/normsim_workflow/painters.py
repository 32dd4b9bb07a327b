"""Processes that draw figures, as drawing holds the GIL for seconds and would hold up every job.

They start with the run, and import their libraries while the points are simulated. They write
nothing, so one that outlives a killed run does no harm. `multiprocessing` would import Snakemake
again in each.
"""

import logging
import os
import pickle
import subprocess
import sys
import traceback
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from logging.handlers import QueueHandler
from pathlib import Path
from queue import SimpleQueue
from typing import Any

from normsim import text
from normsim.errors import InputError
from normsim.experiments.figure import FigureSpec

from . import captions

MOST = 6  # each takes 0.2 GB, and seconds to start

_idle: SimpleQueue[subprocess.Popen[bytes]] = SimpleQueue()
_started: list[subprocess.Popen[bytes]] = []


def render(path: str, spec: FigureSpec, formats: Iterable[str]) -> tuple[dict[str, bytes], str]:
    """The figure of the dataset at `path` in each format, and its caption."""
    from normsim import plots
    from normsim.results.formats import read_dataset

    dataset = read_dataset(path)
    figure = plots.draw(dataset, spec)
    heading = f"{spec.title or dataset.attrs['experiment']}. {spec.shows}"
    return {each: figure.render(each) for each in formats}, captions.describe(dataset, heading)


def paint(path: str, spec: FigureSpec, formats: Iterable[str]) -> tuple[dict[str, bytes], str]:
    """`render`, by a painter if any were started."""
    if not _started:
        return render(path, spec, formats)
    painter = _idle.get()
    assert painter.stdin and painter.stdout
    try:
        pickle.dump((path, spec, tuple(formats)), painter.stdin)
        painter.stdin.flush()
        result, messages = pickle.load(painter.stdout)
    except (EOFError, OSError, pickle.UnpicklingError):
        raise InputError(
            f"The process that draws ended with status {painter.wait()}, perhaps for lack of "
            "memory. With --cores 1, figures are drawn without it."
        ) from None
    finally:
        _idle.put(painter)
    for level, message in messages:
        logging.getLogger("normsim").log(level, "%s", message)
    if isinstance(result, Exception):
        raise result
    return result


@contextmanager
def at_work(count: int) -> Iterator[None]:
    with ExitStack() as stack:
        for _ in range(count):
            painter = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__, *map(str, text.OTHER_FOLDERS)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
                process_group=0,  # Ctrl-C is for Snakemake alone
            )
            stack.enter_context(suppress(BrokenPipeError))
            stack.enter_context(painter)
            stack.callback(painter.kill)
            _started.append(painter)
            _idle.put(painter)
        yield
        _started.clear()
        while not _idle.empty():
            _idle.get()


def _serve() -> None:
    text.OTHER_FOLDERS[:] = map(Path, sys.argv[1:])
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    records: SimpleQueue[logging.LogRecord] = SimpleQueue()
    logging.getLogger("normsim").addHandler(QueueHandler(records))
    import normsim.plots  # noqa: F401

    while True:
        request = pickle.load(sys.stdin.buffer)
        try:
            result: Any = render(*request)
        except InputError as error:
            result = InputError(str(error))
        except Exception as error:  # it may not survive pickling, and its traceback would not
            result = RuntimeError(f"{type(error).__name__}: {error}")
            result.add_note(traceback.format_exc())
        said = [records.get() for _ in range(records.qsize())]
        pickle.dump((result, [(each.levelno, each.getMessage()) for each in said]), answers)
        answers.flush()


if __name__ == "__main__":
    with suppress(EOFError, BrokenPipeError):  # Snakemake has gone
        _serve()
