"""Says in one line how many of a run's points have not settled.

A merge may run on another machine. So it leaves its count in a small file, and the process that
planned the run adds those up at the end, without opening any dataset.
"""

import json
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from normsim.parameters.stated import listed
from normsim.results.drift_notes import UnsettledPoints, count_unsettled, have_not_settled
from normsim.results.files import write_bytes

if TYPE_CHECKING:
    import xarray as xr

MOST_NAMED = 5  # Further experiments are only counted, to keep the line short.


def write_count(dataset: "xr.Dataset", path: Path) -> None:
    """Store how many of the dataset's points have not settled."""
    write_bytes(path, json.dumps(count_unsettled(dataset)._asdict()).encode())


def summary(names: Iterable[str]) -> str:
    """Return the line on these experiments, or "" if no point of theirs is unsettled."""
    counts = {}
    for name in sorted(names):
        with suppress(OSError, ValueError):  # A lost count must not fail a finished run.
            text = Path(f"results/recipes/{name}.drift").read_bytes()
            counts[name] = UnsettledPoints(**json.loads(text))
    moving = [name for name, count in counts.items() if count.unsettled]
    if not moving:
        return ""
    unsettled = sum(counts[name].unsettled for name in moving)
    points = sum(counts[name].points for name in moving)
    command = f"normsim drift results/datasets/{moving[0]}.nc"
    if len(moving) > MOST_NAMED:
        moving[MOST_NAMED - 1 :] = [f"{len(moving) - MOST_NAMED + 1} more experiments"]
    return f"In {listed(moving)}, {have_not_settled(unsettled, points)} To see which: {command}"
