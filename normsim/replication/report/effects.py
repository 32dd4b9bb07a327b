"""Plots the evidence for one claim."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from normsim.plots.canvas import Canvas, style
from normsim.replication.claims.claim import ANY_READING, Judgement

LOOKS: dict[str, dict[str, Any]] = {
    "definition": {"color": "#12357f", "marker": "o"},
    "text": {"color": "#d9730d", "marker": "D"},
    ANY_READING: {"color": "#12357f", "marker": "o"},
}
NEEDED = "#d5ecd5"


def effects_picture(judged: dict[str, Judgement]) -> Canvas:
    """Plot every measured effect with its interval, over the range that its check needs.

    `judged` has the claim's judgement under each reading of the number of neighbours. Each check
    gets a row, and each reading a lane within that row.
    """
    checks = next(iter(judged.values())).outcomes
    with style():
        height = 0.85 + 0.75 * len(checks)
        canvas = Canvas(figsize=(6.4, height))
        ax = canvas.add_axes((0.38, 0.6 / height, 0.59, 1 - 0.7 / height))
        extent = [bound for check in checks for bound in check.needed if np.isfinite(bound)]
        for lane, (reading, judgement) in enumerate(judged.items()):
            for row, outcome in enumerate(judgement.outcomes):
                estimate, low, high = np.array([e[1:] for e in outcome.effects]).reshape(-1, 3).T
                within_lane = (np.arange(len(low)) + 0.5) / max(1, len(low))
                y = row - 0.4 + 0.8 * (lane + within_lane) / len(judged)
                ax.hlines(y, low, high, color=LOOKS[reading]["color"], linewidth=0.7)
                ax.plot(
                    estimate,
                    y,
                    linestyle="",
                    markersize=3.5 if len(y) < 9 else 1.6,
                    **LOOKS[reading],
                )
                extent += [*estimate, *low, *high]
        left, right = np.nanmin(extent), np.nanmax(extent)
        margin = 0.08 * (right - left) or 0.1
        limits = left - margin, right + margin
        for row, check in enumerate(checks):
            ax.fill_between(
                np.clip(check.needed, *limits), row - 0.45, row + 0.45, color=NEEDED, zorder=0
            )
        ax.set(xlim=limits, ylim=(len(checks) - 0.5, -0.5))
        labels = [textwrap.fill(check.what, 38) for check in checks]
        ax.set_yticks(range(len(checks)), labels, fontsize=7.5)
        names = {
            r: "estimate, 95% interval" if r == ANY_READING else f"degree_reading: {r}"
            for r in judged
        }
        lines = [Line2D([], [], label=names[r], markersize=3.5, **LOOKS[r]) for r in judged]
        canvas.key([*lines, Patch(color=NEEDED, label="range that the claim needs")])
    return canvas
