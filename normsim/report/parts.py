"""One part of the report: its verdicts as JSON, and its pictures."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

from normsim.claims.catalogue import CLAIMS
from normsim.claims.checks import Outcome
from normsim.claims.claim import Claim, Datasets, Evidence, Judgement
from normsim.claims.sensitivity import alternatives
from normsim.claims.verdicts import FAIL, PASS
from normsim.report import axelrod_views, paper_views
from normsim.report.effects import effects_picture
from normsim.results.files import write_bytes

VIEWS = {"replication": paper_views.views, "axelrod": axelrod_views.views}
SCREEN_DPI = 130


def write_part(
    part: str, datasets: Datasets, findings: Path, pictures: Path, pause: Callable[[], None]
) -> None:
    """`pause` is called between steps. It may raise, to stop the work."""
    found: dict[str, Any] = {"claims": [], "views": [], "run": _run(part, datasets)}
    for claim in CLAIMS[part]:
        pause()
        judged = {reading: claim.judge(Evidence(datasets, reading)) for reading in claim.readings}
        found["claims"].append(_claim(claim, judged, datasets if part == "replication" else None))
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


def _run(part: str, datasets: Datasets) -> dict[str, Any]:
    main = datasets["figure1_readings" if part == "replication" else "axelrod_long"]
    keys = ("agents", "generations", "replicates", "seed", "normsim_version", "engine_fingerprint")
    run = {key: str(main.attrs[key]) for key in keys}
    if part != "replication":
        return run
    varied = datasets["figure1_lengths"]
    return run | {
        "lengths": varied.generations.values.tolist(),
        "length_replicates": len(varied.replicate),
    }


def _claim(claim: Claim, judged: dict[str, Judgement], varied: Datasets | None) -> dict[str, Any]:
    readings = {}
    for reading, judgement in judged.items():
        readings[reading] = {
            "verdict": judgement.verdict,
            "deciding": _outcome(judgement.deciding),
            "checks": list(map(_outcome, judgement.outcomes)),
        }
        if varied:
            readings[reading] |= run_length_dependence(claim, reading, varied)
    about = {key: getattr(claim, key) for key in ("name", "group", "source", "words", "picture")}
    return about | {"readings": readings}


def run_length_dependence(claim: Claim, reading: str, datasets: Datasets) -> dict[str, Any]:
    """A claim depends on run length if one of its checks passes at one and fails at another."""
    lengths = range(datasets["figure1_lengths"].sizes["generations"])
    judged = [claim.judge(Evidence(datasets, reading, length)) for length in lengths]
    per_check = zip(
        *([outcome.status for outcome in each.outcomes] for each in judged), strict=True
    )
    return {
        "by_length": [each.verdict for each in judged],
        "depends_on_length": any({PASS, FAIL} <= set(statuses) for statuses in per_check),
    }


def _outcome(outcome: Outcome) -> dict[str, Any]:
    return {
        "what": outcome.what,
        "needed": str(outcome.needed),
        "status": outcome.status,
        "cases": len(outcome.effects),
        "passing": sum(outcome.status_of(effect) == PASS for effect in outcome.effects),
        **outcome.worst._asdict(),
    }
