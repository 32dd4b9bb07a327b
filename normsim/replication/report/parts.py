"""One part of the report: its verdicts as JSON, and its pictures."""

import json
from collections.abc import Callable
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
from normsim.results.files import write_bytes

VIEWS = {"replication": paper_views.views, "axelrod": axelrod_views.views}
SCREEN_DPI = 130


def write_part(
    part: str, datasets: Datasets, findings: Path, pictures: Path, pause: Callable[[], None]
) -> None:
    """`pause` is called between steps. It may raise, to stop the work."""
    main = datasets["figure1_readings" if part == "replication" else "axelrod_long"]
    found: dict[str, Any] = {"claims": [], "views": [], "run": run_of(main)}
    for claim in CLAIMS[part]:
        pause()
        judged = {reading: claim.judge(Evidence(datasets, reading)) for reading in claim.readings}
        found["claims"].append(_claim(claim, judged))
        picture = effects_picture(judged).render("png", SCREEN_DPI)
        write_bytes(pictures / "effects" / f"{claim.name}.png", picture)
    for view in VIEWS[part](datasets):
        for name, canvas in view.canvases.items():
            pause()
            write_bytes(pictures / f"{name}.png", canvas.render("png", SCREEN_DPI))
            if view.for_print:
                canvas.save(pictures / f"{name}.pdf")
        found["views"].append({**view._asdict(), "canvases": list(view.canvases)})
    if part == "replication":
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


def _claim(claim: Claim, judged: dict[str, Judgement]) -> dict[str, Any]:
    readings = {
        reading: summary(judgement) | {"checks": list(map(_outcome, judgement.outcomes))}
        for reading, judgement in judged.items()
    }
    return about(claim) | {"readings": readings}


def about(claim: Claim) -> dict[str, Any]:
    keys = ("name", "group", "source", "words", "picture", "ours")
    return {key: getattr(claim, key) for key in keys}


def summary(judgement: Judgement) -> dict[str, Any]:
    return {"verdict": judgement.verdict, "deciding": _outcome(judgement.deciding)}


def run_of(dataset: xr.Dataset) -> dict[str, str]:
    keys = ("agents", "generations", "replicates", "seed", "normsim_version", "engine_fingerprint")
    return {key: str(dataset.attrs[key]) for key in keys if key in dataset.attrs}


def _outcome(outcome: Outcome) -> dict[str, Any]:
    return {
        "what": outcome.what,
        "needed": str(outcome.needed),
        "status": outcome.status,
        "cases": len(outcome.effects),
        "passing": sum(outcome.status_of(effect) == PASS for effect in outcome.effects),
        **outcome.worst._asdict(),
    }
