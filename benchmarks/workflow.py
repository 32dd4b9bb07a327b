"""What the workflow costs beside the simulations themselves. The kernel is already compiled."""

import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median

import normsim
from benchmarks.measuring import figure_curves, process, seconds
from benchmarks.table import Row
from normsim import study_folder
from normsim.experiments.estimates import available_cores
from normsim.replication.claims.experiments import FIGURES
from normsim.results.points import POINTS

SMALL_POINTS = """\
experiments:
  many:
    fixed: {{agents: 100, mean_degree: 4, generations: 20, replicates: 2}}
    sweep: {{treasure: {{start: 1, stop: {count}, step: 1}}}}
    plot: false
"""
# The least that Snakemake can spend on a job for each point: nothing to do, and no rate limit.
EMPTY_JOBS = """\
rule all:
    input: expand("results/{{n}}.done", n=range({count}))

rule empty:
    output: "results/{{n}}.done"
    run: open(output[0], "w").close()

onstart:
    workflow.scheduler.job_rate_limiter = None
"""
TIMED = """\
import atexit, os
from snakemake.cli import main
atexit.register(lambda: print(*os.times()))
main()
"""
# Each of these targets may take at most this many times as long as `all_figures`.
REPORTS = {"replication": 5, "axelrod": 5, "robustness": 15, "published_results": 2}


@contextmanager
def new_study() -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        study_folder.create(Path(folder))
        yield Path(folder)


def snakemake(folder: Path, *arguments: str) -> tuple[float, float]:
    return process("-m", "snakemake", "--cores", str(available_cores()), *arguments, folder=folder)


def processor_seconds(folder: Path, *arguments: str) -> tuple[float, float]:
    """Those of Snakemake's own process with `--cores 16`, and those of its children."""
    command = [sys.executable, "-c", TIMED, "--cores", "16", *arguments]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    times = list(map(float, done.stdout.split()))
    return sum(times[:2]), sum(times[2:4])


def sixteen_cores(work: float, jobs: int) -> Iterator[Row]:
    """`work` is the simulations' time on one core."""
    rounds = []
    for _ in range(3):
        with new_study() as study, new_study() as empty:
            (empty / "Snakefile").write_text(EMPTY_JOBS.format(count=jobs))
            # With next to nothing to simulate, what remains in the process holds the GIL.
            own, workers = processor_seconds(study, "--config", "generations=4")
            rounds.append((own, workers, processor_seconds(empty)[0]))
    own, workers, idle = map(median, zip(*rounds, strict=True))
    yield Row(
        f"`all_figures`, Snakemake's own process against {jobs} empty jobs",
        f"{own / idle:.2f}× ({own:.1f} s against {idle:.1f} s; its workers take {workers:.0f} s)",
        "≤ 2×",
        own <= 2 * idle,
    )
    wall = own + workers / len(FIGURES) + work / 16  # at least the figures are made side by side
    yield Row(
        "`all_figures` on 16 cores, projected", f"{wall:.0f} s, for {work:.0f} s of simulating"
    )


def all_figures(with_reports: bool) -> Iterator[Row]:
    curves, treasures = figure_curves()
    api = sum(seconds(normsim.sweep, {"treasure": treasures}, **c, progress=False) for c in curves)
    with new_study() as study, new_study() as empty:
        wall, peak = snakemake(study)
        result = f"{wall / api:.2f}× ({wall:.0f} s against {api:.0f} s)"
        yield Row("`all_figures` against the API", result, "≤ 1.3×", wall / api <= 1.3)
        yield Row("`all_figures`, peak memory", f"{peak:.2f} GB", "< 1 GB", peak < 1)
        (empty / "Snakefile").write_text("")
        again, idle = (median(snakemake(f)[0] for _ in range(5)) for f in (study, empty))
        result = f"{again / idle:.2f}× ({again:.1f} s against {idle:.1f} s)"
        yield Row(
            "A finished `all_figures` against an empty Snakefile", result, "≤ 3×", again <= 3 * idle
        )

    yield from sixteen_cores(api * available_cores(), len(curves) * len(treasures))

    for target, most in REPORTS.items() if with_reports else ():
        with new_study() as study:
            try:
                whole, peak = snakemake(study, target)
            finally:  # spares `make docs` the points
                shutil.copytree(study / POINTS, POINTS, dirs_exist_ok=True)
        result = f"{whole / wall:.1f}× ({whole:.0f} s against {wall:.0f} s, {peak:.1f} GB)"
        measure = f"`{target}` from nothing against `all_figures`"
        yield Row(measure, result, f"≤ {most}×", whole <= most * wall)


def many_points() -> Iterator[Row]:
    def cost(count: int) -> tuple[float, float]:
        with new_study() as study:
            (study / "many.yaml").write_text(SMALL_POINTS.format(count=count))
            return snakemake(study, "many", "--configfile", "many.yaml")

    (few, few_peak), (many, many_peak) = cost(1000), cost(10_000)
    memory = f"{many_peak:.2f} against {few_peak:.2f} GB"
    result = f"{many / few:.1f}× ({many:.0f} s against {few:.1f} s; {memory})"
    met = many <= 10 * few and many_peak <= 10 * few_peak
    yield Row("10,000 small points against 1000, with no option set", result, "≤ 10×", met)
