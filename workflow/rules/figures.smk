rule draw:
    """Draw an experiment's figure, as its `plot` section describes it."""
    input:
        dataset="results/datasets/{name}.nc",
        outdated=lambda wildcards: study.figure_inputs(wildcards.name),
    output:
        png=report(
            "results/figures/{name}.png",
            caption="../report/figure.rst",
            category="Figures",
            labels={"experiment": "{name}"},
        ),
        pdf="results/figures/{name}.pdf",
        caption="results/recipes/{name}.caption",
        recipe="results/recipes/{name}.figure",
    log:
        "results/logs/draw/{name}.log",
    wildcard_constraints:
        name=_NAME,
    priority: 1
    resources:
        **job_resources.on_cluster(
            lambda wildcards: job_resources.cost_of_datasets(study, wildcards.name)
        ),
    params:
        caption=lambda wildcards: (
            captions.read(wildcards.name) if study.command.action == "report" else ""
        ),
    run:
        jobs.draw(study, wildcards.name, input.dataset, output, log[0])


rule draw_other_format:
    """Draw the figure in one of its `formats` other than PNG and PDF."""
    input:
        dataset="results/datasets/{name}.nc",
        outdated=lambda wildcards: study.figure_inputs(wildcards.name, f".{wildcards.format}"),
    output:
        picture="results/figures/{name}.{format}",
        recipe="results/recipes/{name}.{format}.figure",
    log:
        "results/logs/draw/{name}.{format}.log",
    wildcard_constraints:
        name=_NAME,
        format="|".join(sorted(set(FORMATS) - {"png", "pdf"})),
    resources:
        **job_resources.on_cluster(
            lambda wildcards: job_resources.cost_of_datasets(study, wildcards.name)
        ),
    run:
        jobs.draw_other_format(
            study, wildcards.name, wildcards.format, input.dataset, output, log[0]
        )
