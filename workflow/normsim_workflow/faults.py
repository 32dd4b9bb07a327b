"""One message for each fault."""

import logging
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from snakemake.logging import logger

from normsim.errors import InputError

from .stopping import stop_flag

failed_points: list[str] = []  # only the first is shown, as one fault may fail thousands


class AlreadyReported(Exception):
    """Fails a job whose fault was shown, or that the user stopped."""


def end_if_stopped() -> None:
    if stop_flag()[0]:
        raise AlreadyReported


@contextmanager
def refusing() -> Iterator[None]:
    """End with the message alone. Snakemake would wrap an exception in a traceback."""
    try:
        yield
    except InputError as error:
        sys.exit(f"Error: {error}")


@contextmanager
def logged(task: str, log: str, of_point: bool = False) -> Iterator[None]:
    """On a fault: one line on the terminal, and the details in the job's log."""
    try:
        end_if_stopped()
        yield
    except Exception as error:
        if not stop_flag()[0] and not isinstance(error, AlreadyReported):
            foreseen = isinstance(error, InputError)
            cause = str(error) if foreseen else f"{type(error).__name__}: {error}"
            message = f"{task} failed. {cause}"
            with suppress(OSError), Path(log).open("a", encoding="utf-8") as file:
                print(message, "" if foreseen else traceback.format_exc(), sep="\n", file=file)
            if of_point:
                failed_points.append(message)
            if not of_point or failed_points[0] is message:
                logger.error(f"Error: {message}" + ("" if foreseen else f" See {log}."))
        raise AlreadyReported from None


def forward_messages() -> None:
    """Show the library's notes and warnings as Snakemake's."""

    class Forward(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            logger.log(record.levelno, record.getMessage())

    library = logging.getLogger("normsim")
    library.handlers, library.propagate = [Forward()], False
    library.setLevel(logging.INFO)
