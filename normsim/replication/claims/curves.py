"""The margins that all criteria share, and the features of a curve that the paper speaks of."""

import numpy as np
import xarray as xr

LEVEL = 0.1  # one step of a trait: the margin for "the same", "zero" and "one"
NOTICEABLE = 0.02  # the least difference that counts as "larger" or "smaller"
SAME_PLACE = 0.05  # on the T/P axis: one unit of treasure
STEP_WIDTH = 0.1  # on the T/P axis: a rise this narrow is a step, a wider one gradual

COSTS = (2, 5)  # the values of E in the paper's two columns
TRAITS = {"boldness": "b", "vengefulness": "v", "meta_vengefulness": "v′"}
LOW, MIDDLE, NEAR, ABOVE = "T/P < 0.4", "0.4 ≤ T/P < 0.75", "0.75 ≤ T/P ≤ 1", "T/P > 1"


def traits(data: xr.Dataset) -> xr.DataArray:
    present = {name: symbol for name, symbol in TRAITS.items() if name in data}
    return data[list(present)].rename(present).to_dataarray("trait")


def bands(curve: xr.DataArray) -> xr.DataArray:
    """Means over four stretches of T/P. Single points are too noisy to show equivalence."""
    x = curve.ratio
    band = np.select([x < 0.4, x < 0.75, x <= 1], [LOW, MIDDLE, NEAR], ABOVE)
    names = [LOW, MIDDLE, NEAR, ABOVE]
    means = [curve.isel(ratio=band == name).mean("ratio") for name in names]
    return xr.concat(means, xr.DataArray(names, dims="band", name="band"))


def below(curve: xr.DataArray) -> xr.DataArray:
    """The mean over T < P."""
    return bands(curve.isel(ratio=curve.ratio < 1)).mean("band")


def at(curve: xr.DataArray, place: float | xr.DataArray) -> xr.DataArray:
    x = curve.ratio.values
    return xr.apply_ufunc(
        lambda y, where: np.interp(where, x, y),
        curve,
        place,
        input_core_dims=[["ratio"], []],
        vectorize=True,
    )


def crossing(curve: xr.DataArray, height: float) -> xr.DataArray:
    """The T/P from which the curve stays above `height`; an end of the grid if it never crosses."""
    x = curve.ratio.values

    def last_rise(y: np.ndarray) -> np.ndarray:
        under = y < height
        last = len(x) - 1 - under[..., ::-1].argmax(axis=-1)
        after = np.minimum(last + 1, len(x) - 1)
        y0, y1 = (np.take_along_axis(y, i[..., None], -1)[..., 0] for i in (last, after))
        part = (height - y0) / np.where(y1 > y0, y1 - y0, np.inf)
        return np.where(under.any(axis=-1), x[last] + part * (x[after] - x[last]), x[0])

    return xr.apply_ufunc(last_rise, curve, input_core_dims=[["ratio"]])


def onset(b: xr.DataArray) -> xr.DataArray:
    return crossing(b, LEVEL)


def step(b: xr.DataArray) -> xr.DataArray:
    return crossing(b, 0.5)


def width(b: xr.DataArray) -> xr.DataArray:
    return crossing(b, 0.75) - crossing(b, 0.25)


def kink(b: xr.DataArray) -> xr.DataArray:
    """The rise over the 0.1 before T/P = 1, less the rise over the 0.1 after it."""
    return 2 * at(b, 1) - at(b, 0.9) - at(b, 1.1)


def change(values: xr.DataArray, dim: str, before: object, after: object) -> xr.DataArray:
    """`after` may be a list, which keeps the dimension."""
    return values.sel({dim: after}) - values.sel({dim: before}, drop=True)


def largest(differences: xr.DataArray) -> xr.DataArray:
    return abs(differences).max([dim for dim in differences.dims if dim != "resample"])
