"""Gives each status, verdict and conclusion its colour, for the page and for the pictures."""

from normsim.replication.claims import verdicts

GREEN, YELLOW, RED, GREY = "#a9d8a9", "#fbdf93", "#ee9a90", "#ececec"

COLOURS = {
    verdicts.PASS: GREEN,
    verdicts.FAIL: RED,
    verdicts.HOLDS: GREEN,
    verdicts.IN_PART: YELLOW,
    verdicts.DOES_NOT_HOLD: RED,
    verdicts.UNDECIDED: GREY,
    verdicts.ALWAYS: GREEN,
    verdicts.AT_BEST_IN_PART: YELLOW,
    verdicts.NEVER: RED,
    # A conclusion that leaves some readings undecided gets a paler shade of its colour.
    verdicts.HOLDS_WHERE_DECIDED: "#dcf0dc",
    verdicts.IN_PART_WHERE_DECIDED: "#fdf2d0",
    verdicts.FAILS_WHERE_DECIDED: "#f9d9d5",
    verdicts.DEPENDS: "#cfe0f5",
    verdicts.STILL_OPEN: GREY,
}
