rule replication:
    """The paper's claims, judged from data."""
    input:
        reports.PAGE_FILES,
        lambda wildcards: study.products(*FIGURES),


rule axelrod:
    """Axelrod's original games, judged on the same page."""
    input:
        reports.PAGE_FILES,


# A config may have an experiment of this name. Then that keeps the target.
if "robustness" not in study.config.experiments:

    rule robustness:
        """The paper's claims under every joint reading, on the same page."""
        input:
            reports.PAGE_FILES,
            lambda wildcards: rules.judge_readings.output,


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
        part="replication|axelrod",
    resources:
        **requests.on_cluster(lambda wildcards: requests.judging(study, wildcards.part)),
    run:
        reports.judge(study, wildcards.part, output, log[0])


rule judge_readings:
    """The verdicts under every joint reading, and those of the best one on a fresh seed."""
    input:
        lambda wildcards: reports.judge_inputs(study, "robustness"),
    output:
        findings="results/replication/parts/robustness.json",
        pictures=report(
            directory("results/replication/pictures/robustness"),
            patterns=["{picture,[^/]+}.png"],
            caption="../report/readings.rst",
            category="Replication",
            subcategory="robustness",
            labels={"picture": "{picture}"},
        ),
        table="results/replication/robustness.csv",
        fresh_table="results/replication/best_reading.csv",
        overlay="results/replication/best_reading.yaml",
        recipe="results/recipes/robustness.part",
    log:
        "results/logs/judge/robustness.log",
    threads: lambda wildcards: reports.readings_cores(study)
    resources:
        **requests.on_cluster(lambda wildcards: reports.readings_need(study)),
    run:
        reports.judge_readings(study, threads, output, log[0])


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
        reports.page(study, output, log[0])
