"""Labels parameters as a reader of the paper knows them: T/P, E/P′, φ, f and the neighbours."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from normsim.experiments.point_table import POINT
from normsim.inputs.network_options import short_name
from normsim.models import DEFAULT_MODEL, MODELS
from normsim.parameters.kinds import UNSET, as_text
from normsim.results.values import columns_of, select, value_of, values_of

RATIOS = {"treasure": ("T/P", "penalty"), "enforcement_cost": ("E/P′", "meta_penalty")}
WORDS = ("topology", "game", "coupling")  # a title shows their values without the parameter's name
VERBATIM = ("game", "coupling", "start", "changes", POINT)  # these may hold a user's own text
TITLE_WIDTH = 50
MOST_DESCRIBED = 8  # points along an axis; more are numbered


class Axis(NamedTuple):
    """Where the values of one parameter lie along an axis."""

    label: str
    positions: np.ndarray
    names: list[str] | None  # of the positions, if the values are text
    values: np.ndarray  # the parameter's value at each position

    def at(self, coordinate: xr.DataArray | xr.Variable) -> np.ndarray:
        """Return the position of each of the coordinate's values, as a flat array."""
        return self.positions[pd.Index(self.values).get_indexer(coordinate.values.ravel())]

    def of(self, coordinate: xr.DataArray) -> xr.DataArray:
        """Return the same positions as `at`, along the coordinate's dimensions."""
        return xr.DataArray(self.at(coordinate).reshape(coordinate.shape), dims=coordinate.dims)


def _ratio(data: xr.Dataset, key: str) -> tuple[str, float] | None:
    """Return the name and the divisor of the ratio that the paper shows for `key`, if any."""
    if key not in RATIOS:
        return None
    name, below = RATIOS[key]
    games = set(values_of(data, "game"))
    built_in = set(DEFAULT_MODEL.kind("game").words)
    if games - built_in:  # a user's game has only the parameters that it takes
        takes = str(data.attrs.get("game_takes", "")).split()
        if key not in takes or below not in takes:
            return None
    if key == "enforcement_cost" and (not games or games & {"norms", "bounty"}):
        return None
    divisor = value_of(data, below)
    return (name, divisor) if divisor else None


def _symbol(data: xr.Dataset, key: str) -> str | None:
    """Return a parameter's symbol, if it has one and the dataset's model is installed."""
    model = MODELS.get(data.attrs.get("model", DEFAULT_MODEL.model))
    field = model.model_fields.get(key) if model else None
    return field.title if field else None


def axis(data: xr.Dataset, key: str) -> Axis:
    """Return the axis for a swept parameter or a column. Words are spaced evenly."""
    values, words = values_of(data, key), key.replace("_", " ")
    if key == POINT and len(values) <= MOST_DESCRIBED:
        names = [setting(select(data, key, value), key, columns_of(data)) for value in values]
        return Axis(words, np.arange(len(values)), names, values)
    if values.dtype.kind not in "if":
        return Axis(words, np.arange(len(values)), [_short(key, each) for each in values], values)
    if ratio := _ratio(data, key):
        return Axis(ratio[0], values / ratio[1], None, values)
    return Axis(f"{words} {_symbol(data, key) or ''}".strip(), values, None, values)


def _short(key: str, value: Any) -> str:
    """Write a parameter's value briefly, for a label."""
    text = f"{value:g}" if isinstance(value, float) else as_text(value)
    if key == "network":
        text = short_name(text)
        return text if len(text) <= 30 else "…" + text[-29:]
    return text if key in VERBATIM else text.replace("_", " ")


def setting(data: xr.Dataset, key: str, columns: Sequence[str] = ()) -> str:
    """Describe the one value that `data` has of a parameter, such as `E/P′ = 2/3`.

    A point of a table that has no name is described by its `columns`.
    """
    value = value_of(data, key)
    if key == POINT:
        named = isinstance(value, str) or not columns
        return str(value) if named else ", ".join(setting(data, column) for column in columns)
    if ratio := _ratio(data, key):
        exact = value / ratio[1]
        simple = Fraction(exact).limit_denominator(9)
        thirds = key == "enforcement_cost" and abs(simple - exact) < 1e-9
        return f"{ratio[0]} = {simple if thirds else format(exact, '.3g')}"
    if key in WORDS or (key == "network" and value != UNSET):
        return _short(key, value)
    return f"{_symbol(data, key) or key.replace('_', ' ')} = {_short(key, value)}"


def panel_title(panel: xr.Dataset, keys: list[str], columns: Sequence[str] = ()) -> str:
    """Return the values that set a panel apart, and below them its network's density."""
    # A swept mean degree says it already, unless the panel's network has a degree of its own.
    said = "mean_degree" in keys and not _has_own_degree(panel)
    density = "" if said else _density(panel)
    own = [
        setting(panel, key, columns)
        for key in keys
        if key != "filling_factor" or "φ" not in density
    ]
    line = ", ".join(own)
    return "\n".join(filter(None, [*(own if len(line) > TITLE_WIDTH else [line]), density]))


def _density(panel: xr.Dataset) -> str:
    """Describe how many neighbours the panel's agents have, and φ if that decides it."""
    k, phi = value_of(panel, "neighbours"), value_of(panel, "filling_factor")
    if k is None:
        return ""
    neighbours = f"{round(k, 1):,g} neighbour{'' if k == 1 else 's'}"
    if phi is None or value_of(panel, "mean_degree") != UNSET or _has_own_degree(panel):
        return neighbours
    return f"φ = {phi:g}, {neighbours}"


def _has_own_degree(panel: xr.Dataset) -> bool:
    """Say whether the panel shows a user's network or the complete graph."""
    return bool(value_of(panel, "network") != UNSET or value_of(panel, "topology") == "complete")
