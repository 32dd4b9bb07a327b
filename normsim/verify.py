"""Recomputing points of a dataset from what the dataset says of itself."""

import math
import random
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import xarray as xr

from normsim.api import run_experiment
from normsim.errors import InputError
from normsim.experiments.grid import Experiment
from normsim.models import MODELS
from normsim.networks.given import FROM_PYTHON

TOLERANCE = 1e-9  # far above rounding in a sum, far below the effect of one agent's step


class Comparison(NamedTuple):
    point: str
    differing: list[str]  # variables


def verify(dataset: xr.Dataset, sample: int) -> Iterator[Comparison]:
    """Compare up to `sample` points. The same file always gets the same ones."""
    model = MODELS.get(dataset.attrs.get("model", ""))
    if model is None:
        raise InputError(f"The dataset's model must be one of {', '.join(MODELS)}.")
    swept = [str(dim) for dim in dataset.boldness.dims if dim != "replicate"]
    shape = [dataset.sizes[key] for key in swept]
    count = math.prod(shape)
    for flat in sorted(random.Random(0).sample(range(count), min(sample, count))):
        stored = dataset.isel(dict(zip(swept, np.unravel_index(flat, shape), strict=True)))
        values = {key: dataset.attrs[key] for key in model.model_fields if key in dataset.attrs}
        # A selection keeps the swept values that it was made at as scalar coordinates.
        values |= {key: stored[key].item() for key in model.model_fields if key in stored.coords}
        if values.get("network") == FROM_PYTHON:
            raise InputError("The network was given in Python, so the dataset cannot name a file.")
        experiment = Experiment.of(model.model, values)
        network = experiment.fixed.get("network")
        if network and network.digest not in dataset.attrs.get("network_digests", ""):
            raise InputError(f"{network} has other links than when the dataset was made.")
        fresh = run_experiment(experiment, cores=None, progress=None)
        differing = [str(name) for name in fresh if not _agree(fresh[name], stored.get(name))]
        yield Comparison(experiment.points[0].describe(), differing)


def _agree(fresh: xr.DataArray, stored: xr.DataArray | None) -> bool:
    if stored is None or stored.dims != fresh.dims:
        return False
    if "agent" in fresh.dims and stored.agent.dtype.kind in "OU":
        fresh = fresh.assign_coords(agent=fresh.agent.astype(str))
    stored = stored.reindex({dim: fresh[dim].values for dim in fresh.dims})
    return bool(np.allclose(fresh, stored, rtol=TOLERANCE, atol=TOLERANCE))
