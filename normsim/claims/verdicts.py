"""From the statuses of a claim's checks to its verdict."""

from collections.abc import Iterable

PASS, FAIL, OPEN = "passes", "fails", "undecided"
HOLDS, IN_PART, DOES_NOT_HOLD, UNDECIDED = VERDICTS = (
    "holds",
    "holds in part",
    "does not hold",
    "undecided",
)


def verdict(statuses: Iterable[str]) -> str:
    found = set(statuses)
    if FAIL in found:
        return IN_PART if PASS in found else DOES_NOT_HOLD
    return HOLDS if found == {PASS} else UNDECIDED
