rule merge:
    """An experiment's points as one NetCDF dataset and a tidy CSV."""
    input:
        lambda wildcards: study.merge_inputs(wildcards.name),
    output:
        netcdf="results/datasets/{name}.nc",
        csv="results/datasets/{name}.csv",
        recipe="results/recipes/{name}.dataset",
    log:
        "results/logs/merge/{name}.log",
    wildcard_constraints:
        name=_NAME,
    priority: 1
    resources:
        **requests.on_cluster(lambda wildcards: requests.handling(study, wildcards.name)),
    run:
        jobs.merge(study, wildcards.name, output, log[0])
