"""Parameters as a reader of the paper knows them: T/P, E/P′, φ, f and the neighbours."""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from normsim.models import MODELS
from normsim.parameters.fields import as_text

RATIOS = {"treasure": ("T/P", "penalty"), "enforcement_cost": ("E/P′", "meta_penalty")}
WORDS = ("topology", "game", "coupling")  # their values speak for themselves
TITLE_WIDTH = 50


class Axis(NamedTuple):
    label: str
    positions: np.ndarray
    names: list[str] | None  # of the positions, if the values are text


def value_of(data: xr.Dataset, key: str) -> Any:
    """A parameter's one value in `data`. None if it has several, or the model lacks it."""
    if key in data.coords:
        return data[key].item() if data[key].size == 1 else None
    value = data.attrs.get(key)
    return value.item() if isinstance(value, np.generic) else value


def _ratio(data: xr.Dataset, key: str) -> tuple[str, float] | None:
    if key not in RATIOS or (key == "enforcement_cost" and value_of(data, "game") != "metanorms"):
        return None
    name, divisor = RATIOS[key][0], value_of(data, RATIOS[key][1])
    return (name, divisor) if divisor else None


def _symbol(data: xr.Dataset, key: str) -> str | None:
    field = MODELS[data.attrs.get("model", "sobkowicz")].model_fields.get(key)
    return field.title if field else None


def axis(data: xr.Dataset, key: str) -> Axis:
    values, words = data[key].values, key.replace("_", " ")
    if values.dtype.kind not in "if":
        return Axis(words, np.arange(len(values)), [_short(key, value) for value in values])
    if ratio := _ratio(data, key):
        return Axis(ratio[0], values / ratio[1], None)
    return Axis(f"{words} {_symbol(data, key) or ''}".strip(), values, None)


def _short(key: str, value: Any) -> str:
    text = f"{value:g}" if isinstance(value, float) else as_text(value)
    if key == "network":
        return text if len(text) <= 30 else "…" + text[-29:]
    return text.replace("_", " ")


def setting(data: xr.Dataset, key: str) -> str:
    """One value of a swept parameter, such as `E/P′ = 2/3`."""
    value = value_of(data, key)
    if ratio := _ratio(data, key):
        exact = value / ratio[1]
        simple = Fraction(exact).limit_denominator(9)
        thirds = key == "enforcement_cost" and abs(simple - exact) < 1e-9
        return f"{ratio[0]} = {simple if thirds else format(exact, '.3g')}"
    if key in WORDS or (key == "network" and value != "unset"):
        return _short(key, value)
    return f"{_symbol(data, key) or key.replace('_', ' ')} = {_short(key, value)}"


def panel_title(panel: xr.Dataset, keys: list[str]) -> str:
    """What sets the panel apart, and below it the network's density."""
    density = "" if "mean_degree" in keys else _density(panel)
    own = [setting(panel, key) for key in keys if key != "filling_factor" or "φ" not in density]
    line = ", ".join(own)
    return "\n".join(filter(None, [*(own if len(line) > TITLE_WIDTH else [line]), density]))


def _density(panel: xr.Dataset) -> str:
    k, phi = value_of(panel, "neighbours"), value_of(panel, "filling_factor")
    if k is None:
        return ""
    neighbours = f"{round(k, 1):,g} neighbour{'' if k == 1 else 's'}"
    replaced = any(value_of(panel, key) != "unset" for key in ("mean_degree", "network"))
    if phi is None or replaced or value_of(panel, "topology") == "complete":
        return neighbours
    return f"φ = {phi:g}, {neighbours}"
