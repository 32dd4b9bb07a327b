"""What a run says before its jobs start and after they end."""

import logging
import sys
from collections.abc import Iterator
from pathlib import Path

from snakemake.io import is_flagged
from snakemake.logging import logger

from normsim.experiments import estimates
from normsim.experiments.side_effects import side_effects

from . import sources, unused
from .study import Study


def after_planning(study: Study, record: logging.LogRecord) -> None:
    """`record` is Snakemake's message on what there is to do."""
    for warning in _warnings(study):
        logger.warning(f"Warning: {warning}")
    runs = (point for work in study.planner.work.values() for point in work.runs)
    for caution in estimates.cautions(runs):
        logger.warning(caution)
    if not len(study.workflow.dag) and (listed := results(study)):
        record.msg = f"{record.msg}\n{listed}"


def _warnings(study: Study) -> Iterator[str]:
    yield from unused.repeated(sys.argv[1:], study.workflow.config_settings.config_args)
    if study.chosen:
        yield from unused.unused(study.config, study.settings, list(study.chosen.values()))
        yield from side_effects(study.config, study.chosen.values())
    given = study.settings.places.get("points_per_job") == sources.COMMAND_LINE
    if given and not any(map(study.packing, study.chosen.values())):
        yield "--config: points_per_job is not used, as nothing is packed. Add pack_locally=true."


def results(study: Study) -> str:
    """The figures and pages that the targets asked for, or else their datasets."""
    outputs = [file for job in study.workflow.dag.jobs for file in job.output]
    shown = [
        file
        for file in outputs
        if file.startswith("results/figures/") or is_flagged(file, "report")
    ]
    files = [Path(file) for file in shown if Path(file).is_file()]
    files = files or [Path(file) for file in outputs if file.startswith("results/datasets/")]
    folder = Path.cwd() if study.workflow.overwrite_workdir else Path()
    names: dict[Path, list[str]] = {}
    for file in sorted(filter(Path.exists, files), key=lambda file: file.stem):
        names.setdefault(folder / file.with_suffix(""), []).append(file.suffix)
    lines = [f"  {path}{', '.join(suffixes)}" for path, suffixes in names.items()]
    return "\n".join(["Results:", *lines]) if lines else ""
