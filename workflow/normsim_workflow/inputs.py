"""Keeps results from overwriting the user's files. Snakemake deletes a job's outputs first."""

from collections.abc import Iterable
from pathlib import Path

from normsim.experiments.config import Config
from normsim.experiments.grid import Experiment
from normsim.inputs.text import expand_home
from normsim.results.files import require_apart


def protect_inputs(config: Config, results: Iterable[str]) -> None:
    """Refuse to run if one of `results` would overwrite an input of any experiment.

    Experiments that were not asked for count too, since they would lose their file all the same.
    """
    inputs = {path for each in config.experiments.values() for path in _files_named_by(each)}
    if inputs:
        require_apart({f"The result {Path(file).name}": Path(file) for file in results}, inputs)


def _files_named_by(experiment: Experiment) -> list[Path]:
    """Return the files that an experiment reads: networks, tables and the user's functions."""
    values, model = experiment.listed, experiment.model
    kinds = {key: model.kind(key) for key in values.keys() & model.model_fields}
    texts = {
        kind.file_of(text)
        for key, kind in kinds.items()
        for text in values[key]
        if kind.unread and isinstance(text, str)
    }
    return [*map(expand_home, texts), *filter(None, [experiment.table.path])]
