"""Measures time and memory, and lists the curves that several parts of the benchmark time."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from normsim.experiments.config import MAIN_FILE, load_config
from normsim.replication.claims.experiments import FIGURES
from normsim.study_folder import SHIPPED

# A child inherits its parent's peak memory. So this small script starts the command, and prints
# its time and peak memory.
LAUNCHER = """\
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=sys.stderr)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def seconds(function: Callable[..., object], *arguments: Any, **options: Any) -> float:
    """Call a function, and return its wall time."""
    start = time.perf_counter()
    function(*arguments, **options)
    return time.perf_counter() - start


def process(
    *arguments: str, folder: Path | None = None, env: dict[str, str] | None = None
) -> tuple[float, float]:
    """Run `python ARGUMENTS`, and return its wall time in seconds and its peak memory in GB.

    `env` adds to the variables of the environment.
    """
    command = [sys.executable, "-c", LAUNCHER, sys.executable, *arguments]
    variables = os.environ | (env or {})
    done = subprocess.run(command, cwd=folder, env=variables, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    wall, peak = map(float, done.stdout.split())
    return wall, peak * (1 if sys.platform == "darwin" else 1024) / 1e9


def figure_curves() -> tuple[list[dict[str, Any]], list[float]]:
    """Return the distinct curves of Figures 1–5 as arguments for `simulate`, and the treasures."""
    config = load_config(main=SHIPPED / MAIN_FILE)
    treasures = config.experiments["figure1"].sweep["treasure"]
    points = {k: p for name in FIGURES for k, p in config.experiments[name].distinct_points.items()}
    curves = [p.canonical() for p in points.values() if p.as_given()["treasure"] == treasures[0]]
    return [{k: v for k, v in curve.items() if k != "treasure"} for curve in curves], treasures
