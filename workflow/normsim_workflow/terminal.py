"""The terminal during a run: progress, one message for a fault, and a prompt Ctrl-C."""

import logging
import signal
from contextlib import ExitStack
from typing import Any

from snakemake.logging import logger
from snakemake_interface_logger_plugins.common import LogEvent

from normsim import costs

from .faults import AlreadyReported, stop_flag
from .packs import read_pack
from .study import Study

SECONDS_BESIDE_SIMULATING = {"merge": 0.5, "draw": 2.0, "judge": 30.0}

_at_finish = ExitStack()


def start(study: Study) -> None:
    workflow = study.workflow
    points = {job: _points(study, job) for job in workflow.dag.needrun_jobs()}
    if not workflow.non_local_exec and not workflow.touch:
        _load_kernels({point.model for each in points.values() for point in each})
    _stop_jobs_on(signal.SIGINT)
    _stop_jobs_on(signal.SIGTERM)
    if workflow.output_settings.verbose:
        return
    from .progress import Progress

    seconds = {
        job.jobid: SECONDS_BESIDE_SIMULATING.get(job.name, costs.SECONDS_TO_SCHEDULE)
        + sum(map(costs.seconds, each))
        for job, each in points.items()
    }
    progress = Progress(seconds, silent=bool(workflow.output_settings.quiet))
    _at_finish.callback(progress.close)
    for handler in logger.handlers:
        if handler.name == "DefaultStreamHandler":  # the log file keeps everything
            handler.addFilter(lambda record: _is_news(record, not workflow.non_local_exec))
            handler.addFilter(progress)


def finish() -> None:
    _at_finish.close()
    if stop_flag()[0]:
        logger.warning("Stopped. Finished points are kept; the same command goes on from here.")


def _is_news(record: logging.LogRecord, local: bool) -> bool:
    """A local job reports its own fault. On a cluster, Snakemake's block says where the log is."""
    if record.levelno < logging.ERROR:
        return True
    block = getattr(record, "event", None) == LogEvent.JOB_ERROR
    return not (stop_flag()[0] or (block and local) or AlreadyReported.__name__ in str(record.msg))


def _points(study: Study, job: Any) -> list[Any]:
    if job.name == "simulate" and job.wildcards.key in study.points:
        return [study.points[job.wildcards.key]]
    return read_pack(job.wildcards.key) if job.name == "simulate_pack" else []


def _load_kernels(models: set[str]) -> None:
    for model in models:
        from normsim.simulation import load_kernel

        load_kernel(model)


def _stop_jobs_on(number: signal.Signals) -> None:
    """Snakemake only waits for jobs that run as threads, so they must be told to end."""
    before: Any = signal.getsignal(number)
    flag = stop_flag()

    def handler(*arguments: Any) -> None:
        flag[0] = 1
        before(*arguments)

    if callable(before):
        signal.signal(number, handler)
