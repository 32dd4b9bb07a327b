rule merge:
    """Merge an experiment's points into one NetCDF dataset and a tidy CSV file."""
    input:
        lambda wildcards: study.merge_inputs(wildcards.name),
    output:
        netcdf="results/datasets/{name}.nc",
        csv="results/datasets/{name}.csv",
        recipe="results/recipes/{name}.dataset",
        drift="results/recipes/{name}.drift",
    log:
        "results/logs/merge/{name}.log",
    wildcard_constraints:
        name=_NAME,
    priority: 1
    resources:
        **job_resources.on_cluster(
            lambda wildcards: job_resources.cost_of_datasets(study, wildcards.name)
        ),
    run:
        jobs.merge(study, wildcards.name, output, log[0])
