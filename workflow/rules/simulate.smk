rule simulate:
    """Simulate one point. Its file is named by a hash of its values and of the engine."""
    output:
        "results/points/{key}.npz",
    log:
        "results/logs/simulate/{key}.log",
    wildcard_constraints:
        key=_KEY,
    threads: lambda wildcards: job_resources.cores(study, study.point_work, wildcards.key)
    run:
        jobs.simulate(study.point_work(wildcards.key), threads, log[0])


rule simulate_pack:
    """Simulate many points in one job.

    The point files are not declared as outputs, or Snakemake would delete the finished ones when
    the job is killed.
    """
    input:
        lambda wildcards: study.pack_inputs(wildcards.key),
    output:
        temp(touch("results/packs/{key}.done")),
    log:
        "results/logs/simulate_pack/{key}.log",
    wildcard_constraints:
        key=_KEY,
    threads: lambda wildcards: job_resources.cores(study, study.pack_work, wildcards.key)
    resources:
        **job_resources.on_cluster(
            lambda wildcards: job_resources.cost_of_pack(study, wildcards.key)
        ),
    run:
        jobs.simulate_pack(study, wildcards.key, threads, log[0])
