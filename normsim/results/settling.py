"""Reads from a dataset what `until: settled` found at each of its points."""

import xarray as xr

from normsim.engine.settling import CLEARLY_APART, gap
from normsim.parameters.variables import FAR_START, FROM_FAR_START, HALFWAY, STOPPED_AT
from normsim.results.variables import variables_of

TOLERANCE = "settling_tolerance"


def was_settling(data: xr.Dataset) -> bool:
    """Say whether a point of the dataset ran until it had settled, and the evidence is there."""
    stated = TOLERANCE in data.attrs or TOLERANCE in data.coords
    return stated and FAR_START in data.dims and STOPPED_AT.name in data and bool(_tested(data))


def _tested(data: xr.Dataset) -> list[str]:
    """Return the variables that have their evidence beside them."""
    names = (each.name for each in variables_of(data))
    return [n for n in names if HALFWAY.format(n) in data and FROM_FAR_START.format(n) in data]


def findings(data: xr.Dataset) -> xr.Dataset:
    """Return four truth values for each point and variable of a dataset that `was_settling`.

    `tested` says that the point ran until it had settled or reached its limit, and `at_limit` that
    the latter happened. `apart` says that the variable ends clearly elsewhere from another start.
    `moving` says that it still depends on the length, or that the starts are too close to be called
    apart and yet do not agree.
    """
    names = _tested(data)

    def means(form: str) -> xr.DataArray:
        stacked = data[[form.format(name) for name in names]].to_dataarray("variable")
        return stacked.assign_coords(variable=names).mean("replicate")

    result, halfway, far = map(means, ("{}", HALFWAY, FROM_FAR_START))
    tolerance = data.coords.get(TOLERANCE, data.attrs.get(TOLERANCE))
    tested = halfway.notnull()
    at_limit = tested & data[STOPPED_AT.name].isnull().all("replicate")
    start_gap = gap(result, far).fillna(0).max(FAR_START)
    apart = at_limit & (start_gap > CLEARLY_APART * tolerance)
    # If one variable shows that a start ends elsewhere, the others' smaller gaps need no mention.
    unclear = (start_gap > tolerance) & ~apart.any("variable")
    moving = at_limit & ((gap(result, halfway) > tolerance) | unclear)
    return xr.Dataset({"tested": tested, "at_limit": at_limit, "apart": apart, "moving": moving})
