"""Which parts of the replication report a run needs.

The page shows the parts that were asked for, and any other that is finished and up to date. So
neither target pays for the other.
"""

from contextlib import suppress
from pathlib import Path

from normsim.claims.experiments import PARTS
from normsim.errors import InputError
from normsim.results import recipes

from .faults import refusing
from .study import Study

PAGE_FILES = ["results/replication/index.html", "results/replication/claims.csv"]


def part_recipe(study: Study, part: str) -> str:
    return recipes.of_part(study.config, PARTS[part])


def page_recipe(study: Study, parts: list[str]) -> str:
    return recipes.of_report(part_recipe(study, part) for part in parts)


def datasets_of(part: str) -> dict[str, str]:
    return {name: f"results/datasets/{name}.nc" for name in PARTS[part]}


def judge_inputs(study: Study, part: str) -> list[str]:
    with refusing():
        outdated = study.unless_made_by(part_recipe(study, part), f"{part}.part")
    return [*datasets_of(part).values(), *outdated]


def finished_parts(study: Study) -> list[str]:
    finished = []
    for part in PARTS:
        if all(Path(file).exists() for file in _files(part)):
            with suppress(InputError):
                if recipes.made_by(part_recipe(study, part), f"{part}.part"):
                    finished.append(part)
    return finished


def page_inputs(study: Study) -> list[str]:
    wanted = {*study.workflow.dag_settings.targets, *finished_parts(study)}
    parts = [part for part in PARTS if part in wanted] or ["replication"]
    with refusing():
        outdated = study.unless_made_by(page_recipe(study, parts), "report.page")
    return [file for part in parts for file in _files(part)] + outdated


def _files(part: str) -> list[str]:
    return [f"results/replication/parts/{part}.json", f"results/replication/pictures/{part}"]
