"""The finished parts as one self-contained page, and as a CSV of verdicts."""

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

from normsim.replication.claims.verdicts import CLASSES, HOLDS, VERDICTS
from normsim.results.files import write_bytes

FOLDER = Path("results/replication")
NUMBERS = ("estimate", "low", "high")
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
    filters = (embedded, interval, tally, class_tally, spread, scores)
    templates.filters |= {each.__name__: each for each in filters}
    write_bytes(path, templates.get_template("page.html").render(parts=parts).encode())


def write_verdicts(parts: dict[str, Findings], path: Path) -> None:
    rows = (
        ([claim["name"], reading], judged)
        for part, found in parts.items()
        if part != "robustness"  # which has its own table
        for claim in found["claims"]
        for reading, judged in claim["readings"].items()
    )
    write_table(["claim", "degree_reading"], rows, path)


def write_table(keys: list[str], rows: Iterable[tuple[list[Any], Findings]], path: Path) -> None:
    """After each row's keys come its verdict, and the case that is worst for the claim."""
    text = io.StringIO()
    table = csv.writer(text, lineterminator="\n")
    table.writerow([*keys, "verdict", *NUMBERS])
    for labels, judged in rows:
        numbers = [judged["deciding"][column] for column in NUMBERS]
        cells = [f"{number:.6g}" if math.isfinite(number) else "" for number in numbers]
        table.writerow([*labels, judged["verdict"], *cells])
    write_bytes(path, text.getvalue().encode())


def interval(effect: dict[str, float]) -> str:
    if not math.isfinite(effect["estimate"]):
        return "no data"
    bounds = " [{low:z.3f}, {high:z.3f}]" if math.isfinite(effect["low"]) else ""
    return ("{estimate:z.3f}" + bounds).format(**effect).replace("-", "−")


def counted(words: Iterable[str] | Mapping[str, int], order: Iterable[str] = VERDICTS) -> str:
    counts = Counter(words)
    return ", ".join(f"{counts[word]} × {word}" for word in order if counts[word])


def of_source(claims: list[Findings]) -> list[Findings]:
    """Without our own additions."""
    return [claim for claim in claims if not claim["ours"]]


def tally(claims: list[Findings], reading: str) -> str:
    """Claims that involve no filling factor count under either reading."""
    readings = (claim["readings"] for claim in of_source(claims))
    return counted((each.get(reading) or each["any"])["verdict"] for each in readings)


def class_tally(claims: list[Findings]) -> str:
    return counted((claim["class"] for claim in of_source(claims)), CLASSES)


def class_of(claim: Findings) -> str:
    choices = ", ".join(claim["depends_on"])
    return f"depends on {choices}" if choices else claim["class"]


def spread(claim: Findings) -> list[str]:
    """How the verdicts of all readings fall, and how they fall by each choice that matters."""
    return [counted(cell["verdict"] for cell in claim["cells"])] + [
        f"{choice}: holds under "
        + ", ".join(f"{held} of {of} with {value}" for value, (held, of) in values.items())
        for choice, values in claim["depends_on"].items()
    ]


def spelt_out(reading: Mapping[str, Any]) -> str:
    return ", ".join(f"{choice} {value}" for choice, value in reading.items())


def scores(found: Findings) -> dict[str, str]:
    """The verdicts under the best reading, on both seeds, and under ours."""
    under = {spelt_out(score["reading"]): score["verdicts"] for score in found["scores"]}
    best = under[spelt_out(found["best"])]
    tied = sum(each.get(HOLDS) == best.get(HOLDS) for each in under.values()) - 1
    fresh = counted(claim["fresh"]["verdict"] for claim in of_source(found["claims"]))
    lines = {
        f"The best reading ({spelt_out(found['best'])})": counted(best)
        + (f"; as many hold under {tied} of the other readings" if tied else ""),
        f"The same on the fresh seed {found['run']['fresh_seed']}": fresh,
    }
    if ours := found["ours"]:
        lines[f"Our reading ({spelt_out(ours)})"] = counted(under[spelt_out(ours)])
    return lines
