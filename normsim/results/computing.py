"""Simulates a whole experiment in this process, without the point cache."""

import numpy as np
import xarray as xr

from normsim.experiments.estimates import available_cores
from normsim.experiments.grid import Experiment
from normsim.experiments.progress import Progress
from normsim.experiments.simulation import run_points
from normsim.parameters.kinds import whole
from normsim.parameters.point import read_value
from normsim.results.datasets import assemble


def run_experiment(
    experiment: Experiment, cores: int | None, progress: Progress, stop: np.ndarray | None = None
) -> xr.Dataset:
    """Simulate each distinct point once, and return the experiment's dataset.

    If another thread sets `stop[0]`, this raises `simulation.Interrupted`.
    """
    cores = available_cores() if cores is None else read_value("cores", cores, whole(1, 4096))
    distinct = experiment.distinct_points
    computed = run_points(list(distinct.values()), cores, progress, stop)
    results = dict(zip(distinct, computed, strict=True))
    return assemble(experiment, lambda point: results[point.key])
