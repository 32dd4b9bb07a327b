"""What the jobs do. They run as threads, and import heavy libraries only when they start."""

from pathlib import Path
from typing import Any

from normsim.parameters import Point
from normsim.results import recipes
from normsim.results.files import write_bytes
from normsim.results.points import read_or_mend, read_point, simulate_point

from .faults import AlreadyReported, logged, stop_flag
from .packs import read_pack
from .study import Study


def simulate(point: Point, cores: int, log: str) -> None:
    with logged(f"Simulating the point ({point.describe()})", log):
        simulate_point(point, cores, stop_flag())


def simulate_pack(pack: str, cores: int, log: str) -> None:
    """Skips what an earlier attempt finished. A failing point does not hold up the others."""
    with logged("The pack", log):
        failures = 0
        for point in read_pack(pack):
            try:
                if not read_point(point):
                    simulate(point, cores, log)
            except AlreadyReported:
                failures += 1
        if failures:
            raise AlreadyReported


def merge(study: Study, name: str, output: Any, log: str) -> None:
    with logged(f"Merging {name}", log):
        from normsim.results.datasets import assemble
        from normsim.results.formats import write_csv, write_netcdf

        def result_of(point: Point) -> Any:
            with logged(f"Reading the point ({point.describe()})", log):
                return read_or_mend(point, stop_flag())

        experiment = study.config.experiment(name)
        dataset = assemble(experiment, result_of)
        for suffix in ("png", "pdf"):  # of the old dataset; this run may not draw a new one
            Path(f"results/figures/{name}.{suffix}").unlink(missing_ok=True)
        write_netcdf(dataset, Path(output.netcdf))
        write_csv(dataset, Path(output.csv))
        write_bytes(Path(output.recipe), recipes.of_dataset(experiment).encode())


def draw(study: Study, name: str, dataset: str, output: Any, log: str) -> None:
    with logged(f"Drawing {name}", log):
        from normsim import plots
        from normsim.results.formats import read_dataset

        figure = plots.draw(read_dataset(dataset), study.config.figures[name])
        figure.save(output.png)
        figure.save(output.pdf)
        write_bytes(Path(output.recipe), study.figure_recipe(name).encode())
