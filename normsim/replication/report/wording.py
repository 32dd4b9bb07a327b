"""Puts findings into words, for the report's page and for the generated blocks of the docs."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

from normsim.parameters.stated import listed
from normsim.replication.claims import verdicts
from normsim.replication.claims.claim import ANY_READING
from normsim.replication.claims.verdicts import CONCLUSIONS, HOLDS, VERDICTS

Findings = dict[str, Any]  # what a part stores as JSON, or a piece of that such as one claim

# What is said of one claim, and of several.
VERDICT_PHRASES = {
    HOLDS: ("holds", "hold"),
    verdicts.IN_PART: ("holds in part", "hold in part"),
    verdicts.DOES_NOT_HOLD: ("does not hold", "do not hold"),
    verdicts.UNDECIDED: ("is undecided", "are undecided"),
}
HEADLINE_PHRASES = {
    (verdicts.ALWAYS, verdicts.HOLDS_WHERE_DECIDED): (
        "holds under every reading that decides it",
        "hold under every reading that decides them",
    ),
    (verdicts.DEPENDS,): ("depends on the reading", "depend on the reading"),
    (verdicts.AT_BEST_IN_PART, verdicts.IN_PART_WHERE_DECIDED): (
        "holds at best in part where decided",
        "hold at best in part where decided",
    ),
    (verdicts.FAILS_WHERE_DECIDED, verdicts.NEVER): (
        "fails under every reading that decides it",
        "fail under every reading that decides them",
    ),
    (verdicts.STILL_OPEN,): ("is open", "are open"),
}


def interval(effect: dict[str, float]) -> str:
    """Format an effect as "estimate [low, high]"."""
    if not math.isfinite(effect["estimate"]):
        return "no data"
    bounds = " [{low:z.3f}, {high:z.3f}]" if math.isfinite(effect["low"]) else ""
    return ("{estimate:z.3f}" + bounds).format(**effect).replace("-", "−")


def spelt_out(reading: Mapping[str, Any]) -> str:
    """Format a reading as "mutation step, generations 500"."""
    return ", ".join(f"{choice} {value}" for choice, value in reading.items())


def _counted(counts: Iterable[tuple[int, tuple[str, str]]]) -> str:
    """Join counts and their phrases as "3 hold and 1 is undecided", leaving out zeros."""
    return listed(f"{n} {one if n == 1 else several}" for n, (one, several) in counts if n)


def counted_verdicts(found: Iterable[str] | Mapping[str, int]) -> str:
    """Say how often each verdict occurs, as in "3 hold and 1 is undecided"."""
    counts = Counter(found)
    return _counted((counts[verdict], VERDICT_PHRASES[verdict]) for verdict in VERDICTS)


def published(claims: list[Findings]) -> list[Findings]:
    """Return the claims that a publication makes, leaving out our own additions."""
    return [claim for claim in claims if not claim["ours"]]


def judged_under(claim: Findings, degree_reading: str) -> Findings:
    """Return a claim's judgement for one number of neighbours, or its only judgement."""
    return claim["readings"].get(degree_reading) or claim["readings"][ANY_READING]


def tally(claims: list[Findings], degree_reading: str) -> str:
    """Say how many published claims get each verdict under one number of neighbours."""
    return counted_verdicts(judged_under(c, degree_reading)["verdict"] for c in published(claims))


def by_conclusion(claims: list[Findings]) -> dict[str, list[Findings]]:
    """Group the published claims by their conclusion, from the best to the worst."""
    groups = {n: [c for c in published(claims) if c["conclusion"] == n] for n in CONCLUSIONS}
    return {name: members for name, members in groups.items() if members}


def headline(claims: list[Findings]) -> str:
    """Sum up the conclusions on the paper's claims in one sentence."""
    counts = Counter(claim["conclusion"] for claim in published(claims))
    summary = _counted(
        (sum(counts[name] for name in names), phrases)
        for names, phrases in HEADLINE_PHRASES.items()
    )
    return f"Of the paper's {counts.total()} claims, {summary}."


def conclusion_text(claim: Findings) -> str:
    """Return a claim's conclusion, naming the choices that it depends on, if any."""
    choices = ", ".join(claim["depends_on"])
    return f"depends on {choices}" if choices else claim["conclusion"]


def verdict_counts(claim: Findings) -> str:
    """Say under how many readings a claim gets each verdict."""
    counts = Counter(cell["verdict"] for cell in claim["cells"])
    each = (f"{VERDICT_PHRASES[v][0]} under {counts[v]}" for v in VERDICTS if counts[v])
    return f"Of {counts.total()} readings, it {listed(each)}."


def dependence(claim: Findings) -> list[str]:
    """Say for each choice that a claim depends on how often it holds with each value."""
    return [
        f"{choice}: holds under "
        + ", ".join(f"{held} of {of} with {value}" for value, (held, of) in values.items())
        for choice, values in claim["depends_on"].items()
    ]


def verdicts_under(found: Findings, reading: Mapping[str, Any]) -> dict[str, int]:
    """Return how many of the paper's claims get each verdict under one reading."""
    return next(score["verdicts"] for score in found["scores"] if score["reading"] == reading)


def scores(found: Findings) -> dict[str, str]:
    """Count the verdicts under the best reading, under it on a fresh seed, and under ours."""
    best = verdicts_under(found, found["best"])
    tied = sum(score["verdicts"].get(HOLDS) == best.get(HOLDS) for score in found["scores"]) - 1
    fresh = counted_verdicts(claim["fresh"]["verdict"] for claim in published(found["claims"]))
    lines = {
        f"The best reading ({spelt_out(found['best'])})": counted_verdicts(best)
        + (f"; as many hold under {tied} of the other readings" if tied else ""),
        f"The same reading on the fresh seed {found['run']['fresh_seed']}": fresh,
    }
    if ours := found["ours"]:
        lines[f"Our reading ({spelt_out(ours)})"] = counted_verdicts(verdicts_under(found, ours))
    return lines
