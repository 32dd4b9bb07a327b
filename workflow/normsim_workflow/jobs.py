"""The bodies of the rules that simulate, merge and draw.

They import heavy libraries only when they start, so that reading the Snakefile stays quick.
"""

from functools import partial
from pathlib import Path
from typing import Any

from normsim.experiments.figure import FORMATS
from normsim.parameters import Point
from normsim.results import recipes
from normsim.results.files import write_bytes
from normsim.results.points import read_or_mend, read_point, simulate_points

from . import settling, tasks
from .faults import AlreadyReported, failed_points, raise_if_stopped, report_failure
from .packs import Work, modification_time
from .stopping import stop_flag
from .study import Study
from .workers import PLOTTERS, SIMULATORS


def simulate(work: Work, cores: int, log: str) -> None:
    """Simulate the points of `work`, and write their files.

    Points that an earlier attempt finished are skipped. If a point fails, the others still run, and
    the job fails at the end.
    """
    failures = 0
    for group in work.groups:
        raise_if_stopped()
        wanted = [point for point in group if _needs_simulating(point, work)]
        failed_points.discard(point.key for point in group if point not in wanted)
        if not wanted:
            continue
        keys = [point.key for point in wanted]
        task = f"Simulating the point ({group[-1].describe()})"
        try:
            with report_failure(task, log, partial(failed_points.add, keys)):
                _simulate(wanted, cores)
            failed_points.discard(keys)
        except AlreadyReported:
            failures += 1
    if failures:
        raise AlreadyReported


def _simulate(points: list[Point], cores: int) -> None:
    """Simulate the points of one run, in a worker if that is possible."""
    # A worker has only one core, and has not read the user's files and functions.
    if cores > 1 or points[0].user_inputs():
        simulate_points(points, cores, stop_flag())
    else:
        SIMULATORS.call(tasks.simulate, points)


def _needs_simulating(point: Point, work: Work) -> bool:
    """Return whether the point's file is missing, damaged, or one that a forced job replaces."""
    return modification_time(point.key) in (None, work.old.get(point.key)) or not read_point(point)


def simulate_pack(study: Study, pack: str, cores: int, log: str) -> None:
    """Simulate the points of the pack with this name."""
    with report_failure("The pack", log):
        simulate(study.pack_work(pack), cores, log)


def merge(study: Study, name: str, output: Any, log: str) -> None:
    """Write an experiment's dataset from its point files. A damaged point is simulated again."""
    with report_failure(f"Merging {name}", log):
        from normsim.results.datasets import assemble
        from normsim.results.formats import write_csv, write_netcdf

        def result_of(point: Point) -> Any:
            raise_if_stopped()
            if result := read_point(point):
                return result
            with report_failure(f"Reading the point ({point.describe()})", log):
                return read_or_mend(point, stop_flag())

        experiment = study.config.experiment(name)
        dataset = assemble(experiment, result_of)
        # Delete the old dataset's figures, since this run might not draw new ones.
        for suffix in FORMATS:
            Path(f"results/figures/{name}.{suffix}").unlink(missing_ok=True)
        write_netcdf(dataset, Path(output.netcdf))
        write_csv(dataset, Path(output.csv))
        settling.write_flags(dataset, experiment, Path(output.drift))
        write_bytes(Path(output.recipe), recipes.of_dataset(experiment).encode())


def draw(study: Study, name: str, dataset: str, output: Any, log: str) -> None:
    """Write an experiment's figure as PNG and PDF, with its caption and its recipe."""
    with report_failure(f"Drawing {name}", log):
        spec = study.config.figures[name]
        pictures, caption = PLOTTERS.call(tasks.render, dataset, spec, ("png", "pdf"))
        write_bytes(Path(output.png), pictures["png"])
        write_bytes(Path(output.pdf), pictures["pdf"])
        write_bytes(Path(output.caption), caption.encode())
        write_bytes(Path(output.recipe), study.figure_recipe(name).encode())


def draw_other_format(
    study: Study, name: str, suffix: str, dataset: str, output: Any, log: str
) -> None:
    """Write an experiment's figure in the format `suffix`, with its recipe."""
    with report_failure(f"Drawing {name}", log):
        pictures, _ = PLOTTERS.call(tasks.render, dataset, study.config.figures[name], [suffix])
        write_bytes(Path(output.picture), pictures[suffix])
        write_bytes(Path(output.recipe), study.figure_recipe(name).encode())
