"""The finished parts as one self-contained page, and as a CSV of verdicts."""

import base64
import csv
import io
import json
import math
from collections import Counter
from pathlib import Path
from typing import Any

import jinja2

from normsim.claims.verdicts import VERDICTS
from normsim.results.files import write_bytes

FOLDER = Path("results/replication")
COLUMNS = ("claim", "degree_reading", "verdict", "estimate", "low", "high")
Findings = dict[str, Any]


def read_parts(parts: list[str], folder: Path = FOLDER) -> dict[str, Findings]:
    return {part: json.loads((folder / "parts" / f"{part}.json").read_bytes()) for part in parts}


def write_page(parts: dict[str, Findings], path: Path) -> None:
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
    templates.filters |= {"embedded": embedded, "interval": interval, "tally": tally}
    write_bytes(path, templates.get_template("page.html").render(parts=parts).encode())


def write_verdicts(parts: dict[str, Findings], path: Path) -> None:
    """The numbers are those of the case that is worst for the claim."""
    text = io.StringIO()
    table = csv.writer(text, lineterminator="\n")
    table.writerow(COLUMNS)
    for claim in (claim for part in parts.values() for claim in part["claims"]):
        for reading, judged in claim["readings"].items():
            numbers = [judged["deciding"][column] for column in COLUMNS[3:]]
            cells = [f"{number:.6g}" if math.isfinite(number) else "" for number in numbers]
            table.writerow([claim["name"], reading, judged["verdict"], *cells])
    write_bytes(path, text.getvalue().encode())


def interval(effect: dict[str, float]) -> str:
    if not math.isfinite(effect["estimate"]):
        return "no data"
    bounds = " [{low:z.3f}, {high:z.3f}]" if math.isfinite(effect["low"]) else ""
    return ("{estimate:z.3f}" + bounds).format(**effect).replace("-", "−")


def tally(claims: list[Findings], reading: str) -> str:
    """Claims that involve no filling factor count under either reading."""
    counts = Counter(
        (c["readings"].get(reading) or c["readings"]["any"])["verdict"] for c in claims
    )
    return ", ".join(f"{counts[verdict]} × {verdict}" for verdict in VERDICTS if counts[verdict])
