"""Judges and plots the report's parts `replication` and `axelrod`."""

import json
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import xarray as xr

from normsim.replication.claims.catalogue import CLAIMS
from normsim.replication.claims.checks import Outcome
from normsim.replication.claims.claim import Claim, Datasets, Evidence, Judgement
from normsim.replication.claims.sensitivity import alternatives
from normsim.replication.claims.verdicts import PASS
from normsim.replication.report import axelrod_views, paper_views
from normsim.replication.report.effects import effects_picture
from normsim.replication.report.verdict_grid import degree_grid
from normsim.replication.report.view import View
from normsim.results.files import write_bytes

VIEWS = {"replication": paper_views.views, "axelrod": axelrod_views.views}
SCREEN_DPI = 130


def write_part(
    part: str, datasets: Datasets, findings: Path, pictures: Path, check_stop: Callable[[], None]
) -> None:
    """Judge a part's claims, and write its findings as JSON and its pictures.

    `check_stop` is called between steps. It raises an exception if the work should end.
    """
    main = datasets["figure1_readings" if part == "replication" else "axelrod_long"]
    found: dict[str, Any] = {"claims": [], "run": run_settings(main)}
    for claim in CLAIMS[part]:
        check_stop()
        judged = {
            reading: claim.judge(Evidence(datasets, reading)) for reading in claim.degree_readings
        }
        found["claims"].append(_claim_findings(claim, judged))
        picture = effects_picture(judged).render("png", SCREEN_DPI)
        write_bytes(pictures / "effects" / f"{claim.name}.png", picture)
    found["views"] = write_views(VIEWS[part](datasets), pictures, check_stop)
    if part == "replication":
        grid = degree_grid(found["claims"])
        write_bytes(pictures / "verdicts.png", grid.render("png", SCREEN_DPI))
        found["sensitivity"] = [
            {
                "choice": other.choice,
                "words": other.words,
                "shifts": {
                    trait: shift._asdict() for trait, shift in other.largest_shifts().items()
                },
            }
            for other in alternatives(datasets)
        ]
    write_bytes(findings, json.dumps(found, indent=1).encode())


def write_views(
    views: Iterable[View], pictures: Path, check_stop: Callable[[], None]
) -> list[dict[str, Any]]:
    """Write the views' pictures, and return what the page needs to show them."""
    described = []
    for view in views:
        for name, canvas in view.canvases.items():
            check_stop()
            write_bytes(pictures / f"{name}.png", canvas.render("png", SCREEN_DPI))
            if view.for_print:
                canvas.save(pictures / f"{name}.pdf")
        described.append({**view._asdict(), "canvases": list(view.canvases)})
    return described


def _claim_findings(claim: Claim, judged: dict[str, Judgement]) -> dict[str, Any]:
    """Return a claim with its verdict and all its checks under each reading, for the JSON."""
    readings = {
        reading: describe_judgement(judgement)
        | {"checks": list(map(_describe_outcome, judgement.outcomes))}
        for reading, judgement in judged.items()
    }
    return describe_claim(claim) | {"readings": readings}


def describe_claim(claim: Claim) -> dict[str, Any]:
    """Return what the report says about a claim before it is judged."""
    keys = ("name", "group", "source", "words", "view", "ours")
    return {key: getattr(claim, key) for key in keys}


def describe_judgement(judgement: Judgement) -> dict[str, Any]:
    """Return the verdict, and the check that is worst for the claim."""
    return {"verdict": judgement.verdict, "deciding": _describe_outcome(judgement.deciding)}


def run_settings(dataset: xr.Dataset) -> dict[str, str]:
    """Return the size, seed and version of the run that made a dataset."""
    keys = ("agents", "generations", "replicates", "seed", "normsim_version", "engine_fingerprint")
    return {key: str(dataset.attrs[key]) for key in keys if key in dataset.attrs}


def _describe_outcome(outcome: Outcome) -> dict[str, Any]:
    """Return a check's status, how many of its cases pass, and its worst case."""
    return {
        "what": outcome.what,
        "needed": str(outcome.needed),
        "status": outcome.status,
        "cases": len(outcome.effects),
        "passing": sum(outcome.status_of(effect) == PASS for effect in outcome.effects),
        **outcome.worst._asdict(),
    }
