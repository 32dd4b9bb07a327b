"""Turns what a point knows about each agent, such as its attributes, into coordinates."""

from collections.abc import Callable

import numpy as np
import xarray as xr

from normsim.experiments.grid import Experiment
from normsim.parameters import Point


def agent_coordinates(
    experiment: Experiment, agents: int, places_of: Callable[[Point], np.ndarray]
) -> dict[str, xr.Variable]:
    """Return a coordinate along `agent` for each label. `places_of` gives a point's agents' places.

    A coordinate also has those dimensions of the sweep along which it changes. Where a point lacks
    an agent or a label, a number is NaN and a text is empty.
    """
    labels = [point.agent_labels() for point in experiment.points]
    coordinates = {}
    for name in dict.fromkeys(name for each in labels for name in each):
        is_text = any(isinstance(each[name][0], str) for each in labels if name in each)
        values = np.full((len(labels), agents), "" if is_text else np.nan, object)
        for row, point in enumerate(experiment.points):
            if column := labels[row].get(name):
                values[row, places_of(point)] = list(map(str, column)) if is_text else column
        is_whole = all(type(value) is int and abs(value) < 2**63 for value in values.flat)
        values = values if is_text else values.astype(int if is_whole else float)
        values = values.reshape(*experiment.shape, agents)
        about = {"long_name": f"each agent's {name}"}
        variable = xr.Variable([*experiment.sizes, "agent"], values, about)
        coordinates[name] = without_constant_dimensions(variable, experiment)
    return coordinates


def without_constant_dimensions(variable: xr.Variable, experiment: Experiment) -> xr.Variable:
    """Drop each dimension of the sweep along which the values stay the same."""
    for key in experiment.sizes:
        if variable.broadcast_equals(first := variable.isel({key: 0})):
            variable = first
    return variable
