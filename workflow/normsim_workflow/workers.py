"""Processes that last for a run and take work off Snakemake's, whose jobs share one GIL.

Drawing holds it for seconds, and each point for milliseconds. A worker ends when its input is
closed, so none outlives a killed run. `multiprocessing` would import Snakemake again in each.
"""

import logging
import os
import pickle
import subprocess
import sys
import traceback
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from logging.handlers import QueueHandler
from pathlib import Path
from queue import SimpleQueue
from typing import Any, TypeVar

from normsim import text
from normsim.errors import InputError

from .stopping import stop_flag

Result = TypeVar("Result")


class Pool:
    def __init__(self, library: str) -> None:
        """Each worker imports `library` while it waits for its first task."""
        self.library = library
        self.started: list[Any] = []
        self._idle: SimpleQueue[Any] = SimpleQueue()

    def call(self, task: Callable[..., Result], *arguments: Any) -> Result:
        """In a worker if any were started, and else in this thread."""
        if not self.started:
            return task(*arguments)
        worker = self._idle.get()
        try:
            worker.stdin.write(pickle.dumps((task, arguments)))
            worker.stdin.flush()
            result, messages = pickle.load(worker.stdout)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            raise InputError(
                f"A worker's process ended with status {worker.wait()}, perhaps for lack of "
                "memory. With --cores 1 there are no workers."
            ) from None
        finally:
            self._idle.put(worker)
        for level, message in messages:
            logging.getLogger("normsim").log(level, "%s", message)
        if isinstance(result, Exception):
            raise result
        return result

    @contextmanager
    def at_work(self, count: int) -> Iterator[None]:
        command = [sys.executable, "-P", "-m", __name__, self.library, *text.OTHER_FOLDERS]
        with ExitStack() as stack:
            for _ in range(count):
                worker = subprocess.Popen(
                    list(map(str, command)),
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
                    process_group=0,  # Ctrl-C is for Snakemake alone
                )
                stack.enter_context(suppress(BrokenPipeError))
                stack.enter_context(worker)
                stack.callback(worker.kill)
                self.started.append(worker)
                self._idle.put(worker)
            yield
            self.started, self._idle = [], SimpleQueue()

    def stop(self) -> None:
        for worker in self.started:
            with suppress(OSError):
                worker.stdin.close()


PAINTERS, SIMULATORS = Pool("normsim.plots"), Pool("normsim.simulation")


def _serve(library: str, *folders: str) -> None:
    text.OTHER_FOLDERS[:] = map(Path, folders)
    answers, sys.stdout = os.fdopen(os.dup(1), "wb"), sys.stderr
    records: SimpleQueue[logging.LogRecord] = SimpleQueue()
    warnings = QueueHandler(records)
    warnings.setLevel(logging.WARNING)
    logging.getLogger("normsim").addHandler(warnings)
    import_module(library)

    def answer(task: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
        try:
            result = task(*arguments)
        except InputError as error:
            result = InputError(str(error))
        except Exception as error:  # it may not survive pickling, and its traceback would not
            result = RuntimeError(f"{type(error).__name__}: {error}")
            result.add_note(traceback.format_exc())
        said = [records.get() for _ in range(records.qsize())]
        pickle.dump((result, [(each.levelno, each.getMessage()) for each in said]), answers)
        answers.flush()

    stop = stop_flag()
    with ThreadPoolExecutor(1) as thread, suppress(EOFError):  # so this one sees the input close
        try:
            while True:
                thread.submit(answer, *pickle.load(sys.stdin.buffer))
        finally:
            stop[0] = 1


if __name__ == "__main__":
    _serve(*sys.argv[1:])
