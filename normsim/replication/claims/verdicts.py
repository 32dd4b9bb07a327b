"""The words of judgement, and the way from the statuses of a claim's checks to its verdict."""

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
CLASSES = (ALWAYS, NEVER, DEPENDS, UNDECIDED)
FEWEST_REPLICATES = 5  # a bootstrap of fewer says too little about their spread


def verdict(statuses: Iterable[str]) -> str:
    found = set(statuses)
    if FAIL in found:
        return IN_PART if PASS in found else DOES_NOT_HOLD
    return HOLDS if found == {PASS} else UNDECIDED
