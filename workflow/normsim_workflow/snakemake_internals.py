"""Every use of Snakemake's internals. To support a new Snakemake, edit this file alone.

Snakemake's public interface is the Snakefile language, the command line, its logger and its plugin
interfaces. The `workflow` object is not part of it, and changes between minor versions. So only
`Internals` holds that object, and it hands out nothing but plain values.

Each method serves an extra. If an internal is missing, the method prints one line on what is lost,
and returns a fallback with which all results are still right. If the command line has a flag that
cannot work then, the run is refused.

rules/conda.smk may load this file before normsim is installed, so it imports nothing of normsim's.
"""

import logging
import re
import sys
from collections.abc import Callable, Collection, Mapping
from functools import partial, wraps
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeVar, cast

from snakemake.logging import logger

Method = TypeVar("Method", bound=Callable[..., Any])
# The last stands for --summary, --dag and the like, which only look at the plan.
Action = Literal["run", "dry run", "touch", "report", "delete", "inspect"]

# What Python raises when an internal was renamed, removed or given another signature.
CHANGED = (AttributeError, ImportError, LookupError, TypeError)

# The flags that need an internal, each with a pattern for the ways to type it.
_OTHER_VALUES = r"[ =]?([^-]\S* )*"
SPELLINGS = {
    "--touch": r"--tou\w*|-[nkpfF]*t\w*",
    "--report": r"--report(er)?(=\S*)?",
    "--delete-all-output": r"--delete-a\S*",
    "--forceall": r"--forcea\w*|-[nkptf]*F\w*",
    "--forcerun simulate": (
        rf"(--forcer\w*|-[nkptf]*R){_OTHER_VALUES}(simulate(_pack)?|\S*results/points/\S+)"
    ),
    "--sdm conda": rf"(--sdm|--\S*deployment\S*){_OTHER_VALUES}conda|--use-conda",
}

_printed_notices: set[str] = set()


class Inclusion(NamedTuple):
    """How the user's Snakefile took in normsim's. The defaults describe a plain `include:`."""

    in_module: bool = False
    rename: Callable[[str], str] = str  # gives a rule's name after `use rule * ... as my_*`
    changes_paths: bool = False  # as a module's `prefix:` does
    has_own_config: bool = False  # the module's `config:` is not the importing workflow's config


class ConfigFlags(NamedTuple):
    """What --configfile and --config gave."""

    files: list[Path]
    values: Mapping[str, Any]  # of --config
    pairs: list[str]  # of --config, as they were typed
    merged: Mapping[str, Any]  # the files and the values together


class Rule(NamedTuple):
    """A rule of the workflow, normsim's or the user's."""

    name: str
    only_names_targets: bool
    has_run_block: bool
    has_shadow: bool
    is_checkpoint: bool
    is_local: bool


class Job(NamedTuple):
    """A job that is going to run."""

    id: int
    rule: str
    wildcards: dict[str, str]
    threads: int


def _optional(
    loss: str, fallback: Any = None, refuses: Collection[str] = ()
) -> Callable[[Method], Method]:
    """Make a method return `fallback` if an internal that it uses has changed.

    The sentence `loss` is then printed once. If the command line has one of the flags in `refuses`,
    the run ends with an error instead.
    """

    def decorate(method: Method) -> Method:
        @wraps(method)
        def guarded(*arguments: Any) -> Any:
            try:
                return method(*arguments)
            except CHANGED as error:
                for flag in refuses:
                    if re.search(rf"(^| )({SPELLINGS[flag]})( |$)", " ".join(sys.argv[1:])):
                        _refuse(flag, error)
                if loss not in _printed_notices:
                    _printed_notices.add(loss)
                    logger.warning(f"Note: {loss} This Snakemake lacks an internal ({error}).")
                return fallback

        return cast(Method, guarded)

    return decorate


def _refuse(feature: str, error: Exception) -> None:
    sys.exit(
        f"Error: {feature} needs an internal that this Snakemake lacks ({error}). "
        "Do without it, or install the Snakemake of normsim's constraints.txt."
    )


def _replace(owner: Any, name: str, value: Any) -> None:
    """Set an attribute that must exist. Plain assignment would not notice that it was renamed."""
    getattr(owner, name)
    setattr(owner, name, value)


