"""Measures how soon the page of `normsim explore` answers a control, at the paper's size."""

import statistics
from collections.abc import Iterator
from pathlib import Path

from benchmarks import browsing
from benchmarks.table import Row

COSTS = ("1", "3", "4", "5", "6", "0.5", "1.5")  # each is a new run and a new curve
TARGETS = {"its run": 0.5, "a first curve": 2}

# By the browser's clock. Bokeh paints in the frame after the data came; the next begins after that.
CHANGE = """async (text) => {
  const frame = () => new Promise(requestAnimationFrame);
  const field = document.getElementById("set-enforcement_cost"), start = performance.now();
  field.value = text;
  field.dispatchEvent(new Event("change"));
  const seconds = [];
  for (const id of ["society-card", "curve-card"]) {
    while (document.getElementById(id).classList.contains("stale")) await frame();
    await frame(), await frame();
    seconds.push((performance.now() - start) / 1000);
  }
  return seconds;
}"""


def answering(picture: Path) -> Iterator[Row]:
    """Save a picture of the page, and time its answers to a changed control.

    Each change comes while the curve before it is still being computed, as when one explores.
    """
    if lacking := browsing.lacking():
        yield Row("Explorer", f"skipped: it needs {lacking}")
        return
    with browsing.served() as (address, _), browsing.browser() as browser:
        page = browser.new_page(viewport=browsing.LAPTOP)
        page.goto(address)
        browsing.await_curve(page)
        page.screenshot(path=picture, animations="disabled")  # for the README
        measured = [page.evaluate(CHANGE, cost) for cost in COSTS]
        version = browser.version.split(".")[0]
    for (what, target), times in zip(TARGETS.items(), zip(*measured, strict=True), strict=True):
        yield Row(
            f"Explorer in Chromium {version}: from a changed control to {what}",
            f"{statistics.median(times):.2f} s; slowest of {len(times)}: {max(times):.2f} s",
            f"≤ {target} s",
            max(times) <= target,
            key="explorer" if what == "its run" else "",
        )
