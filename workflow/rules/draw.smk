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
        **requests.on_cluster(lambda wildcards: requests.handling(study, wildcards.name)),
    params:
        caption=lambda wildcards: study.caption(wildcards.name),
    run:
        jobs.draw(study, wildcards.name, input.dataset, output, log[0])
