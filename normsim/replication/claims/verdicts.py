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

ALWAYS = "holds under every reading"
HOLDS_WHERE_DECIDED = "holds wherever it could be decided"
DEPENDS = "depends on the reading"
STILL_OPEN = "open"
AT_BEST_IN_PART = "holds at best in part"
IN_PART_WHERE_DECIDED = "holds at best in part wherever it could be decided"
FAILS_WHERE_DECIDED = "fails wherever it could be decided"
NEVER = "fails under every reading"
# The conclusions, from the best for a claim to the worst, and what each means.
CONCLUSIONS = {
    ALWAYS: "Every verdict is “holds”.",
    HOLDS_WHERE_DECIDED: "It holds under some readings, and is undecided under the rest.",
    DEPENDS: "It clearly holds under one reading, and clearly fails, wholly or in part, under "
    "another.",
    STILL_OPEN: "No reading decides it. Or it holds under some and fails under others, but not "
    "clearly enough to rule out chance.",
    AT_BEST_IN_PART: "It holds in part under some or all readings, and fails outright under "
    "the rest.",
    IN_PART_WHERE_DECIDED: "It holds in part under some readings and fully under none, but some "
    "leave it undecided.",
    FAILS_WHERE_DECIDED: "It does not hold under some readings, and is undecided under the rest.",
    NEVER: "Every verdict is “does not hold”.",
}

FEWEST_REPLICATES = 5  # with fewer, a bootstrap interval is unreliable and nothing is decided


def verdict(statuses: Iterable[str]) -> str:
    """Return the verdict on a claim whose checks have these statuses."""
    found = set(statuses)
    if FAIL in found:
        return IN_PART if PASS in found else DOES_NOT_HOLD
    return HOLDS if found == {PASS} else UNDECIDED
