"""The report's part on all joint readings: its findings, tables, picture and overlay."""

import json
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from normsim.experiments.readings import QUORUM, QUORUMS
from normsim.replication.claims.catalogue import CLAIMS
from normsim.replication.claims.claim import ANY_READING, Claim, Datasets
from normsim.replication.claims.experiments import WITH_QUORUMS
from normsim.replication.claims.robustness import (
    OURS,
    Cell,
    Reading,
    best_reading,
    choices_in,
    classify,
    joint_readings,
    judged,
    under,
)
from normsim.replication.claims.verdicts import HOLDS
from normsim.replication.report.page import Findings, write_table
from normsim.replication.report.parts import SCREEN_DPI, about, run_of, summary
from normsim.replication.report.verdict_grid import verdict_grid
from normsim.results.files import write_bytes

PAPER = CLAIMS["replication"]


class Outputs(NamedTuple):
    findings: Path
    pictures: Path
    table: Path
    fresh_table: Path
    overlay: Path


def find(
    datasets: Datasets, on_fresh_seed: Callable[[Reading], Datasets], pause: Callable[[], None]
) -> Findings:
    """`on_fresh_seed` gives new runs of one reading. `pause` may raise, to stop the work."""
    choices, run = choices_in(datasets), run_of(datasets[f"{WITH_QUORUMS}_all_readings"])
    cells: dict[Claim, list[Cell]] = {claim: [] for claim in PAPER}
    for claim in PAPER:
        for cell in judged(claim, choices, datasets):
            pause()
            cells[claim].append(cell)

    readings = joint_readings(choices)
    counted = [each for claim, each in cells.items() if not claim.ours]
    best = best_reading(readings, counted)
    fresh, alone = on_fresh_seed(best), {key: [value] for key, value in best.items()}
    ours = {key: OURS[key] for key in choices}
    return {
        "run": run | {"fresh_seed": run_of(fresh[f"{WITH_QUORUMS}_all_readings"])["seed"]},
        "choices": choices,
        "scores": [
            {
                "reading": reading,
                "verdicts": Counter(under(reading, each).verdict for each in counted),
            }
            for reading in readings
        ],
        "best": best,
        "ours": ours if ours in readings else None,
        "claims": [
            _claim(claim, cells[claim]) | {"fresh": _cell(*judged(claim, alone, fresh))}
            for claim in PAPER
        ],
    }


def _claim(claim: Claim, cells: list[Cell]) -> Findings:
    name, depends_on = classify(cells)
    holding: dict[str, dict[Any, list[bool]]] = {choice: {} for choice in depends_on}
    for reading, judgement in cells:
        for choice, values in holding.items():
            values.setdefault(str(reading[choice]), []).append(judgement.verdict == HOLDS)
    return about(claim) | {
        "class": name,
        "depends_on": {
            choice: {value: [sum(each), len(each)] for value, each in values.items()}
            for choice, values in holding.items()
        },
        "cells": list(map(_cell, cells)),
    }


def _cell(cell: Cell) -> Findings:
    return {"reading": cell.reading} | summary(cell.judgement)


def write(found: Findings, outputs: Outputs) -> None:
    def table(path: Path, cells_of: Callable[[Findings], list[Findings]]) -> None:
        choices = list(found["choices"])
        rows = (
            ([claim["name"], *(cell["reading"].get(key, ANY_READING) for key in choices)], cell)
            for claim in found["claims"]
            for cell in cells_of(claim)
        )
        write_table(["claim", *choices], rows, path)

    table(outputs.table, lambda claim: claim["cells"])
    table(outputs.fresh_table, lambda claim: [claim["fresh"]])
    write_bytes(outputs.overlay, overlay(found["best"]).encode())
    picture = verdict_grid(found)
    write_bytes(outputs.pictures / "readings.png", picture.render("png", SCREEN_DPI))
    picture.save(outputs.pictures / "readings.pdf")
    write_bytes(outputs.findings, json.dumps(found, indent=1).encode())


def overlay(reading: Reading) -> str:
    values = {key: value for key, value in reading.items() if key != QUORUM}
    if reading[QUORUM] != OURS[QUORUM]:
        values["experiments"] = {WITH_QUORUMS: {"sweep": {"enforcers": QUORUMS[reading[QUORUM]]}}}
    return (
        "# The reading under which most of the paper's claims hold. `snakemake robustness` picked\n"
        "# it for that score, which does not show that the paper used it. For --configfile.\n"
    ) + yaml.safe_dump(values, sort_keys=False)