class Internals:
    """Reads and changes the state of Snakemake's `workflow` object."""

    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow
        self._modifier: Any = None  # describes the module, but only while its Snakefile is read
        self._started: Action | None = None

    # These are for the time when the Snakefile is read.

    @_optional("--sdm conda cannot be used.", False, ["--sdm conda"])
    def uses_conda(self) -> bool:
        """Return whether the command has `--sdm conda`."""
        methods = self._workflow.deployment_settings.deployment_method
        return any(method.name == "CONDA" for method in methods)

    @_optional("Conda cannot install normsim itself.")
    def origin(self) -> str | Path | None:
        """Return pip's address for the repository of the rule file being read, or its folder."""
        folder = self._workflow.current_basedir
        if hasattr(folder, "repo"):
            return f"git+https://{folder.host}/{folder.repo}@{folder.ref}"
        if hasattr(folder, "repo_path"):
            return f"git+{Path(folder.repo_path).absolute().as_uri()}@{folder.ref}"
        return Path(folder.path)

    def inclusion(self, namespace: str | None, config: Mapping[str, Any]) -> Inclusion:
        """Return how the Snakefile with this `__name__` and this `config` was taken in.

        A module is refused if that cannot be told, as it might then run with the wrong config.
        """
        try:
            modifier = self._modifier = self._workflow.modifier
            main_config = self._workflow.modifier_stack[0].globals["config"]
            return Inclusion(
                in_module=modifier.base_snakefile is not None,
                rename=modifier.modify_rulename,
                changes_paths=modifier.modify_path("results/points") != "results/points",
                has_own_config=bool(config) and config is not main_config,
            )
        except CHANGED as error:
            if namespace not in (None, "snakemake.workflow"):  # A module has its own name.
                _refuse("Using normsim as a module", error)
            return Inclusion()

    @_optional("The config and its files are looked for only in the working folder.")
    def snakefile_folder(self) -> Path | None:
        """Return the folder of the Snakefile that was started."""
        return Path(self._workflow.basedir)

    @_optional("Values of --configfile count as Snakemake reads them, without line numbers.")
    def config_flags(self) -> ConfigFlags | None:
        """Return what --configfile and --config gave."""
        settings = self._workflow.config_settings
        files = list(map(Path, settings.configfiles))
        return ConfigFlags(files, settings.config, settings.config_args, settings.overwrite_config)

    @_optional("An `include` of a `configfile:` is looked for in the working folder.", ())
    def config_files(self) -> Collection[Path]:
        """Return the files that --configfile and `configfile:` have named so far."""
        return list(map(Path, self._workflow.configfiles))

    @_optional("A job's own process is told by its --mode flag.")
    def mode(self) -> str | None:
        """Return "default" in the process that plans, and "subprocess" or "remote" in a job's."""
        return str(self._workflow.exec_mode.name).lower()

    @_optional("There is no default target, so name one.")
    def set_default_target(self, rule: str) -> None:
        """Run this rule if the command names no target."""
        _replace(self._workflow, "default_target", rule)

    @_optional("--report cannot be used.", refuses=["--report"])
    def watch_for_report(self) -> None:
        """Let `action` know when Snakemake begins a report."""
        self._watch("create_report", "report")

    @_optional("--delete-all-output cannot be used.", refuses=["--delete-all-output"])
    def watch_for_deletion(self) -> None:
        """Let `action` know when Snakemake begins to delete outputs."""
        self._watch("delete_output", "delete")

    def _watch(self, name: str, action: Action) -> None:
        """Wrap a method of the workflow, since no setting tells which of them is running."""
        method = getattr(self._workflow, name)

        def watched(*arguments: Any, **keywords: Any) -> Any:
            self._started = action
            return method(*arguments, **keywords)

        _replace(self._workflow, name, watched)

    @_optional("A run with nothing to do does not list its results or warn of unused values.")
    def nothing_to_do_message(self) -> str | None:
        """Return the text that Snakemake logs when all results are up to date."""
        from snakemake.common import NOTHING_TO_BE_DONE_MSG

        return str(NOTHING_TO_BE_DONE_MSG)

    @_optional("normsim assumes that you have rules of your own, and cannot guard `shadow:` rules.")
    def rules(self) -> list[Rule] | None:
        """Return the rules that have been defined so far."""
        return [
            Rule(
                rule.name,
                rule.norun,
                rule.is_run,
                bool(rule.shadow_depth),
                rule.is_checkpoint,
                self._workflow.is_local(rule),
            )
            for rule in self._workflow.rules
        ]

    # These have an answer only once the DAG is being built, so ask from an input function.

    def action(self) -> Action:
        """Return what Snakemake is building the DAG for."""
        return self._started or self._executor_action()

    @_optional("--touch cannot be used.", "run", ["--touch"])
    def _executor_action(self) -> Action:
        plugin = self._workflow.executor_plugin
        if plugin is None:
            return "inspect"
        if plugin.common_settings.dryrun_exec:
            return "dry run"
        return "touch" if plugin.common_settings.touch_exec else "run"

    @_optional("Points are packed as for a cluster, and their memory is not checked first.", True)
    def on_cluster(self) -> bool:
        """Return whether jobs go to a cluster, or would without --dry-run."""
        plugin = self._workflow.executor_plugin
        if plugin is None or not plugin.common_settings.dryrun_exec:
            return bool(plugin and plugin.common_settings.non_local_exec)
        # A dry run hides its executor. A cluster shows in a limit on jobs and default resources.
        settings = self._workflow.resource_settings
        return settings.nodes is not None and "mem_mb" in (settings.default_resources or ())

    @_optional("Packs and workers are planned as for one core.", 1)
    def slots(self, on_cluster: bool) -> int:
        """Return how many jobs may run at one time."""
        settings = self._workflow.resource_settings
        return int((settings.nodes if on_cluster else settings.cores) or 1)

    @_optional("Targets are read from the command line.")
    def targets(self) -> Collection[str] | None:
        """Return the rules and files that the command asks for."""
        return set(self._workflow.dag_settings.targets)

    @_optional("Points cannot be forced.", ((), ()), ["--forceall", "--forcerun simulate"])
    def forced(self) -> tuple[Collection[str], Collection[str]]:
        """Return the names of the forced rules, and the forced files."""
        dag = self._workflow.dag
        return {rule.name for rule in dag.forcerules}, dag.forcefiles

    @_optional("A dataset may be merged again needlessly.", False)
    def reruns_on_changed_inputs(self) -> bool:
        """Return whether a job is rerun when its list of inputs has changed."""
        triggers = self._workflow.dag_settings.rerun_triggers
        return any(trigger.name == "INPUT" for trigger in triggers)

    @_optional("A dataset may be merged again needlessly.", ())
    def recorded_inputs(self, file: str) -> Collection[str]:
        """Return the inputs of the job that made this file."""
        from snakemake.io import IOFile

        return list(self._workflow.persistence.input(IOFile(file)) or ())

    @_optional("--report may show config files that did not make its results.")
    def leave_config_files_out_of_report(self) -> None:
        """Keep --report from showing the command's config files."""
        self._workflow.configfiles.clear()

    @_optional("There are no workers, and `shadow:` rules are not guarded.", False)
    def uses_threads(self) -> bool:
        """Return whether local jobs are threads of this process, and not processes of their own."""
        return bool(self._workflow.execution_settings.use_threads)

    @_optional("Jobs run as threads only with profiles/default or --force-use-threads.")
    def switch_threads_on(self) -> None:
        """Do what --force-use-threads does."""
        _replace(self._workflow.execution_settings, "use_threads", True)

    @_optional("Only profiles/default sets --rerun-incomplete and --scheduler-subsample.")
    def resume_and_subsample(self, jobs: int) -> None:
        """Set --rerun-incomplete, and --scheduler-subsample unless the user has."""
        _replace(self._workflow.dag_settings, "force_incomplete", True)
        scheduling = self._workflow.scheduling_settings
        _replace(scheduling, "subsample", scheduling.subsample or jobs)

    @_optional("Only profiles/default sets --rerun-triggers and --max-checksum-file-size.")
    def rerun_by_time_stamps(self) -> None:
        """Switch checksums off, and set `--rerun-triggers mtime` unless the user chose triggers."""
        from snakemake.settings.types import RerunTrigger

        workflow = self._workflow
        if workflow.dag_settings.rerun_triggers == RerunTrigger.all():
            _replace(workflow.dag_settings, "rerun_triggers", frozenset([RerunTrigger.MTIME]))
        if workflow.persistence.max_checksum_file_size:
            _replace(workflow.persistence, "max_checksum_file_size", 0)
            _replace(workflow.dag, "max_checksum_file_size", 0)

    @_optional("In a module, the progress line and a prompt Ctrl-C may be missing.")
    def add_module_handlers(self) -> None:
        """Run the module's `onstart` and the like before the user's. Snakemake would skip them."""

        def both(ours: Callable[[], None], theirs: Callable[[Any], None], log: Any) -> None:
            ours()
            theirs(log)

        for name in ("onstart", "onsuccess", "onerror"):
            ours, theirs = self._modifier.globals[name], getattr(self._workflow, f"_{name}")
            _replace(self._workflow, f"_{name}", partial(both, ours, theirs))

    @_optional("With --directory, a profile's scripts are looked for only in that folder.")
    def edit_cluster_commands(self, edit: Callable[[str, str], str]) -> None:
        """Replace each command of the cluster-generic executor by `edit(setting, command)`."""
        if self._workflow.executor_plugin.name == "cluster-generic":
            settings = self._workflow.executor_settings
            for name in ("submit_cmd", "status_cmd", "cancel_cmd"):
                if command := getattr(settings, name):
                    _replace(settings, name, edit(name, command))

    # These need the finished DAG and the scheduler, so use them from `onstart` or later.

    @_optional("There is no progress line and no workers, and `shadow:` rules are not guarded.")
    def jobs_to_run(self) -> list[Job] | None:
        """Return the jobs that are going to run."""
        return [
            Job(job.jobid, job.name, dict(job.wildcards.items()), job.threads)
            for job in self._workflow.dag.needrun_jobs()
        ]

    @_optional("The results are not listed at the end.", {})
    def outputs(self) -> Mapping[str, bool]:
        """Return the outputs of all jobs of the DAG, each with whether it is marked `report`."""
        jobs = self._workflow.dag.jobs
        return {str(file): bool(file.flags.get("report")) for job in jobs for file in job.output}

    @_optional("Results are listed with their full paths.", True)
    def changed_directory(self) -> bool:
        """Return whether the command has --directory."""
        return bool(self._workflow.overwrite_workdir)

    @_optional("There is no progress line.", "verbose")
    def verbosity(self) -> Literal["quiet", "normal", "verbose"]:
        """Return how much the user wants to be told."""
        settings = self._workflow.output_settings
        return "verbose" if settings.verbose else "quiet" if settings.quiet else "normal"

    @_optional("There is no progress line.")
    def terminal_handler(self) -> logging.Handler | None:
        """Return the log handler that writes to the terminal, or None if a logger plugin does."""
        handlers = {handler.name: handler for handler in logger.handlers}
        if self._workflow.output_settings.log_handler_settings:
            return handlers.get("DefaultStreamHandler")
        return handlers["DefaultStreamHandler"]

    def switch_threads_off(self, rule: str) -> None:
        """Run local jobs as processes for the sake of this `shadow:` rule, or refuse the run."""
        try:
            # The executor exists by now, and has taken a copy of the setting.
            job = next(self._workflow.dag.needrun_jobs())
            _replace(self._workflow.scheduler.get_executor(job), "use_threads", False)
            _replace(self._workflow.execution_settings, "use_threads", False)
        except CHANGED as error:
            _refuse(f"`shadow:` in the rule {rule}, while jobs run as threads,", error)

    @_optional("Only profiles/default or --scheduler chooses the greedy scheduler.")
    def replace_ilp_scheduler(self) -> None:
        """Use the greedy scheduler in place of `ilp`, which starts a solver for each job."""
        if self._workflow.scheduling_settings.scheduler == "ilp":
            scheduler = self._workflow.scheduler
            _replace(scheduler, "_job_selector", scheduler.job_selector_greedy)

    @_optional("Snakemake's limit on jobs per second stays.")
    def remove_rate_limit(self) -> None:
        """Lift the limit of 100 jobs a second, which no flag switches off."""
        _replace(self._workflow.scheduler, "job_rate_limiter", None)

    @_optional("Ctrl-C may leave some jobs in the cluster's queue.")
    def cancel_every_job_on_stop(self) -> None:
        """Make Ctrl-C cancel all cluster jobs that were submitted and have not ended.

        Snakemake cancels the jobs on a list, which it empties while it asks for their states.
        """
        remote = next((job for job in self._workflow.dag.needrun_jobs() if not job.is_local), None)
        if remote is None:
            return
        executor = self._workflow.scheduler.get_executor(remote)
        cancel = executor.cancel_jobs

        def cancel_all(listed: list[Any]) -> None:
            jobs = {**self._submitted_jobs(), **{each.external_jobid: each for each in listed}}
            cancel(list(jobs.values()))

        _replace(executor, "cancel_jobs", cancel_all)

    @_optional("Ctrl-C may leave some jobs in the cluster's queue.", {})
    def _submitted_jobs(self) -> Mapping[str, Any]:
        """Return the running jobs by their id on the cluster, as the executor expects them."""
        from snakemake_interface_executor_plugins.executors.base import SubmittedJobInfo

        return {
            external_id: SubmittedJobInfo(job, external_jobid=external_id)
            for job in list(self._workflow.scheduler.running)
            for member in (job if job.is_group() else [job])
            for external_id in self._workflow.persistence.external_jobids(member)
        }
