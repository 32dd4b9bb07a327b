"""The terminal during a run: one progress line in place of job blocks, and a prompt Ctrl-C."""

import logging
import signal
import sys
import time
from functools import cache
from typing import TYPE_CHECKING, Any

from snakemake.logging import logger
from snakemake_interface_logger_plugins.common import LogEvent

from normsim import costs

from .packs import read_pack

if TYPE_CHECKING:
    import numpy as np

    from .study import Study

ROUTINE = {LogEvent.JOB_INFO, LogEvent.JOB_STARTED, LogEvent.JOB_FINISHED, LogEvent.PROGRESS}
SECONDS_FOR_A_JOB = {
    "simulate": 0.01,
    "merge": 0.5,
    "draw": 2.0,
    "judge": 30.0,
}  # beside simulating
SECONDS_BETWEEN_LINES = 20  # where there is no terminal to redraw a line


class AlreadyReported(Exception):
    """Fails a job whose fault was shown, or that the user stopped."""


@cache
def stop_flag() -> "np.ndarray":
    import numpy as np

    return np.zeros(1, np.uint8)


def forward_messages() -> None:
    """Show the library's notes and warnings as Snakemake's."""

    class Forward(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            logger.log(record.levelno, record.getMessage())

    library = logging.getLogger("normsim")
    library.handlers, library.propagate = [Forward()], False
    library.setLevel(logging.INFO)


class Progress(logging.Filter):
    """Counts the messages on routine events, and keeps them off the screen."""

    shown: "Progress | None" = None

    def __init__(self, seconds: dict[int, float], silent: bool, local: bool) -> None:
        from tqdm import tqdm

        super().__init__()
        self.seconds, self.finished, self.last_line = seconds, 0, 0.0
        # A local job reports its own fault. On a cluster, Snakemake's block says where the log is.
        self.hidden = ROUTINE | ({LogEvent.JOB_ERROR} if local else set())
        self.silent, self.terminal = silent, sys.stderr.isatty()
        # Jobs count by their estimated time, so that the time left is right for unequal jobs.
        self.bar = tqdm(
            desc=f"0 of {len(seconds)} jobs",
            total=sum(seconds.values()) * (1 + 1e-9),
            bar_format="{desc} {percentage:3.0f}%|{bar}| {elapsed} gone, {remaining} left",
            smoothing=0,
            dynamic_ncols=True,
            disable=silent or not self.terminal,
        )
        self.done, self.started = 0.0, time.monotonic()

    def filter(self, record: logging.LogRecord) -> bool:
        event, text = getattr(record, "event", None), str(record.msg)
        if event == LogEvent.JOB_FINISHED:
            self.advance(self.seconds.get(record.__dict__["job_id"], 0))
        if (
            event in self.hidden
            or text.startswith("Select jobs")
            or AlreadyReported.__name__ in text
        ):
            return False
        if stop_flag()[0] and record.levelno >= logging.ERROR:  # of the jobs that were stopped
            return False
        self.bar.clear()
        return True

    def advance(self, seconds: float) -> None:
        self.finished += 1
        self.done += seconds
        count = f"{self.finished} of {len(self.seconds)} jobs"
        self.bar.set_description_str(count, refresh=False)
        self.bar.update(seconds)
        gone = time.monotonic() - self.started
        due = gone > self.last_line + SECONDS_BETWEEN_LINES or self.finished in (
            1,
            len(self.seconds),
        )
        if due and not self.terminal and not self.silent:
            self.last_line, clock = gone, self.bar.format_interval
            left = max(0, gone * (self.bar.total / self.done - 1))
            print(f"{count}, {clock(gone)} gone, {clock(left)} left", file=sys.stderr, flush=True)


def start(study: "Study") -> None:
    workflow = study.workflow
    jobs = list(workflow.dag.needrun_jobs())
    if not workflow.non_local_exec and not workflow.touch:
        _load_kernels({p.model for job in jobs for p in _points(study, job)})
    _stop_jobs_on(signal.SIGINT)
    _stop_jobs_on(signal.SIGTERM)
    if not workflow.output_settings.verbose:
        seconds = {
            job.jobid: SECONDS_FOR_A_JOB.get(job.name, 0.01)
            + sum(map(costs.seconds, _points(study, job)))
            for job in jobs
        }
        Progress.shown = Progress(
            seconds, bool(workflow.output_settings.quiet), local=not workflow.non_local_exec
        )
        for handler in logger.handlers:
            if handler.name == "DefaultStreamHandler":
                handler.addFilter(Progress.shown)


def finish() -> None:
    if Progress.shown:
        Progress.shown.bar.close()
    if stop_flag()[0]:
        logger.warning("Stopped. Finished points are kept; the same command goes on from here.")


def _points(study: "Study", job: Any) -> list[Any]:
    if job.name == "simulate" and job.wildcards.key in study.points:
        return [study.points[job.wildcards.key]]
    return read_pack(job.wildcards.key) if job.name == "simulate_pack" else []


def _load_kernels(models: set[str]) -> None:
    for model in models:
        from normsim.simulation import load_kernel

        load_kernel(model)


def _stop_jobs_on(number: signal.Signals) -> None:
    """Snakemake only waits for jobs that run as threads, so they must be told to end."""
    before = signal.getsignal(number)
    flag = stop_flag()

    def handler(*arguments: Any) -> None:
        flag[0] = 1
        before(*arguments)

    if callable(before):
        signal.signal(number, handler)
