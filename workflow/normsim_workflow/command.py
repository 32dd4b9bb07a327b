"""What Snakemake was asked to do, and the settings that the workflow gives it in return."""

import logging
import os
import shlex
import sys
from collections.abc import Callable, Collection
from functools import cached_property
from pathlib import Path

from snakemake.logging import logger
from snakemake_interface_logger_plugins.common import LogEvent

from .snakemake_internals import Action, Inclusion, Internals, Job, Rule

SCHEDULER_SUBSAMPLE = 64  # how many jobs the scheduler considers in each round
# Those of normsim's rules that do work. The others only name targets.
JOB_RULES = (
    *("simulate", "simulate_pack", "merge", "draw", "draw_other_format"),
    *("judge", "judge_readings", "judge_final", "judge_published", "page"),
)


class Command:
    """Answers questions on the running `snakemake` command.

    Most answers exist only once the DAG is being built, so ask from an input function. `folder` is
    the study folder.
    """

    def __init__(self, internals: Internals, inclusion: Inclusion, folder: Path) -> None:
        self.internals, self.folder = internals, folder
        self.in_module = inclusion.in_module
        self.rule_name = inclusion.rename  # from a rule's name in our files to that in the workflow
        self.mode = internals.mode() or _mode_on_command_line()
        self._has_our_jobs = self._watches_log = False
        internals.watch_for_report()
        internals.watch_for_deletion()

    @property
    def plans(self) -> bool:
        """Whether this process plans the run. A job's own process reads the Snakefile too."""
        return self.mode == "default"

    @property
    def action(self) -> Action:
        """What Snakemake is building the DAG for.

        Only normsim's jobs ask this. So the first question shows that the DAG has some, and it is
        the moment to apply normsim's settings.
        """
        action = self.internals.action()
        if not self._has_our_jobs:
            self._has_our_jobs = True
            if self.executes:
                self._apply_settings()
        return action

    @property
    def executes(self) -> bool:
        """Whether jobs are scheduled. They are in a dry run too, but not with --summary."""
        return self.action in ("run", "dry run", "touch")

    @property
    def compares_inputs(self) -> bool:
        """Whether Snakemake calls a result changed if its job now has other inputs."""
        return not self.executes or self.internals.reruns_on_changed_inputs()

    @property
    def on_cluster(self) -> bool:
        """Whether jobs go to a cluster, or would without --dry-run."""
        return self.internals.on_cluster()

    @property
    def is_local(self) -> bool:
        """Whether this is neither a run on a cluster nor one of the jobs of such a run."""
        return self.mode != "remote" and not self.on_cluster

    @property
    def slots(self) -> int:
        """How many jobs may run at one time."""
        return self.internals.slots(self.on_cluster)

    def asks_for_rule(self, name: str) -> bool:
        """Return whether this rule of normsim's is among the command's targets."""
        targets = self.internals.targets()
        return self.rule_name(name) in (sys.argv[1:] if targets is None else targets)

    def forces_rule(self, name: str) -> bool:
        """Return whether --forceall or --forcerun forces this rule of normsim's."""
        return self.rule_name(name) in self.internals.forced()[0]

    @property
    def forced_files(self) -> Collection[str]:
        """The files that --force or --forcerun names."""
        return self.internals.forced()[1]

    @property
    def rule_names(self) -> list[str]:
        """The names of the rules that have been defined so far."""
        rules = self.internals.rules()
        return list(JOB_RULES) if rules is None else [rule.name for rule in rules]

    def has_rule(self, name: str) -> bool:
        """Return whether the workflow has this rule of normsim's. `use rule` may leave some out."""
        return self.rule_name(name) in self.rule_names

    @property
    def has_other_rules(self) -> bool:
        """Whether the workflow may have rules of the user's own that do work."""
        rules = self.internals.rules()
        return rules is None or bool(self._users_own(rules))

    @cached_property
    def runs_other_rules(self) -> bool:
        """Whether the planned run may have jobs of the user's own."""
        return self._rules_to_run is None or bool(self._users_own(self._rules_to_run))

    @cached_property
    def jobs_to_run(self) -> list[Job] | None:
        """The jobs of the planned run, or None if Snakemake does not tell."""
        return self.internals.jobs_to_run()

    @cached_property
    def _rules_to_run(self) -> list[Rule] | None:
        rules, jobs = self.internals.rules(), self.jobs_to_run
        if rules is None or jobs is None:
            return None
        names = {job.rule for job in jobs}
        planned = [rule for rule in rules if rule.name in names]
        # A checkpoint may add jobs of any rule while the run goes on.
        return rules if any(rule.is_checkpoint for rule in planned) else planned

    def _users_own(self, rules: list[Rule]) -> list[Rule]:
        ours = set(map(self.rule_name, JOB_RULES))
        return [rule for rule in rules if not rule.only_names_targets and rule.name not in ours]

    def when_planned(self, callback: Callable[[logging.LogRecord, bool], None]) -> None:
        """Call `callback(message, nothing_to_do)` when the DAG is complete, if it has our jobs.

        `onstart` would miss dry runs, and runs with nothing to do. So this waits for Snakemake's
        message on what there is to do, which the callback may add to.
        """
        if not self.plans or self._watches_log:
            return
        self._watches_log = True
        nothing_to_do_message = self.internals.nothing_to_do_message()

        def watch(record: logging.LogRecord) -> bool:
            nothing_to_do = bool(record.msg) and record.msg == nothing_to_do_message
            if nothing_to_do or getattr(record, "event", None) == LogEvent.RUN_INFO:
                logger.removeFilter(watch)
                has_our_jobs = self._has_our_jobs  # Read this first, as `action` sets it.
                if self.action == "run" and (has_our_jobs or not self.in_module):
                    self._keep_shadow_rules_off_threads()
                if has_our_jobs:
                    callback(record, nothing_to_do)
            return True

        logger.addFilter(watch)

    def _apply_settings(self) -> None:
        """Apply the settings of profiles/default, as far as no rule of the user's is affected.

        That profile is missing in a module, and under another workflow profile.
        """
        internals, rules = self.internals, self.internals.rules()
        if rules is not None:
            others = self._users_own(rules)
            # Threads make no difference to any other kind of rule.
            if not any(rule.has_run_block or rule.has_shadow for rule in others):
                internals.switch_threads_on()
            if not others:
                internals.resume_and_subsample(SCHEDULER_SUBSAMPLE)
            if not others and not self.in_module:  # An importing workflow decides on its reruns.
                internals.rerun_by_time_stamps()
        if self.in_module:
            internals.add_module_handlers()
        internals.edit_cluster_commands(self._find_script)

    def _find_script(self, setting: str, command: str) -> str:
        """Return a profile's command with the full path of its script, if it needs that.

        A profile may name its scripts relative to the study folder, which --directory has left.
        """
        script, space, rest = command.partition(" ")
        if os.sep not in script or Path(script).exists() or not (self.folder / script).exists():
            return command
        path = str(self.folder / script)
        if setting != "cancel_cmd":  # That one is run without a shell.
            path = shlex.quote(path)
        if setting == "submit_cmd":  # That one is a format string.
            path = path.replace("{", "{{").replace("}", "}}")
        return path + space + rest

    def _keep_shadow_rules_off_threads(self) -> None:
        """Switch threads off if a job with `shadow:` will run here, or else refuse the run.

        As a thread, that job would move the whole process into its shadow folder. What other jobs
        write meanwhile would be deleted with the folder.
        """
        names = [
            rule.name for rule in self._rules_to_run or () if rule.is_local and rule.has_shadow
        ]
        if not (names and self.internals.uses_threads()):
            return
        if self.on_cluster:  # Here Snakemake cannot start a local job as a process.
            sys.exit(
                f"Error: the local rule {min(names)} has `shadow:`. In a cluster run it would be a "
                "thread, and change the working folder of all of Snakemake. Remove its `shadow:`, "
                "or let it run on the cluster."
            )
        self.internals.switch_threads_off(min(names))
        logger.info(
            f"The rule {min(names)} has `shadow:`, which is not safe with threads. "
            "So this run does without them, and its jobs start more slowly."
        )

    def prepare_scheduler(self) -> None:
        """Suit the scheduler to many short jobs, and make Ctrl-C cancel every job on a cluster.

        Call this from `onstart`, as the scheduler does not exist before.
        """
        if not self.runs_other_rules:  # The user's jobs keep the scheduler that the user chose.
            self.internals.replace_ilp_scheduler()
            if not self.on_cluster:
                # The rate limit protects clusters. Locally it slows small points, and its timers
                # wake the scheduler ever more often.
                self.internals.remove_rate_limit()
        if self.on_cluster:
            self.internals.cancel_every_job_on_stop()


def _mode_on_command_line() -> str:
    """Return the value of --mode, with which Snakemake starts a job's own process."""
    arguments = sys.argv[1:]
    return arguments[arguments.index("--mode") + 1] if "--mode" in arguments else "default"
