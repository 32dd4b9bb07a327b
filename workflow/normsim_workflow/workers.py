"""Processes that last for a run and take work off Snakemake's, whose jobs share one GIL.

Drawing holds the GIL for seconds, and each point for milliseconds. Each worker has pipes of its own
and one task at a time, so its death fails no other task. It ends when its input is closed, so none
outlives a killed run.

The usual pools do neither. In loky and `concurrent.futures`, one dead worker fails every unfinished
task, and the workers stay behind when the run is killed.
"""

import logging
import os
import pickle
import subprocess
import sys
import traceback
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from importlib import import_module
from logging.handlers import QueueHandler
from pathlib import Path
from queue import SimpleQueue
from typing import Any, TypeVar

from normsim.errors import InputError
from normsim.inputs import text

from .stopping import stop_flag

Result = TypeVar("Result")


class WorkerDied(InputError):
    """The worker's process ended before it answered. The task may succeed if it is tried again."""


class Worker:
    """One process, which imports `library` while it waits for its first task."""

    def __init__(self, library: str) -> None:
        command = [sys.executable, "-P", "-m", __name__, library, *text.OTHER_FOLDERS]
        self.process: Any = subprocess.Popen(
            list(map(str, command)),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
            process_group=0,  # Ctrl-C is for Snakemake alone
        )

    @property
    def alive(self) -> bool:
        return self.process.poll() is None

    def ask(self, request: bytes) -> Any:
        """Send a pickled task, and wait for the answer."""
        try:
            self.process.stdin.write(request)
            self.process.stdin.flush()
            return pickle.load(self.process.stdout)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            self.kill()  # If it still lives, half an answer has made its pipe useless.
            raise WorkerDied(
                f"A worker's process ended with status {self.process.returncode}, perhaps for lack "
                "of memory. --retries tries again with a new one. With --cores 1 there are no "
                "workers."
            ) from None

    def stop(self) -> None:
        """Tell the process to give up its task and end. This does not wait for it."""
        with suppress(OSError):
            self.process.stdin.close()

    def kill(self) -> None:
        """End the process at once, and close its pipes."""
        self.process.kill()
        self.process.wait()
        self.stop()
        self.process.stdout.close()


class Pool:
    """Workers that the threads of Snakemake's jobs share. A dead one is replaced when needed."""

    def __init__(self, library: str) -> None:
        self.library = library
        self.workers: list[Worker] = []
        self._idle: SimpleQueue[int] = SimpleQueue()  # places in `workers`
        self._stopped = False

    def call(self, task: Callable[..., Result], *arguments: Any) -> Result:
        """Run the task in a worker, or in this thread if the pool is not at work."""
        if not self.workers:
            return task(*arguments)
        request = pickle.dumps((task, arguments))
        place = self._idle.get()
        try:
            result, messages = self._living_worker(place).ask(request)
        finally:
            self._idle.put(place)
        for level, message in messages:
            logging.getLogger("normsim").log(level, "%s", message)
        if isinstance(result, Exception):
            raise result
        return result

    def _living_worker(self, place: int) -> Worker:
        if not self.workers[place].alive:
            self.workers[place].kill()
            self.workers[place] = Worker(self.library)
            if self._stopped:  # Ask only now, as Ctrl-C may have come while the worker started.
                self.workers[place].stop()
        return self.workers[place]

    @contextmanager
    def at_work(self, count: int) -> Iterator[None]:
        """Keep `count` workers until the block ends."""
        try:
            for place in range(count):
                self.workers.append(Worker(self.library))
                self._idle.put(place)
            yield
        finally:
            self.stop()
            for worker in self.workers:
                worker.kill()
            self.workers, self._idle, self._stopped = [], SimpleQueue(), False

    def stop(self) -> None:
        """Make the running tasks fail soon, and all later ones at once."""
        self._stopped = True
        for worker in self.workers:
            worker.stop()


PAINTERS, SIMULATORS = Pool("normsim.plots"), Pool("normsim.experiments.simulation")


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
