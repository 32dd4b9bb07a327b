"""What the workflow costs beside the simulations themselves. The kernel is already compiled."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median

import normsim
from benchmarks.measuring import Row, figure_curves, process, seconds
from normsim import study_folder
from normsim.costs import available_cores
from normsim.results.points import POINTS

SMALL_POINTS = """\
pack_locally: {packed}
experiments:
  many:
    fixed: {{agents: 100, mean_degree: 4, generations: 20, replicates: 2}}
    sweep: {{treasure: {{start: 1, stop: {count}, step: 1}}}}
    plot: false
"""


@contextmanager
def new_study() -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        study_folder.create(Path(folder))
        yield Path(folder)


def snakemake(folder: Path, *arguments: str) -> tuple[float, float]:
    return process("-m", "snakemake", "--cores", str(available_cores()), *arguments, folder=folder)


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

    with new_study() as study:  # with next to nothing to simulate, what remains holds the GIL
        serial, _ = snakemake(study, "--config", "generations=4")
    work = api * available_cores()
    yield Row(
        "`all_figures`, the part that cores do not share",
        f"{serial:.0f} s of {serial + work:.0f} s",
    )
    speed_up = (serial + work) / (serial + work / 16)
    yield Row(
        "`all_figures` on 16 cores, projected",
        f"{speed_up:.1f}× one core, {serial + work / 16:.0f} s",
    )

    for target in ("replication", "axelrod") if with_reports else ():
        with new_study() as study:
            whole, peak = snakemake(study, target)
            shutil.copytree(study / POINTS, POINTS, dirs_exist_ok=True)  # spares `make docs` them
        result = f"{whole / wall:.1f}× ({whole:.0f} s, {peak:.1f} GB)"
        yield Row(
            f"`{target}` from nothing against `all_figures`", result, "≤ 5×", whole <= 5 * wall
        )


def many_points() -> Iterator[Row]:
    def cost(count: int, packed: bool) -> tuple[float, float]:
        with new_study() as study:
            (study / "many.yaml").write_text(SMALL_POINTS.format(count=count, packed=packed))
            return snakemake(study, "many", "--configfile", "many.yaml")

    for packed, how in [(False, "a job each"), (True, "with `pack_locally`")]:
        (few, few_peak), (many, many_peak) = cost(1000, packed), cost(10_000, packed)
        memory = f"{many_peak:.2f} against {few_peak:.2f} GB"
        result = f"{many / few:.1f}× ({many:.0f} s against {few:.1f} s; {memory})"
        met = many <= 10 * few and many_peak <= 10 * few_peak
        yield Row(f"10,000 small points against 1000, {how}", result, "≤ 10×", met)
