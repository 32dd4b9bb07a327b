"""Plots the grid of verdicts, which has a row for each claim and a column for each reading."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle

from normsim.experiments.readings import QUORUM
from normsim.plots.canvas import Canvas, style
from normsim.replication.claims.experiments import DEGREE_READINGS
from normsim.replication.claims.robustness import Reading, joint_readings
from normsim.replication.claims.verdicts import DOES_NOT_HOLD, HOLDS, IN_PART, UNDECIDED
from normsim.replication.report.colours import COLOURS
from normsim.replication.report.wording import Findings, conclusion_text, judged_under

# Each verdict has a sign as well as a colour, for grey print and for colour-blind readers.
SIGNS = {HOLDS: "✓", IN_PART: "◐", DOES_NOT_HOLD: "✗", UNDECIDED: "?"}
FONT_SIZE = 7.5
LETTER, ROW, LEGEND = 0.056, 0.19, 0.4  # inches: a letter's width, a row's and the legend's height
OUTLINES = {"ours": ("our reading", ":"), "best": ("reading that fits best", "-")}


class Row(NamedTuple):
    """Holds one row of the grid: its label, its verdicts and the remark to their right."""

    label: str
    verdicts: Sequence[str] = ()  # empty in a heading
    remark: str = ""
    remark_colour: str = "none"


def verdict_grid(found: Findings) -> Canvas:
    """Plot the verdict on each claim under each reading, and outline our reading and the best."""
    choices = {key: values for key, values in found["choices"].items() if key != QUORUM}
    columns, rows = joint_readings(choices), _rows(found)
    spans = {key: _spans(columns, key) for key in choices}
    cell = max(LETTER * (len(text) + 2) / span for each in spans.values() for text, _, span in each)
    left = LETTER * max(len(row.label) for row in rows) + 0.1
    right = LETTER * max(len(row.remark) for row in rows) + 0.45
    width = left + cell * len(columns) + right
    height = ROW * (len(choices) + len(rows) + 1) + LEGEND
    with style():
        canvas = Canvas(figsize=(width, height))
        box = left / width, LEGEND / height, cell * len(columns) / width, 1 - LEGEND / height
        ax = canvas.add_axes(box)
        ax.set(xlim=(0, len(columns)), ylim=(len(rows) + 0.5, -len(choices) - 0.5))
        ax.set_axis_off()
        for y, (key, each) in enumerate(spans.items(), -len(choices)):
            _write(ax, -0.2, y, key, "right", color="#555")
            for text, start, span in each:
                _write(ax, start + span / 2, y, text, "center")
                ax.hlines(y + 0.95, start + 0.1, start + span - 0.1, color="#999", linewidth=0.6)
        for y, row in enumerate(rows):
            _write(ax, -0.2, y, row.label, "right", weight="normal" if row.verdicts else "bold")
            shade = {"facecolor": row.remark_colour, "linewidth": 0, "pad": 1.8}
            _write(ax, len(columns) + 0.3, y, row.remark, "left", bbox=shade)
            for x, verdict in enumerate(row.verdicts):
                colour, sign = COLOURS[verdict], SIGNS[verdict]
                ax.add_patch(Rectangle((x, y), 1, 1, facecolor=colour, edgecolor="white"))
                _write(ax, x + 0.5, y, sign, "center", color="#333")
        handles = [
            Rectangle((0, 0), 1, 1, facecolor=COLOURS[verdict], label=f"{sign} {verdict}")
            for verdict, sign in SIGNS.items()
        ] + [_outline(ax, found, key, columns, len(rows)) for key in OUTLINES if found.get(key)]
        canvas.legend(handles=handles, loc="lower center", ncols=len(handles))
    return canvas


def degree_grid(claims: list[Findings]) -> Canvas:
    """Plot the same grid for the part `replication`, which varies only the number of neighbours."""
    choices = {"degree_reading": list(DEGREE_READINGS)}

    def cells(claim: Findings) -> list[Findings]:
        return [
            {"reading": reading} | judged_under(claim, reading["degree_reading"])
            for reading in joint_readings(choices)
        ]

    with_cells = [claim | {"cells": cells(claim)} for claim in claims]
    return verdict_grid({"choices": choices, "claims": with_cells})


def _remark(claim: Findings) -> tuple[str, str]:
    """Return the text and colour of a claim's conclusion. Only `robustness` gives it one."""
    if "conclusion" not in claim:
        return "", "none"
    return conclusion_text(claim), COLOURS[claim["conclusion"]]


def _rows(found: Findings) -> list[Row]:
    """Return a heading for each group and a row for each claim.

    A claim on Figure 3 gets a row for each reading of the quorum.
    """
    rows = []
    for group, claims in groupby(found["claims"], lambda claim: claim["group"]):
        rows.append(Row(group))
        for claim in claims:
            by_quorum: dict[str, list[str]] = {}
            for cell in claim["cells"]:
                by_quorum.setdefault(cell["reading"].get(QUORUM), []).append(cell["verdict"])
            remark = _remark(claim)
            for index, (quorum, verdicts) in enumerate(by_quorum.items()):
                words = "The same." if index else claim["words"]
                label = f"{words} ({quorum})" if quorum else words
                rows.append(Row(label, verdicts) if index else Row(label, verdicts, *remark))
    return rows


def _spans(columns: list[Reading], key: str) -> list[tuple[str, int, int]]:
    """Return the label, first column and width of each run of columns with one value of `key`."""
    runs = groupby(range(len(columns)), lambda column: columns[column][key])
    return [(str(value), (run := list(each))[0], len(run)) for value, each in runs]


def _outline(ax: Axes, found: Findings, key: str, columns: list[Reading], rows: int) -> Line2D:
    """Frame the column of the reading `found[key]`, and return its entry for the legend."""
    label, line = OUTLINES[key]
    x = next(x for x, column in enumerate(columns) if column.items() <= found[key].items())
    look: dict[str, Any] = {"color": "black", "linestyle": line, "linewidth": 1}
    ax.add_patch(Rectangle((x, 0.9), 1, rows - 0.8, fill=False, zorder=3, clip_on=False, **look))
    return Line2D([], [], label=label, **look)


def _write(ax: Axes, x: float, y: int, text: str, side: str, **look: Any) -> None:
    """Write a text into row `y`, aligned to the given side."""
    ax.text(x, y + 0.55, text, ha=side, va="center", fontsize=FONT_SIZE, **look)
