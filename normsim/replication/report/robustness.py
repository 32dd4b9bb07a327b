"""Judges the paper's claims under every reading, and writes the report's part `robustness`."""

import json
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from normsim.experiments.readings import QUORUM, QUORUMS
from normsim.replication.claims.catalogue import CLAIMS
from normsim.replication.claims.claim import ANY_READING, Claim, Datasets
from normsim.replication.claims.experiments import QUORUM_FIGURE
from normsim.replication.claims.robustness import (
    OUR_READING,
    Cell,
    Reading,
    best_reading,
    choices_in,
    conclude,
    joint_readings,
    judge_all_readings,
    judgement_under,
)
from normsim.replication.claims.verdicts import HOLDS
from normsim.replication.report.page import VERDICT_COLUMNS, verdict_columns, write_table
from normsim.replication.report.parts import (
    SCREEN_DPI,
    describe_claim,
    describe_judgement,
    run_settings,
)
from normsim.replication.report.verdict_grid import verdict_grid
from normsim.replication.report.wording import Findings
from normsim.results.files import write_bytes

PAPER = CLAIMS["replication"]


class Outputs(NamedTuple):
    """Holds the paths that this part writes."""

    findings: Path
    pictures: Path
    table: Path
    fresh_table: Path
    overlay: Path


def find(
    datasets: Datasets, on_fresh_seed: Callable[[Reading], Datasets], check_stop: Callable[[], None]
) -> Findings:
    """Judge every claim under every reading, and again under the best one on a fresh seed.

    `on_fresh_seed` takes a reading and returns new runs of it. `check_stop` is called between
    steps, and raises an exception if the work should end.
    """
    choices, run = choices_in(datasets), run_settings(datasets[f"{QUORUM_FIGURE}_all_readings"])
    cells: dict[Claim, list[Cell]] = {claim: [] for claim in PAPER}
    for claim in PAPER:
        for cell in judge_all_readings(claim, choices, datasets):
            check_stop()
            cells[claim].append(cell)

    readings = joint_readings(choices)
    counted = [each for claim, each in cells.items() if not claim.ours]
    best = best_reading(readings, counted)
    fresh, alone = on_fresh_seed(best), {key: [value] for key, value in best.items()}
    ours = {key: OUR_READING[key] for key in choices}
    return {
        "run": run | {"fresh_seed": run_settings(fresh[f"{QUORUM_FIGURE}_all_readings"])["seed"]},
        "choices": choices,
        "scores": [
            {
                "reading": reading,
                "verdicts": Counter(judgement_under(reading, each).verdict for each in counted),
            }
            for reading in readings
        ],
        "best": best,
        "ours": ours if ours in readings else None,
        "claims": [
            _claim_findings(claim, cells[claim])
            | {"fresh": _describe_cell(*judge_all_readings(claim, alone, fresh))}
            for claim in PAPER
        ],
    }


def _claim_findings(claim: Claim, cells: list[Cell]) -> Findings:
    """Return a claim with its conclusion and its verdict under each reading, for the JSON.

    `depends_on` has two counts for each value of each choice that matters: the readings with that
    value under which the claim holds, and all readings with that value.
    """
    name, depends_on = conclude(cells)
    holding: dict[str, dict[Any, list[bool]]] = {choice: {} for choice in depends_on}
    for reading, judgement in cells:
        for choice, values in holding.items():
            values.setdefault(str(reading[choice]), []).append(judgement.verdict == HOLDS)
    return describe_claim(claim) | {
        "conclusion": name,
        "depends_on": {
            choice: {value: [sum(each), len(each)] for value, each in values.items()}
            for choice, values in holding.items()
        },
        "cells": list(map(_describe_cell, cells)),
    }


def _describe_cell(cell: Cell) -> Findings:
    """Return a reading, with the verdict under it and the check that is worst for the claim."""
    return {"reading": cell.reading} | describe_judgement(cell.judgement)


def write(found: Findings, outputs: Outputs) -> None:
    """Write the findings as JSON, two tables, the picture and the best reading's overlay."""
    columns = ["claim", *found["choices"], *VERDICT_COLUMNS]

    def row(claim: Findings, cell: Findings) -> Findings:
        reading = dict.fromkeys(found["choices"], ANY_READING) | cell["reading"]
        about_claim = {"claim": claim["name"], "conclusion": claim["conclusion"]}
        return about_claim | reading | verdict_columns(cell)

    rows = (row(claim, cell) for claim in found["claims"] for cell in claim["cells"])
    write_table([*columns, "conclusion"], rows, outputs.table)
    fresh_rows = (row(claim, claim["fresh"]) for claim in found["claims"])
    write_table(columns, fresh_rows, outputs.fresh_table)
    write_bytes(outputs.overlay, overlay(found["best"]).encode())
    picture = verdict_grid(found)
    write_bytes(outputs.pictures / "readings.png", picture.render("png", SCREEN_DPI))
    picture.save(outputs.pictures / "readings.pdf")
    write_bytes(outputs.findings, json.dumps(found, indent=1).encode())


def overlay(reading: Reading) -> str:
    """Return the text of a config file that makes the workflow use this reading."""
    values = {key: value for key, value in reading.items() if key != QUORUM}
    if reading[QUORUM] != OUR_READING[QUORUM]:
        values["experiments"] = {QUORUM_FIGURE: {"sweep": {"enforcers": QUORUMS[reading[QUORUM]]}}}
    return (
        "# The reading under which most of the paper's claims hold. `snakemake robustness` picked\n"
        "# it for that score, which does not show that the paper used it.\n"
        "# Give this file to --configfile.\n"
    ) + yaml.safe_dump(values, sort_keys=False)
