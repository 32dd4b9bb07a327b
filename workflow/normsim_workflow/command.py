"""What Snakemake was asked to do, and the settings that the workflow depends on.

Snakemake has no public way to ask most of this, so what relies on its inside is kept here.
"""

import logging
import os
import shlex
import sys
import traceback
from collections.abc import Callable, Iterable
from functools import cached_property
from pathlib import Path
from typing import Any

from snakemake.common import NOTHING_TO_BE_DONE_MSG
from snakemake.io import IOFile
from snakemake.logging import logger
from snakemake.settings.types import RerunTrigger
from snakemake_interface_logger_plugins.common import LogEvent

JOBS_WEIGHED = 64  # in each round of the scheduler
# Those of normsim's rules that have something to do. The others only name targets.
JOB_RULES = (
    *("simulate", "simulate_pack", "merge", "draw", "draw_other_format"),
    *("judge", "judge_readings", "page"),
)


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

    @property
    def other_rules(self) -> list[Any]:
        """The user's own rules, except those that only name targets."""
        return self._not_ours(self.workflow.rules)

    @cached_property
    def runs_other_rules(self) -> bool:
        """Whether the planned run has jobs of the user's own."""
        return bool(self._not_ours(self._rules_to_run()))

    def _not_ours(self, rules: Iterable[Any]) -> list[Any]:
        ours = set(map(self.rule_name, JOB_RULES))
        return [rule for rule in rules if not rule.norun and rule.name not in ours]

    def _rules_to_run(self) -> set[Any]:
        """A checkpoint may add jobs of any rule while the run goes on."""
        rules = {job.rule for job in self.workflow.dag.needrun_jobs()}
        return set(self.workflow.rules) if any(rule.is_checkpoint for rule in rules) else rules

    def has_rule(self, name: str) -> bool:
        """`use rule` may have left one of our rules out."""
        return bool(self.workflow.is_rule(self.rule_name(name)))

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

    @property
    def uses_threads(self) -> bool:
        """Whether local jobs are threads of this process, and not processes of their own."""
        return bool(self.workflow.execution_settings.use_threads)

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
                has_our_jobs = self._dag is not None
                if self.runs_jobs and (has_our_jobs or not self.in_module):
                    self._keep_shadow_rules_off_threads()
                if has_our_jobs:
                    callback(record)
            return True

        if self.workflow.is_main_process and not self._planned:
            self._planned = callback
            logger.addFilter(watch)

    def _settle(self) -> None:
        """Apply the settings of profiles/default, as far as no rule of the user's is affected.

        That profile is missing in a module, and under another workflow profile.
        """
        workflow, others = self.workflow, self.other_rules
        # Threads make no difference to any other kind of rule.
        if not any(rule.is_run or rule.shadow_depth for rule in others):
            workflow.execution_settings.use_threads = True
        if not others:
            workflow.dag_settings.force_incomplete = True
            workflow.scheduling_settings.subsample = (
                workflow.scheduling_settings.subsample or JOBS_WEIGHED
            )
        if self.in_module:  # its reruns are the importing workflow's to decide
            for hook in ("onstart", "onsuccess", "onerror"):
                self._join_hook(hook)
        elif not others:
            workflow.dag.max_checksum_file_size = workflow.persistence.max_checksum_file_size = 0
            if workflow.rerun_triggers == RerunTrigger.all():
                workflow.dag_settings.rerun_triggers = frozenset([RerunTrigger.MTIME])
        self._find_cluster_scripts()

    def _keep_shadow_rules_off_threads(self) -> None:
        """Switch threads off if a job with `shadow:` will run here, or else refuse the run.

        As a thread, that job would move the whole process into its shadow folder. What other jobs
        write meanwhile would be deleted with the folder.
        """
        workflow = self.workflow
        local = filter(workflow.is_local, self._rules_to_run())
        names = [rule.name for rule in local if rule.shadow_depth]
        if not (names and self.uses_threads):
            return
        if workflow.non_local_exec:  # Here Snakemake cannot start a local job as a process.
            sys.exit(
                f"Error: the local rule {min(names)} has `shadow:`. In a cluster run it would be a "
                "thread, and change the working folder of all of Snakemake. Remove its `shadow:`, "
                "or let it run on the cluster."
            )
        logger.info(
            f"The rule {min(names)} has `shadow:`, which is not safe with threads. "
            "So this run does without them, and its jobs start more slowly."
        )
        # The executor exists by now, and has taken a copy of the setting.
        executor = workflow.scheduler.get_executor(next(workflow.dag.needrun_jobs()))
        workflow.execution_settings.use_threads = executor.use_threads = False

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
        """Suit the scheduler to many short jobs, unless it has the user's jobs to schedule too.

        This is for `onstart`, as the scheduler does not exist before.
        """
        if self.runs_other_rules:
            return
        scheduler = self.workflow.scheduler
        if self.workflow.scheduling_settings.scheduler == "ilp":  # a solver's process for each job
            scheduler._job_selector = scheduler.job_selector_greedy
        if not self.workflow.non_local_exec:
            # The limit of 100 jobs a second protects clusters, and no option turns it off. Locally
            # it slows small points, and its timers wake the scheduler ever more often.
            scheduler.job_rate_limiter = None
