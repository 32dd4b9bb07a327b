"""Warnings that a user's function gave other values when compiled than in plain Python.

A point's result holds them, and so does every dataset that the point goes into. They are repeated
whenever such a dataset is merged or plotted, since a cached point is not compared again.
"""

import logging
from collections.abc import Iterable

import xarray as xr

from normsim.engine.recording import DIFFERENCES


def as_attribute(warnings: Iterable[str]) -> dict[str, str]:
    """Return the dataset's attribute, with one line for each function. It is empty if all agree."""
    by_function: dict[str, str] = {}
    for warning in warnings:
        by_function.setdefault(warning.partition(" gives ")[0], " ".join(warning.splitlines()))
    return {DIFFERENCES: "\n".join(by_function.values())} if by_function else {}


def warn_of_differences(dataset: xr.Dataset) -> None:
    """Repeat the warnings that a dataset holds."""
    for warning in str(dataset.attrs.get(DIFFERENCES, "")).splitlines():
        logging.getLogger("normsim").warning("%s", warning)
