rule draw:
    """An experiment's figure, as its `plot` section describes it."""
    input:
        dataset="results/datasets/{name}.nc",
        outdated=lambda wildcards: study.draw_inputs(wildcards.name),
    output:
        png=report(
            "results/figures/{name}.png",
            caption="../report/figure.rst",
            category="Figures",
            labels={"experiment": "{name}"},
        ),
        pdf="results/figures/{name}.pdf",
        recipe="results/recipes/{name}.figure",
    log:
        "results/logs/draw/{name}.log",
    priority: 1
    resources:
        runtime=lambda wildcards, attempt: requests.handling(study, wildcards.name).minutes(attempt),
        mem_mb=lambda wildcards, attempt: requests.handling(study, wildcards.name).megabytes(attempt),
    params:
        caption=lambda wildcards: study.caption(wildcards.name),
    run:
        jobs.draw(study, wildcards.name, input.dataset, output, log[0])
