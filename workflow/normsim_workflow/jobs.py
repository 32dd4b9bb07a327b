"""What the jobs do. They import heavy libraries only when they start."""

from functools import partial
from pathlib import Path
from typing import Any

from normsim.experiments.figure import FORMATS
from normsim.parameters import Point
from normsim.results import recipes
from normsim.results.files import write_bytes
from normsim.results.points import read_or_mend, read_point, simulate_points

from . import tasks
from .faults import AlreadyReported, end_if_stopped, failed_points, logged
from .packs import Work, written
from .stopping import stop_flag
from .study import Study
from .workers import PAINTERS, SIMULATORS


def simulate(work: Work, cores: int, log: str) -> None:
    """Skips what an earlier attempt finished. A failing point does not hold up the others."""
    failures = 0
    for group in work.groups:
        end_if_stopped()
        wanted = [point for point in group if _wanted(point, work)]
        failed_points.discard(point.key for point in group if point not in wanted)
        if not wanted:
            continue
        keys = [point.key for point in wanted]
        task = f"Simulating the point ({group[-1].describe()})"
        try:
            with logged(task, log, partial(failed_points.add, keys)):
                _simulate(wanted, cores)
            failed_points.discard(keys)
        except AlreadyReported:
            failures += 1
    if failures:
        raise AlreadyReported


def _simulate(points: list[Point], cores: int) -> None:
    if cores > 1 or points[0].user_inputs():  # a user's files and functions were read here
        simulate_points(points, cores, stop_flag())
    else:
        SIMULATORS.call(tasks.simulate, points)


def _wanted(point: Point, work: Work) -> bool:
    return written(point.key) in (None, work.old.get(point.key)) or not read_point(point)


def simulate_pack(study: Study, pack: str, cores: int, log: str) -> None:
    with logged("The pack", log):
        simulate(study.pack_work(pack), cores, log)


def merge(study: Study, name: str, output: Any, log: str) -> None:
    with logged(f"Merging {name}", log):
        from normsim.results.datasets import assemble
        from normsim.results.formats import write_csv, write_netcdf

        def result_of(point: Point) -> Any:
            end_if_stopped()
            if result := read_point(point):
                return result
            with logged(f"Reading the point ({point.describe()})", log):
                return read_or_mend(point, stop_flag())

        experiment = study.config.experiment(name)
        dataset = assemble(experiment, result_of)
        for suffix in FORMATS:  # of the old dataset; this run may not draw a new one
            Path(f"results/figures/{name}.{suffix}").unlink(missing_ok=True)
        write_netcdf(dataset, Path(output.netcdf))
        write_csv(dataset, Path(output.csv))
        write_bytes(Path(output.recipe), recipes.of_dataset(experiment).encode())


def draw(study: Study, name: str, dataset: str, output: Any, log: str) -> None:
    with logged(f"Drawing {name}", log):
        spec = study.config.figures[name]
        pictures, caption = PAINTERS.call(tasks.render, dataset, spec, ("png", "pdf"))
        write_bytes(Path(output.png), pictures["png"])
        write_bytes(Path(output.pdf), pictures["pdf"])
        write_bytes(Path(output.caption), caption.encode())
        write_bytes(Path(output.recipe), study.figure_recipe(name).encode())


def draw_other_format(
    study: Study, name: str, suffix: str, dataset: str, output: Any, log: str
) -> None:
    with logged(f"Drawing {name}", log):
        pictures, _ = PAINTERS.call(tasks.render, dataset, study.config.figures[name], [suffix])
        write_bytes(Path(output.picture), pictures[suffix])
        write_bytes(Path(output.recipe), study.figure_recipe(name).encode())
