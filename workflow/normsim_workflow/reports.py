"""Which parts of the replication report a run needs, and the jobs that make them.

The page shows the parts that were asked for, and any other that is finished and up to date. So
no target pays for another.
"""

import logging
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any

from normsim.errors import InputError
from normsim.experiments import estimates
from normsim.replication.claims.experiments import PARTS, choices, on_fresh_seed
from normsim.results import recipes
from normsim.results.files import write_bytes
from normsim.results.points import point_path, read_or_mend, simulate_point

from . import requests
from .faults import end_if_stopped, logged, refusing
from .stopping import stop_flag
from .study import Study

PAGE_FILES = ["results/replication/index.html", "results/replication/claims.csv"]


def part_recipe(study: Study, part: str) -> str:
    return recipes.of_part(study.config, PARTS[part])


def page_recipe(study: Study, parts: list[str]) -> str:
    return recipes.of_report(part_recipe(study, part) for part in parts)


def _dataset_file(name: str) -> str:
    return f"results/datasets/{name}.nc"


def judge_inputs(study: Study, part: str) -> list[str]:
    with refusing():
        outdated = study.unless_made_by(part_recipe(study, part), f"{part}.part")
    return [*map(_dataset_file, PARTS[part]), *outdated]


def finished_parts(study: Study) -> list[str]:
    finished = []
    for part in PARTS:
        if all(Path(file).exists() for file in _files(part)):
            with suppress(InputError):
                if recipes.made_by(part_recipe(study, part), f"{part}.part"):
                    finished.append(part)
    return finished


def page_inputs(study: Study) -> list[str]:
    asked = study.workflow.dag_settings.targets
    targets = {part for part in PARTS if study.command.rule_name(part) in asked}
    targets -= study.config.experiments.keys()
    wanted = {*targets, *finished_parts(study)}
    parts = [part for part in PARTS if part in wanted] or ["replication"]
    with refusing():
        outdated = study.unless_made_by(page_recipe(study, parts), "report.page")
    return [file for part in parts for file in _files(part)] + outdated


def _files(part: str) -> list[str]:
    return [f"results/replication/parts/{part}.json", f"results/replication/pictures/{part}"]


def readings_cores(study: Study) -> int:
    """For the runs on the fresh seed. By then a local run has little else to do."""
    local = not (study.workflow.remote_exec or study.command.on_cluster)
    return study.workflow.cores if local else 1


def readings_need(study: Study) -> requests.Need:
    """Whichever reading turns out best, its runs cost about as much as the longest of any."""
    readings = choices(study.config)
    longest = {key: values[0] for key, values in readings.items()}
    longest["generations"] = max(readings["generations"])
    fresh = (p for each in on_fresh_seed(study.config, longest).values() for p in each.points)
    judging = requests.judging(study, "robustness")
    return judging._replace(seconds=judging.seconds + 2 * sum(map(estimates.seconds, fresh)))


class LazyDatasets(dict[str, Any]):
    """Datasets, made when they are asked for. Together they are large, so only two are kept."""

    def __init__(self, make: Callable[[str], Any]) -> None:
        self.make = make

    def __missing__(self, name: str) -> Any:
        if len(self) == 2:
            del self[next(iter(self))]
        return self.setdefault(name, self.make(name))


def judge(study: Study, part: str, output: Any, log: str) -> None:
    with logged(f"Judging {part}", log):
        from normsim.replication.report.parts import write_part
        from normsim.results.formats import read_dataset

        datasets = {name: read_dataset(_dataset_file(name)) for name in PARTS[part]}
        write_part(part, datasets, Path(output.findings), Path(output.pictures), end_if_stopped)
        write_bytes(Path(output.recipe), part_recipe(study, part).encode())


def judge_readings(study: Study, cores: int, output: Any, log: str) -> None:
    with logged("Judging robustness", log):
        from normsim.replication.report import robustness
        from normsim.results.formats import read_dataset

        datasets = LazyDatasets(lambda name: read_dataset(_dataset_file(name)))
        found = robustness.find(datasets, lambda best: _rerun(study, best, cores), end_if_stopped)
        paths = (Path(getattr(output, key)) for key in robustness.Outputs._fields)
        robustness.write(found, robustness.Outputs(*paths))
        write_bytes(Path(output.recipe), part_recipe(study, "robustness").encode())


def _rerun(study: Study, reading: Mapping[str, Any], cores: int) -> LazyDatasets:
    """On the fresh seed. These points have no jobs of their own, as no plan can know them."""
    from normsim.replication.report.wording import spelt_out
    from normsim.results.datasets import assemble

    experiments = on_fresh_seed(study.config, reading)
    points = {point.key: point for each in experiments.values() for point in each.points}
    missing = [point for key, point in points.items() if not Path(point_path(key)).exists()]
    logging.getLogger("normsim").info(
        "The best reading is %s. It needs %d more points, on a fresh seed.",
        spelt_out(reading),
        len(missing),
    )
    with ThreadPoolExecutor(cores) as pool:
        for _ in pool.map(lambda point: simulate_point(point, 1, stop_flag()), missing):
            pass  # raises the first fault, and drops the points that wait
    return LazyDatasets(
        lambda name: assemble(experiments[name], lambda p: read_or_mend(p, stop_flag()))
    )


def page(study: Study, output: Any, log: str) -> None:
    with logged("Writing the report's page", log):
        from normsim.replication.report.page import read_parts, write_page, write_verdicts

        parts = read_parts(finished_parts(study))
        write_page(parts, Path(output.html))
        write_verdicts(parts, Path(output.csv))
        write_bytes(Path(output.recipe), page_recipe(study, list(parts)).encode())
