"""Ctrl-C during a run on a cluster."""

from typing import Any

from snakemake_interface_executor_plugins.executors.base import SubmittedJobInfo


def cancel_every_job_on_stop(workflow: Any) -> None:
    """Snakemake cancels the jobs on a list that it empties for as long as it asks their states.

    So the executor is given all that were submitted and have not ended, whatever that list holds.
    """
    remote = next((job for job in workflow.dag.needrun_jobs() if not job.is_local), None)
    if not (workflow.non_local_exec and remote) or workflow.touch:
        return
    executor = workflow.scheduler.get_executor(remote)
    cancel = executor.cancel_jobs

    def cancel_all(listed: list[SubmittedJobInfo]) -> None:
        jobs = {each.external_jobid: each for each in listed}
        for job in list(workflow.scheduler.running):
            for member in job if job.is_group() else [job]:
                for id_ in workflow.persistence.external_jobids(member):
                    jobs.setdefault(id_, SubmittedJobInfo(job, external_jobid=id_))
        cancel(list(jobs.values()))

    executor.cancel_jobs = cancel_all
