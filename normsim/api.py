"""Simulations from Python. They give the same numbers as the workflow."""

from os import PathLike
from typing import Any

import xarray as xr

from normsim.experiments.grid import Experiment
from normsim.experiments.progress import Progress
from normsim.experiments.side_effects import warn_of_side_effect
from normsim.experiments.without_effect import warn_of_values_without_effect
from normsim.inputs.table import is_frame
from normsim.models import MODELS
from normsim.parameters.help import document_parameters
from normsim.results.computing import run_experiment


@document_parameters(MODELS["sobkowicz"])
def simulate(
    *, cores: int | None = None, progress: bool | None = None, **parameters: Any
) -> xr.Dataset:
    """Run Sobkowicz's game at one point.

    `cores` defaults to all of them, and `progress` to a bar in a terminal or a notebook.
    """
    return _run_as_asked(Experiment.of("sobkowicz", parameters), cores, progress)


@document_parameters(MODELS["axelrod"])
def simulate_axelrod(
    *, cores: int | None = None, progress: bool | None = None, **parameters: Any
) -> xr.Dataset:
    """Run Axelrod's original game at one point. Traits are the last generation's means."""
    return _run_as_asked(Experiment.of("axelrod", parameters), cores, progress)


@document_parameters(MODELS["sobkowicz"])
def sweep(
    over: Any = None,
    /,
    *,
    points: Any = None,
    model: str = "sobkowicz",
    cores: int | None = None,
    progress: bool | None = None,
    **fixed: Any,
) -> xr.Dataset:
    """Run every combination of the values in `over`, which is written as a config's `sweep`.

    `points` is a table with a row for each point: a DataFrame, a list of mappings or a CSV file.
    `over` multiplies it. Alone, the table may stand in the place of `over`.
    With `model="axelrod"`, the parameters are those of `simulate_axelrod`.
    """
    if points is None and (is_frame(over) or isinstance(over, list | tuple | str | PathLike)):
        over, points = None, over
    return _run_as_asked(Experiment.of(model, fixed, over, points), cores, progress)


def _run_as_asked(experiment: Experiment, cores: int | None, progress: Progress) -> xr.Dataset:
    warn_of_values_without_effect(experiment)
    warn_of_side_effect(experiment)
    return run_experiment(experiment, cores, progress)
