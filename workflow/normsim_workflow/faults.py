"""Shows each fault as one message, without a traceback."""

import logging
import sys
import threading
import traceback
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from snakemake.logging import logger

from normsim.errors import InputError

from .stopping import stop_flag


class FailedPoints:
    """The points whose latest attempt failed.

    Only one message is shown, since one fault may fail thousands of points. If that point succeeds
    on a retry, its message no longer explains anything, and another is shown.
    """

    def __init__(self) -> None:
        self._messages: dict[str, str] = {}  # by the point's key
        self._shown: str | None = None
        self._lock = threading.Lock()

    def add(self, keys: Iterable[str], message: str) -> None:
        """Record that these points failed, and show the message if no other is on display."""
        with self._lock:
            self._messages |= dict.fromkeys(keys, message)
            self._show_one()

    def discard(self, keys: Iterable[str]) -> None:
        """Forget the failures of these points, which have now succeeded."""
        with self._lock:
            for key in keys:
                self._messages.pop(key, None)

    def summarise(self) -> None:
        """Say at the end of a run how many points are still missing because they failed."""
        self._show_one()
        if (count := len(self._messages)) > 1:
            logger.warning(f"{count} points failed in all; results/logs/ has each cause.")

    def _show_one(self) -> None:
        if self._messages and self._shown not in self._messages.values():
            self._shown = next(iter(self._messages.values()))
            logger.error(self._shown)


failed_points = FailedPoints()


class AlreadyReported(Exception):
    """Fails a job without a further message: its fault was shown, or the user stopped the run."""


def raise_if_stopped() -> None:
    """End the calling job if the user has stopped the run."""
    if stop_flag()[0]:
        raise AlreadyReported


@contextmanager
def exit_on_input_error() -> Iterator[None]:
    """Exit with only the message of an `InputError`. Snakemake would add a traceback."""
    try:
        yield
    except InputError as error:
        sys.exit(f"Error: {error}")


@contextmanager
def report_failure(
    task: str, log: str, show: Callable[[str], None] = logger.error
) -> Iterator[None]:
    """If the block fails, hand one line to `show`, and write the details into the job's log."""
    try:
        raise_if_stopped()
        yield
    except Exception as error:
        if not stop_flag()[0] and not isinstance(error, AlreadyReported):
            foreseen = isinstance(error, InputError)
            cause = str(error) if foreseen else f"{type(error).__name__}: {error}"
            message = f"{task} failed. {cause}"
            with suppress(OSError), Path(log).open("a", encoding="utf-8") as file:
                print(message, "" if foreseen else traceback.format_exc(), sep="\n", file=file)
            show(f"Error: {message}" + ("" if foreseen else f" See {log}."))
        raise AlreadyReported from None


def forward_messages() -> None:
    """Show the library's notes and warnings as Snakemake's."""

    class Forward(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            logger.log(record.levelno, record.getMessage())

    library = logging.getLogger("normsim")
    library.handlers, library.propagate = [Forward()], False
    library.setLevel(logging.INFO)
