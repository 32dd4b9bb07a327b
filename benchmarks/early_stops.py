"""Counts how often `until: settled` stops too early.

Run it as `python -m benchmarks.early_stops`. It prints the table of docs/settling.md.

Each point runs as it does for `final_figures`, and again as plain runs of twice the limit. Those
have another seed, so they share no luck with the runs that stopped.
"""

import random
from collections.abc import Iterator
from typing import Any

import pandas as pd

import normsim
from normsim.experiments.config import FINAL, load_config
from normsim.replication.claims.experiments import FIGURES
from normsim.results.variables import variables_of

FROM_EACH_FIGURE = 8
OTHER_MODELS: list[dict[str, Any]] = [
    {"mutation": "step", "treasure": 10},
    {"mutation": "redraw_one", "treasure": 16, "enforcement_cost": 5},
    {"levels": "continuous", "treasure": 12},
    {"coupling": "linked", "treasure": 18},
    {"topology": "complete", "treasure": 10},
    {"topology": "scale_free", "treasure": 22},
    {"agents": 200, "mean_degree": 10, "treasure": 8, "enforcement_cost": 5},
    {"agents": 400, "mean_degree": 8, "selection": "fermi", "selection_fraction": 0.1},
]
PLAIN: dict[str, Any] = {"generations": 2 * FINAL["generations"], "replicates": 6, "seed": 1}
SHORT: dict[str, Any] = {"generations": 2000, "replicates": FINAL["replicates"]}


def points() -> Iterator[tuple[str, dict[str, Any]]]:
    """Yield a fixed random sample of the figures' points, and then the other models."""
    config, rng = load_config(), random.Random(0)
    for name in FIGURES:
        for values in rng.sample(list(config.experiment(name).combinations()), FROM_EACH_FIGURE):
            yield "Figures 1–5", values
    for values in OTHER_MODELS:
        yield "Other rules and networks", values


def compare(values: dict[str, Any]) -> dict[str, float]:
    """Return where a point stopped, and the largest error of its traits then and at the outset."""
    settled = normsim.simulate(**values | FINAL, until="settled", progress=False)
    plain = normsim.simulate(**values | PLAIN, progress=False)
    short = normsim.simulate(**values | SHORT, progress=False)
    traits = [each.name for each in variables_of(plain) if each.trajectory]

    def error(runs: Any) -> float:
        return max(abs(float(runs[name].mean() - plain[name].mean())) for name in traits)

    stopped_at = float(settled.stopped_at[0])
    return {"stopped_at": stopped_at, "error": error(settled), "short_error": error(short)}


def row(name: str, found: pd.DataFrame) -> str:
    """Return the table's row for some points."""
    tolerance, stopped = FINAL["settling_tolerance"], found.dropna()
    at_limit = found[found.stopped_at.isna()]
    cells = [
        name,
        len(found),
        len(stopped),
        (stopped.error > tolerance).sum(),
        f"{stopped.error.max():.3f}",
        f"{(at_limit.error > tolerance).sum()} of {len(at_limit)}",
        (found.short_error > tolerance).sum(),
    ]
    return f"| {' | '.join(map(str, cells))} |"


def main() -> None:
    """Run the points, and print a line for each and then the table."""
    rows = []
    for group, values in points():
        rows.append({"group": group, **compare(values)})
        print(values, rows[-1], flush=True)
    print(
        "| Points | All | Stopped | Too early | Largest error | Off at the limit | "
        "Off after 2,000 generations |"
    )
    print("| --- | --- | --- | --- | --- | --- | --- |")
    for name, found in pd.DataFrame(rows).groupby("group"):
        print(row(str(name), found))


if __name__ == "__main__":
    main()
