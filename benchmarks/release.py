"""The built-in games beside the first release, which is taken from git's history."""

import json
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
from scipy import stats

from benchmarks.kernel import TREASURES
from benchmarks.measuring import Row, figure_curves

RELEASE = "f052d39"
CHECKOUT = Path(__file__).parents[1]
# Python looks in the working folder first, which thus decides whose normsim this is.
TIMER = """\
import json, sys, time, normsim
for line in sys.stdin:
    values = json.loads(line)
    simulate = normsim.simulate_axelrod if values.pop("model", None) else normsim.simulate
    start = time.process_time()
    simulate(**values, cores=1, progress=False)
    print(time.process_time() - start, flush=True)
"""
MEASURE = "The built-in games' time, against release 1.0.0"


def against_release() -> Iterator[Row]:
    curves, _ = figure_curves()
    curves += [{"topology": "complete"}, {"game": "norms"}]
    cases = [curve | {"treasure": t, "replicates": 8} for curve in curves for t in TREASURES]
    cases.append({"model": "axelrod", "generations": 10_000})
    with tempfile.TemporaryDirectory() as folder, ExitStack() as running:
        archive = Path(folder, "release.zip")
        export = ["git", "archive", "--output", str(archive), RELEASE, "normsim"]
        if not shutil.which("git") or subprocess.run(export, cwd=CHECKOUT).returncode:
            yield Row(MEASURE, "not measured, as git's history lacks the release")
            return
        shutil.unpack_archive(archive, folder)
        pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        timers = [
            running.enter_context(subprocess.Popen([sys.executable, "-c", TIMER], cwd=cwd, **pipes))
            for cwd in (CHECKOUT, folder)
        ]
        # In turns, and the least of three, which leaves out compiling and building networks.
        times = np.array([[[_timed(t, case) for t in timers] for _ in range(3)] for case in cases])
    ours, theirs = times.min(axis=1).T
    ratio = stats.gmean(ours / theirs)
    yield Row(MEASURE, f"{ratio:.2f}× (geometric mean of {len(cases)} points)", "≤ 1×", ratio <= 1)


def _timed(timer: Any, case: dict[str, Any]) -> float:
    print(json.dumps(case), file=timer.stdin, flush=True)
    return float(timer.stdout.readline())
