"""Says in one line how many of a run's points have not settled.

A merge may run on another machine. So it leaves what it found in a small file, and the process that
planned the run adds those up at the end, without opening any dataset.
"""

import json
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from normsim.experiments.grid import Experiment
from normsim.parameters.stated import listed
from normsim.results.drift_notes import flagged_points, have_not_settled, start_matters_at
from normsim.results.files import write_bytes

if TYPE_CHECKING:
    import xarray as xr

MOST_NAMED = 5  # Further experiments are only counted, to keep the line short.


def write_flags(dataset: "xr.Dataset", experiment: Experiment, path: Path) -> None:
    """Store which of the experiment's points have not settled, and at which the start matters."""
    keys = [point.key for point in experiment.points]
    write_bytes(path, json.dumps(flagged_points(dataset, keys)).encode())


def summary(names: Iterable[str]) -> str:
    """Return the line on these experiments, or "" if none of their points is flagged.

    A point that several of them share is counted once.
    """
    flagged, keys = [], defaultdict[str, set[str]](set)
    for name in sorted(names):
        with suppress(OSError, ValueError, KeyError):  # A lost file must not fail a finished run.
            stored = json.loads(Path(f"results/recipes/{name}.drift").read_bytes())
            if stored["start_matters"] or stored["unsettled"]:
                flagged.append(name)
                for flag, each in stored.items():
                    keys[flag].update(each)
    if not flagged:
        return ""
    points, unsettled, apart = (len(keys[flag]) for flag in ("all", "unsettled", "start_matters"))
    command = f"normsim drift results/datasets/{flagged[0]}.nc"
    if len(flagged) > MOST_NAMED:
        flagged[MOST_NAMED - 1 :] = [f"{len(flagged) - MOST_NAMED + 1} more experiments"]
    starts = f" {start_matters_at(apart, points)}" if apart else ""
    moving = have_not_settled(unsettled, points)
    return f"In {listed(flagged)}, {moving}{starts} To see which: {command}"
