"""Counts how often `normsim.drift` says "has not settled" of runs that have.

Run it as `python -m benchmarks.false_alarms`. It prints the table of docs/settling.md.

The societies are small and mutate often, so they forget their start early in the run, and still
fluctuate widely. Each sweep is run once with many replicates. These are independent, so they can be
split into many datasets.
"""

from typing import Any

import numpy as np
import xarray as xr

import normsim
from normsim.results.variables import swept_sizes

SMALL = {"agents": 30, "mean_degree": 4, "selection_fraction": 0.1, "mutation_rate": 0.03}
# Traits get only three levels. With eleven, mutation takes thousands of generations to find the
# best-paid agent, and until then the society really does drift.
TINY = {
    "agents": 10,
    "mean_degree": 4,
    "levels": 3,
    "selection_fraction": 0.2,
    "mutation_rate": 0.1,
}
OVER = {"treasure": np.arange(0, 25, 0.5), "enforcement_cost": [1, 2, 3, 5]}
SWEEPS: dict[str, tuple[dict[str, Any], dict[str, Any]]] = {  # what is swept, and what is fixed
    "Sobkowicz's, traits": (OVER, TINY | {"generations": 400, "replicates": 160}),
    "Sobkowicz's, two strategies": (
        OVER,
        SMALL
        | {"strategies": {"enforcer": [0, 1, 0], "breaker": [1, 0, 0]}}
        | {"generations": 1000, "replicates": 320},
    ),
    "Axelrod's": (
        {"temptation": np.arange(0, 10, 0.2), "enforcement_cost": [1, 2, 3, 5]},
        {"model": "axelrod", "agents": 10, "rounds": 2, "mutation_rate": 0.05}
        | {"generations": 400, "replicates": 160},
    ),
}


def split(runs: xr.Dataset, replicates: int) -> list[xr.Dataset]:
    """Split a dataset into as many as possible that each have this many replicates."""
    starts = range(0, runs.sizes["replicate"] - replicates + 1, replicates)
    return [runs.isel(replicate=slice(start, start + replicates)) for start in starts]


def single_points(runs: xr.Dataset) -> list[xr.Dataset]:
    """Split a dataset into its points, each of which is then judged as by `normsim run`."""
    swept = swept_sizes(runs)
    indices = np.ndindex(*swept.values())
    return [runs.isel(dict(zip(swept, index, strict=True))) for index in indices]


def count_alarms(datasets: list[xr.Dataset]) -> str:
    """Say in how many of the datasets any variable is said not to have settled at any point."""
    alarms = sum(bool(normsim.drift(each).unsettled.any()) for each in datasets)
    return f"{alarms} of {len(datasets)}"


def measure(name: str, runs: xr.Dataset) -> str:
    """Return the table's row for one sweep."""
    # A drift that is left would show most clearly with all replicates together.
    if normsim.drift(runs).unsettled.any():
        raise SystemExit(f"{name}: these runs have not settled, so an alarm would be true.")
    cells = [count_alarms(split(runs, replicates)) for replicates in (4, 8, 32)]
    cells.append(count_alarms(single_points(split(runs, 8)[0])))
    return f"| {name} | {' | '.join(cells)} |"


def main() -> None:
    """Run the sweeps, and print the table."""
    print("| Model | Sweeps of 4 replicates | of 8 | of 32 | Single points of 8 |")
    print("| --- | --- | --- | --- | --- |")
    for name, (over, fixed) in SWEEPS.items():
        print(measure(name, normsim.sweep(over, progress=False, **fixed)), flush=True)


if __name__ == "__main__":
    main()
