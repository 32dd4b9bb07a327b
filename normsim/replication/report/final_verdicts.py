"""Judges the paper's claims at final values, and writes the report's part `final_verdicts`."""

import json
from collections.abc import Callable
from pathlib import Path

from normsim.replication.claims.catalogue import CLAIMS
from normsim.replication.claims.claim import Claim, Datasets
from normsim.replication.claims.experiments import FIGURES
from normsim.replication.claims.final_values import EvidenceAtLength, comparison
from normsim.replication.report.page import VERDICT_COLUMNS, verdict_columns, write_table
from normsim.replication.report.paper_views import final_view
from normsim.replication.report.parts import (
    describe_claim,
    describe_judgement,
    run_settings,
    write_views,
)
from normsim.replication.report.wording import Findings
from normsim.results.files import write_bytes


def write(
    datasets: Datasets, findings: Path, pictures: Path, table: Path, check_stop: Callable[[], None]
) -> None:
    """Judge every claim at both lengths, and write the findings, the figures and the table.

    `check_stop` is called between steps. It raises an exception if the work should end.
    """
    claims = []
    for claim in CLAIMS["replication"]:
        check_stop()
        readings = {each: _at_both_lengths(claim, datasets, each) for each in claim.degree_readings}
        claims.append(describe_claim(claim) | {"readings": readings})
    views = (final_view(name, datasets[f"{name}_final_readings"]) for name in FIGURES)
    found = {
        "claims": claims,
        "views": write_views(views, pictures, check_stop),
        "run": run_settings(datasets["figure1_final_readings"]),
        "usual_run": run_settings(datasets["figure1_readings"]),
    }
    rows = (
        {"claim": claim["name"], "degree_reading": reading}
        | verdict_columns(judged)
        | {"usual_verdict": judged["usual"]["verdict"], "comparison": judged["comparison"]}
        for claim in claims
        for reading, judged in claim["readings"].items()
    )
    columns = ["claim", "degree_reading", *VERDICT_COLUMNS, "usual_verdict", "comparison"]
    write_table(columns, rows, table)
    write_bytes(findings, json.dumps(found, indent=1).encode())


def _at_both_lengths(claim: Claim, datasets: Datasets, reading: str) -> Findings:
    """Return a claim's judgement at final values, with the `usual` one and their `comparison`."""
    usual, final = (
        claim.judge(EvidenceAtLength(datasets, reading, final)) for final in (False, True)
    )
    return describe_judgement(final) | {
        "usual": describe_judgement(usual),
        "comparison": comparison(usual.verdict, final.verdict),
    }
