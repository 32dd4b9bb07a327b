"""Finds the datasets and figures of experiments, and checks that they are up to date."""

import logging
import tempfile
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

import xarray as xr

from normsim.archive.inputs import read_file
from normsim.experiments.config import Config
from normsim.results import recipes
from normsim.results.differences import DIFFERENCES
from normsim.results.formats import read_dataset, write_netcdf


def dataset_path(name: str) -> Path:
    """Return the path of an experiment's dataset."""
    return Path(f"results/datasets/{name}.nc")


def result_files(config: Config, name: str) -> dict[Path, bool]:
    """Return an experiment's datasets and figures, each with whether its recipe is today's."""
    experiment = config.experiment(name)
    current = recipes.made_by(recipes.of_dataset(experiment), f"{name}.dataset")
    files = {dataset_path(name): current, dataset_path(name).with_suffix(".csv"): current}
    if figure := config.figures.get(name):
        recipe = recipes.of_figure(experiment, figure)
        for suffix in figure.formats:
            stored = f"{name}.figure" if suffix in ("png", "pdf") else f"{name}.{suffix}.figure"
            files[Path(f"results/figures/{name}.{suffix}")] = recipes.made_by(recipe, stored)
    return files


def faults(config: Config, names: Sequence[str]) -> dict[str, str]:
    """Return, by experiment, why its results cannot be packed."""
    found = {}
    for name in names:
        files = result_files(config, name)
        if missing := [path for path in files if not path.is_file()]:
            found[name] = f"{missing[0]} is missing"
        elif stale := [path for path, current in files.items() if not current]:
            found[name] = f"{stale[0]} is stale: other values, files or code made it"
    return found


def portable_dataset(name: str) -> tuple[xr.Dataset, bytes]:
    """Return an experiment's dataset and its file's content, without the study folder's path.

    The warning that a function differs from plain Python may name a module by its whole path.
    """
    dataset, folder = read_dataset(dataset_path(name)), f"{Path.cwd()}/"
    if (made_with := dataset.attrs.get("numpy_version")) != version("numpy"):
        logging.getLogger("normsim").warning(
            "%s was made with NumPy %s, but the archive asks for %s, which is installed now and "
            "may draw other networks. Run `normsim verify` on the dataset to find out.",
            *(dataset_path(name), made_with, version("numpy")),
        )
    if folder not in dataset.attrs.get(DIFFERENCES, ""):
        return dataset, read_file(dataset_path(name))
    dataset.attrs[DIFFERENCES] = dataset.attrs[DIFFERENCES].replace(folder, "")
    with tempfile.TemporaryDirectory() as temporary:
        write_netcdf(dataset, Path(temporary, "dataset.nc"))
        return dataset, read_file(Path(temporary, "dataset.nc"))
