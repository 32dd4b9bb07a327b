"""Writes the finished parts of the report as one self-contained page, and their verdicts as CSV."""

import base64
import csv
import io
import json
import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import jinja2

from normsim.replication.claims.catalogue import CLAIMS
from normsim.replication.claims.verdicts import CONCLUSIONS, FEWEST_REPLICATES
from normsim.replication.report import wording
from normsim.replication.report.colours import COLOURS
from normsim.replication.report.wording import Findings
from normsim.results.files import write_bytes

FOLDER = Path("results/replication")
NUMBERS = ("estimate", "low", "high")
VERDICT_COLUMNS = ("verdict", *NUMBERS)
# The functions that the templates call as filters.
FILTERS = (
    *(wording.by_conclusion, wording.dependence, wording.headline, wording.interval),
    *(wording.judged_under, wording.published, wording.scores, wording.tally),
    wording.verdict_counts,
)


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
    templates.filters |= {each.__name__: each for each in (embedded, *FILTERS)}
    templates.globals |= {
        "colours": COLOURS,
        "meanings": CONCLUSIONS,
        "fewest_replicates": FEWEST_REPLICATES,
    }
    write_bytes(path, templates.get_template("page.html").render(parts=parts).encode())


def write_verdicts(parts: dict[str, Findings], path: Path) -> None:
    """Write claims.csv, which has a row for each claim and reading of the number of neighbours."""
    rows = [
        {"claim": claim["name"], "degree_reading": reading} | verdict_columns(judged)
        for part, found in parts.items()
        if part in CLAIMS  # the other parts write tables of their own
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
