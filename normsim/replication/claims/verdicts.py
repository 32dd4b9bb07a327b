"""Names the status of a check, the verdict under one reading and the conclusion over all."""

from collections.abc import Iterable

PASS, FAIL, OPEN = "passes", "fails", "undecided"
HOLDS, IN_PART, DOES_NOT_HOLD, UNDECIDED = VERDICTS = (
    "holds",
    "holds in part",
    "does not hold",
    "undecided",
)
FAILING = {IN_PART, DOES_NOT_HOLD}  # a check fails, so the claim is not true as it stands
ALWAYS, NEVER, DEPENDS = "holds under every reading", "holds under none", "depends"
CONCLUSIONS = (ALWAYS, NEVER, DEPENDS, UNDECIDED)
FEWEST_REPLICATES = 5  # with fewer, a bootstrap interval is unreliable and nothing is decided


def verdict(statuses: Iterable[str]) -> str:
    """Return the verdict on a claim whose checks have these statuses."""
    found = set(statuses)
    if FAIL in found:
        return IN_PART if PASS in found else DOES_NOT_HOLD
    return HOLDS if found == {PASS} else UNDECIDED
