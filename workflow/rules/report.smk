rule replication:
    """The paper's claims, judged from data."""
    input:
        reports.PAGE_FILES,
        lambda wildcards: study.products(*FIGURES),


rule axelrod:
    """Axelrod's original games, judged on the same page."""
    input:
        reports.PAGE_FILES,


rule judge:
    """The verdicts and pictures of one part of the report."""
    input:
        lambda wildcards: reports.judge_inputs(study, wildcards.part),
    output:
        findings="results/replication/parts/{part}.json",
        pictures=report(
            directory("results/replication/pictures/{part}"),
            patterns=["{picture,[^/]+}.png"],
            caption="../report/picture.rst",
            category="Replication",
            subcategory="{part}",
            labels={"picture": "{picture}"},
        ),
        recipe="results/recipes/{part}.part",
    log:
        "results/logs/judge/{part}.log",
    wildcard_constraints:
        part="|".join(PARTS),
    resources:
        **requests.on_cluster(lambda wildcards: requests.judging(study, wildcards.part)),
    run:
        jobs.judge(study, wildcards.part, output, log[0])


rule page:
    """The page and the table of verdicts. It only pastes finished parts together."""
    input:
        lambda wildcards: reports.page_inputs(study),
    output:
        html=report(
            reports.PAGE_FILES[0],
            caption="../report/page.rst",
            category="Replication",
            labels={"picture": "the whole report"},
        ),
        csv=reports.PAGE_FILES[1],
        recipe="results/recipes/report.page",
    log:
        "results/logs/page.log",
    localrule: True
    run:
        jobs.page(study, output, log[0])
