"""Snakemake deletes a job's outputs before it runs, so no input may lie in the place of one."""

from collections.abc import Iterable
from pathlib import Path

from normsim.experiments.config import Config
from normsim.experiments.grid import Experiment
from normsim.inputs.text import expand_home
from normsim.results.files import require_apart


def protect_inputs(config: Config, results: Iterable[str]) -> None:
    """Those of every experiment, as one that is not asked for can lose its file to another."""
    inputs = {path for each in config.experiments.values() for path in _files_named_by(each)}
    if inputs:
        require_apart({f"The result {Path(file).name}": Path(file) for file in results}, inputs)


def _files_named_by(experiment: Experiment) -> list[Path]:
    values, model = experiment.listed, experiment.model
    kinds = {key: model.kind(key) for key in values.keys() & model.model_fields}
    texts = {
        kind.file_of(text)
        for key, kind in kinds.items()
        for text in values[key]
        if kind.unread and isinstance(text, str)
    }
    return [*map(expand_home, texts), *filter(None, [experiment.table.path])]
