"""What Snakemake was asked to do, and the settings that the workflow depends on.

Snakemake has no public way to ask most of this, so what relies on its inside is kept here.
"""

import logging
import os
import shlex
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

from snakemake.common import NOTHING_TO_BE_DONE_MSG
from snakemake.io import IOFile
from snakemake.logging import logger
from snakemake.settings.types import RerunTrigger
from snakemake_interface_logger_plugins.common import LogEvent

JOBS_WEIGHED = 64  # in each round of the scheduler


class Command:
    """Most answers exist only once the DAG is being built, so ask from an input function."""

    def __init__(self, workflow: Any, folder: Path) -> None:
        self.workflow, self.folder = workflow, folder
        self.modifier = workflow.modifier
        self._dag, self._callers = None, set[str]()
        self._planned: Callable[[logging.LogRecord], None] | None = None

    @property
    def in_module(self) -> bool:
        return not self.modifier.is_main_snakefile()

    def rule_name(self, name: str) -> str:
        """`use rule * from normsim as my_*` renames our rules."""
        return str(self.modifier.modify_rulename(name))

    def _within(self, method: str) -> bool:
        if self._dag is not self.workflow.dag:  # --report-after-run builds a second one
            if self._dag is None and self.workflow.executor_plugin:
                self._settle()
            self._dag = self.workflow.dag
            self._callers = {frame.f_code.co_name for frame, _ in traceback.walk_stack(None)}
        return method in self._callers

    @property
    def reports(self) -> bool:
        return self._within("create_report")

    @property
    def deletes(self) -> bool:
        return self._within("delete_output")

    @property
    def executes(self) -> bool:
        """Also in a dry run, and with --touch; not with --summary, --dag and the like."""
        return not self.reports and self.workflow.executor_plugin is not None

    @property
    def touches(self) -> bool:
        return self.executes and self.workflow.touch

    @property
    def runs_jobs(self) -> bool:
        return self.executes and not (self.workflow.dryrun or self.workflow.touch)

    @property
    def compares_inputs(self) -> bool:
        """Whether Snakemake will call a result changed whose job had other inputs."""
        return not self.executes or RerunTrigger.INPUT in self.workflow.rerun_triggers

    @property
    def on_cluster(self) -> bool:
        """A dry run hides its executor. A cluster's shows in a job limit and default resources."""
        if not self.workflow.dryrun:
            return bool(self.workflow.non_local_exec)
        given = self.workflow.resource_settings
        return given.nodes is not None and "mem_mb" in (given.default_resources or ())

    @property
    def slots(self) -> int:
        """How many jobs may run at one time."""
        given = self.workflow.resource_settings
        return int((given.nodes if self.on_cluster else given.cores) or 1)

    def forces_rule(self, name: str) -> bool:
        return any(rule.name == self.rule_name(name) for rule in self.workflow.dag.forcerules)

    def forces_file(self, file: str) -> bool:
        return file in self.workflow.dag.forcefiles

    def inputs_when_made(self, file: str) -> list[str]:
        return list(self.workflow.persistence.input(IOFile(file)) or ())

    def when_planned(self, callback: Callable[[logging.LogRecord], None]) -> None:
        """`onstart` misses dry runs, and runs with nothing to do. Their messages mark the time."""

        def watch(record: logging.LogRecord) -> bool:
            counts = getattr(record, "event", None) == LogEvent.RUN_INFO
            if counts or record.msg == NOTHING_TO_BE_DONE_MSG:
                logger.removeFilter(watch)
                if self._dag is not None:  # or the run has none of our jobs
                    callback(record)
            return True

        if self.workflow.is_main_process and not self._planned:
            self._planned = callback
            logger.addFilter(watch)

    def _settle(self) -> None:
        """What profiles/default sets. Another workflow profile replaces it; a module has none."""
        workflow = self.workflow
        workflow.execution_settings.use_threads = True
        workflow.dag_settings.force_incomplete = True
        workflow.scheduling_settings.subsample = (
            workflow.scheduling_settings.subsample or JOBS_WEIGHED
        )
        if self.in_module:  # its reruns are the importing workflow's to decide
            for hook in ("onstart", "onsuccess", "onerror"):
                self._join_hook(hook)
        else:
            workflow.dag.max_checksum_file_size = workflow.persistence.max_checksum_file_size = 0
            if workflow.rerun_triggers == RerunTrigger.all():
                workflow.dag_settings.rerun_triggers = frozenset([RerunTrigger.MTIME])
        self._find_cluster_scripts()

    def _join_hook(self, hook: str) -> None:
        """Snakemake ignores a module's handlers, but Ctrl-C needs ours."""
        ours, theirs = self.modifier.globals[hook], getattr(self.workflow, f"_{hook}")
        setattr(self.workflow, f"_{hook}", lambda log: (ours(), theirs(log)))

    def _find_cluster_scripts(self) -> None:
        """A profile may name its scripts from the study folder, which --directory has left."""
        settings = self.workflow.executor_settings
        for key in ("submit_cmd", "status_cmd", "cancel_cmd"):
            script, space, rest = (getattr(settings, key, None) or "").partition(" ")
            if os.sep in script and not Path(script).exists() and (self.folder / script).exists():
                path = str(self.folder / script)
                path = path if key == "cancel_cmd" else shlex.quote(path)  # it gets no shell
                if key == "submit_cmd":  # it is a format string
                    path = path.replace("{", "{{").replace("}", "}}")
                setattr(settings, key, path + space + rest)

    def tune_scheduler(self) -> None:
        """For `onstart`, as the scheduler does not exist before."""
        scheduler = self.workflow.scheduler
        if self.workflow.scheduling_settings.scheduler == "ilp":  # a solver's process for each job
            scheduler._job_selector = scheduler.job_selector_greedy
        if not self.workflow.non_local_exec:
            # The limit of 100 jobs a second protects clusters, and no option turns it off. Locally
            # it slows small points, and its timers wake the scheduler ever more often.
            scheduler.job_rate_limiter = None
