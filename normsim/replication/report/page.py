"""Writes the finished parts of the report as one self-contained page, and their verdicts as CSV."""

import base64
import csv
import io
import json
import math
from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import jinja2

from normsim.replication.claims.verdicts import CONCLUSIONS, HOLDS, VERDICTS
from normsim.replication.report.colours import COLOURS
from normsim.results.files import write_bytes

FOLDER = Path("results/replication")
NUMBERS = ("estimate", "low", "high")
VERDICT_COLUMNS = ("verdict", *NUMBERS)
Findings = dict[str, Any]  # what a part stores as JSON, or a piece of that such as one claim


def read_parts(parts: list[str], folder: Path = FOLDER) -> dict[str, Findings]:
    """Read the stored findings of these parts of the report."""
    return {part: json.loads((folder / "parts" / f"{part}.json").read_bytes()) for part in parts}


def write_page(parts: dict[str, Findings], path: Path) -> None:
    """Write the HTML page. Pictures are embedded, so that the one file can be passed on."""

    def embedded(name: str, part: str) -> str:
        picture = (path.parent / "pictures" / part / f"{name}.png").read_bytes()
        return "data:image/png;base64," + base64.b64encode(picture).decode()

    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    filters = (embedded, interval, tally, conclusion_tally, verdict_counts, scores)
    templates.filters |= {each.__name__: each for each in filters}
    templates.globals |= {"colours": COLOURS, "meanings": CONCLUSIONS}
    write_bytes(path, templates.get_template("page.html").render(parts=parts).encode())


def write_verdicts(parts: dict[str, Findings], path: Path) -> None:
    """Write claims.csv, which has a row for each claim and reading of the number of neighbours."""
    rows = [
        {"claim": claim["name"], "degree_reading": reading} | verdict_columns(judged)
        for part, found in parts.items()
        if part != "robustness"  # that part writes robustness.csv
        for claim in found["claims"]
        for reading, judged in claim["readings"].items()
    ]
    write_table(["claim", "degree_reading", *VERDICT_COLUMNS], rows, path)


def verdict_columns(judged: Findings) -> dict[str, str]:
    """Return a verdict for a CSV, with the estimate and interval that are worst for the claim."""
    numbers = {column: judged["deciding"][column] for column in NUMBERS}
    texts = {column: f"{x:.6g}" if math.isfinite(x) else "" for column, x in numbers.items()}
    return {"verdict": judged["verdict"]} | texts


def write_table(columns: list[str], rows: Iterable[Mapping[str, Any]], path: Path) -> None:
    """Write these columns of the rows as a CSV."""
    text = io.StringIO()
    table = csv.DictWriter(text, columns, extrasaction="ignore", lineterminator="\n")
    table.writeheader()
    table.writerows(rows)
    write_bytes(path, text.getvalue().encode())


def interval(effect: dict[str, float]) -> str:
    """Format an effect as "estimate [low, high]"."""
    if not math.isfinite(effect["estimate"]):
        return "no data"
    bounds = " [{low:z.3f}, {high:z.3f}]" if math.isfinite(effect["low"]) else ""
    return ("{estimate:z.3f}" + bounds).format(**effect).replace("-", "−")


def counted(words: Iterable[str] | Mapping[str, int], order: Iterable[str] = VERDICTS) -> str:
    """Count how often each word occurs, and return a text such as "3 × holds, 1 × undecided"."""
    counts = Counter(words)
    return ", ".join(f"{counts[word]} × {word}" for word in order if counts[word])


def published(claims: list[Findings]) -> list[Findings]:
    """Return the claims that a publication makes, leaving out our own additions."""
    return [claim for claim in claims if not claim["ours"]]


def tally(claims: list[Findings], reading: str) -> str:
    """Count the verdicts under one reading of the number of neighbours.

    A claim that this choice does not affect is counted under either reading.
    """
    readings = (claim["readings"] for claim in published(claims))
    return counted((each.get(reading) or each["any"])["verdict"] for each in readings)


def conclusion_tally(claims: list[Findings]) -> str:
    """Count the conclusions on the published claims."""
    return counted((claim["conclusion"] for claim in published(claims)), CONCLUSIONS)


def conclusion_text(claim: Findings) -> str:
    """Return a claim's conclusion, naming the choices that it depends on, if any."""
    choices = ", ".join(claim["depends_on"])
    return f"depends on {choices}" if choices else claim["conclusion"]


def verdict_counts(claim: Findings) -> list[str]:
    """Return a line that counts a claim's verdicts, and one for each choice that it depends on."""
    return [counted(cell["verdict"] for cell in claim["cells"])] + [
        f"{choice}: holds under "
        + ", ".join(f"{held} of {of} with {value}" for value, (held, of) in values.items())
        for choice, values in claim["depends_on"].items()
    ]


def spelt_out(reading: Mapping[str, Any]) -> str:
    """Format a reading as "mutation step, generations 500"."""
    return ", ".join(f"{choice} {value}" for choice, value in reading.items())


def verdicts_under(found: Findings, reading: Mapping[str, Any]) -> dict[str, int]:
    """Return how many of the paper's claims get each verdict under one reading."""
    return next(score["verdicts"] for score in found["scores"] if score["reading"] == reading)


def scores(found: Findings) -> dict[str, str]:
    """Count the verdicts under the best reading, under it on a fresh seed, and under ours."""
    best = verdicts_under(found, found["best"])
    tied = sum(score["verdicts"].get(HOLDS) == best.get(HOLDS) for score in found["scores"]) - 1
    fresh = counted(claim["fresh"]["verdict"] for claim in published(found["claims"]))
    lines = {
        f"The best reading ({spelt_out(found['best'])})": counted(best)
        + (f"; as many hold under {tied} of the other readings" if tied else ""),
        f"The same on the fresh seed {found['run']['fresh_seed']}": fresh,
    }
    if ours := found["ours"]:
        lines[f"Our reading ({spelt_out(ours)})"] = counted(verdicts_under(found, ours))
    return lines
