"""The terminal during a run: progress, one message for a fault, and a prompt Ctrl-C."""

import atexit
import gc
import logging
import signal
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from typing import Any

from snakemake.logging import logger
from snakemake_interface_logger_plugins.common import LogEvent

from normsim.experiments import estimates
from normsim.parameters import Point

from . import notes, reports, tasks
from .command import JOB_RULES
from .faults import AlreadyReported, failed_points, refusing
from .progress import Forecast, Progress, Stage
from .stopping import stop_flag
from .study import Study
from .workers import PAINTERS, SIMULATORS, WorkerDied

# Each stage with its rules, and a job's seconds beside simulating.
STAGES = {
    "simulating": (("simulate", "simulate_pack"), estimates.SECONDS_TO_SCHEDULE),
    "merging": (("merge",), 0.2),
    "drawing": (("draw", "draw_other_format"), 1.5),
    "judging": (("judge", "judge_readings"), 30.0),
}

MOST_PAINTERS = 6  # each takes 0.2 GB, and seconds to start
RUNS_FOR_WORKERS = 500  # fewer do not repay the workers' start

_at_finish = ExitStack()
atexit.register(_at_finish.close)  # no handler is called after a Ctrl-C in `start`


def start(study: Study) -> None:
    workflow, command = study.workflow, study.command
    jobs = list(workflow.dag.needrun_jobs())
    runs = {job: _runs(study, job) for job in jobs}
    stages = _stages(study, runs)
    if command.runs_jobs and not workflow.non_local_exec:
        points = [point for each in runs.values() for point in each]
        if command.uses_threads:  # A job's own process cannot reach the workers.
            _start_workers(command.slots, len(stages["drawing"].seconds), points)
        try:
            _compile(points)
        except KeyboardInterrupt:
            raise SystemExit("Stopped, before any job began.") from None
        gc.freeze()  # or the collector walks the DAG and the libraries again and again
    _stop_jobs_on(signal.SIGINT)
    _stop_jobs_on(signal.SIGTERM)
    if workflow.output_settings.verbose:
        return
    # Elsewhere a job may die without a word, or on a cluster. Snakemake's block then names its log.
    reports_here = command.uses_threads and not workflow.non_local_exec
    _hide_repeated_errors(study, JOB_RULES if reports_here else ())
    if not command.runs_other_rules:  # Snakemake's usual account of the user's jobs stays.
        progress = Progress(Forecast(list(stages.values())), bool(workflow.output_settings.quiet))
        _at_finish.callback(progress.close)
        _filter_terminal(progress)


def start_in_own_process(study: Study) -> None:
    """Do what `start` would for a local job that is a process, where `onstart` is not called."""
    if study.workflow.subprocess_exec:
        _stop_jobs_on(signal.SIGINT)
        _hide_repeated_errors(study, JOB_RULES)


def succeed(study: Study) -> None:
    _at_finish.close()
    if listed := notes.results(study):
        logger.info(listed)


def fail() -> None:
    _at_finish.close()
    if stop_flag()[0]:
        logger.warning("Stopped. Finished points are kept; the same command goes on from here.")
    else:
        failed_points.summarise()


def _filter_terminal(keep: Any) -> None:
    for handler in logger.handlers:
        if handler.name == "DefaultStreamHandler":  # the log file keeps everything
            handler.addFilter(keep)


def _hide_repeated_errors(study: Study, rules: Iterable[str]) -> None:
    """Hide Snakemake's account of a failed job of these rules, which has reported its own fault."""
    reporting = set(map(study.command.rule_name, rules))

    def is_news(record: logging.LogRecord) -> bool:
        if record.levelno < logging.ERROR:
            return True
        block = getattr(record, "event", None) == LogEvent.JOB_ERROR
        told = block and getattr(record, "rule_name", None) in reporting
        stopped = stop_flag()[0] and not study.command.runs_other_rules
        return not (stopped or told or AlreadyReported.__name__ in str(record.msg))

    _filter_terminal(is_news)


def _runs(study: Study, job: Any) -> list[Point]:
    if job.name == study.command.rule_name("simulate"):
        return study.point_work(job.wildcards.key).runs
    if job.name == study.command.rule_name("simulate_pack"):
        return study.pack_work(job.wildcards.key).runs
    return []


def _stages(study: Study, runs: dict[Any, list[Point]]) -> dict[str, Stage]:
    command = study.command
    shared = list(STAGES) if command.on_cluster else ["simulating", "drawing"]
    stages = {name: Stage(name, command.slots if name in shared else 1) for name in STAGES}
    stages["finishing"] = Stage("finishing", 1)
    by_rule = {
        command.rule_name(rule): (name, seconds)
        for name, (rules, seconds) in STAGES.items()
        for rule in rules
    }
    for job, points in runs.items():
        name, seconds = by_rule.get(job.name, ("finishing", estimates.SECONDS_TO_SCHEDULE))
        if job.name == command.rule_name("judge_readings"):  # it simulates too; needs have a margin
            seconds += reports.readings_need(study).seconds / 2 / job.threads
        stages[name].seconds[job.jobid] = seconds + sum(map(estimates.seconds, points))
    return stages


def _start_workers(cores: int, figures: int, runs: list[Point]) -> None:
    many = sum(not point.user_inputs() for point in runs) >= RUNS_FOR_WORKERS
    counts = {PAINTERS: min(figures, MOST_PAINTERS), SIMULATORS: many * estimates.available_cores()}
    for pool, count in counts.items():
        if min(count, cores) > 1:  # a single one gains nothing
            _at_finish.enter_context(pool.at_work(min(count, cores)))


def _compile(points: list[Point]) -> None:
    """In the main thread, where Ctrl-C works and a fault in a user's function is met only once."""
    with refusing():
        if SIMULATORS.workers:
            for model in {point.model for point in points}:
                with suppress(WorkerDied):  # The first point will then load the kernel.
                    SIMULATORS.call(tasks.load_kernel, model)
            points = [point for point in points if point.user_inputs()]
        if points:
            from normsim.experiments.simulation import prepare

            prepare(points)


def _stop_jobs_on(number: signal.Signals) -> None:
    """Snakemake only waits for jobs that run as threads, so they must be told to end."""
    before: Any = signal.getsignal(number)
    flag = stop_flag()

    def handler(*arguments: Any) -> None:
        flag[0] = 1
        SIMULATORS.stop()
        before(*arguments)

    if callable(before):
        signal.signal(number, handler)
