"""The warnings before a run's jobs start, and the list of results after they end."""

import logging
import sys
from collections.abc import Iterator
from pathlib import Path

from snakemake.logging import logger

from normsim.experiments import estimates
from normsim.experiments.side_effects import side_effects

from . import config_sources, unused
from .study import Study


def after_planning(study: Study, message: logging.LogRecord, nothing_to_do: bool) -> None:
    """Print the warnings. If there is nothing to do, add the results to Snakemake's message."""
    for warning in _config_warnings(study):
        logger.warning(f"Warning: {warning}")
    runs = (point for work in study.planner.work.values() for point in work.runs)
    for caution in estimates.cautions(runs):
        logger.warning(caution)
    if nothing_to_do and (listed := list_results(study)):
        message.msg = f"{message.msg}\n{listed}"


def _config_warnings(study: Study) -> Iterator[str]:
    """Yield a warning for each value that is dropped, or that does more than it seems to."""
    flags = study.command.internals.config_flags()
    yield from unused.repeated(sys.argv[1:], flags.pairs if flags else [])
    if study.chosen:
        yield from unused.unused(study.config, study.settings, list(study.chosen.values()))
        yield from side_effects(study.config, study.chosen.values())
    typed = study.settings.places.get("points_per_job") == config_sources.COMMAND_LINE
    if typed and not any(map(study.packing, study.chosen.values())):
        yield (
            "--config: points_per_job is not used, because each point is a job of its own in this "
            "run. Add pack_locally=true to put several in one job."
        )


def list_results(study: Study) -> str:
    """Return a list of the figures and pages that the targets asked for, or else the datasets."""
    internals = study.command.internals
    outputs = internals.outputs()
    files = [
        Path(file)
        for file, in_report in outputs.items()
        if (in_report or file.startswith("results/figures/")) and Path(file).is_file()
    ]
    files = files or [Path(file) for file in outputs if file.startswith("results/datasets/")]
    folder = Path.cwd() if files and internals.changed_directory() else Path()
    suffixes: dict[Path, list[str]] = {}
    for file in sorted(filter(Path.exists, files), key=lambda file: file.stem):
        suffixes.setdefault(folder / file.with_suffix(""), []).append(file.suffix)
    lines = [f"  {path}{', '.join(each)}" for path, each in suffixes.items()]
    return "\n".join(["Results:", *lines]) if lines else ""
