"""Computes recipes. A recipe is a hash of everything that decides a result file's content.

The workflow makes a file again if the recipe stored for it differs from the present one.
"""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import astuple
from pathlib import Path
from weakref import WeakKeyDictionary

from cachetools import cached

from normsim import __version__
from normsim.experiments.config import Config
from normsim.experiments.figure import FigureSpec
from normsim.experiments.grid import Experiment
from normsim.parameters.fingerprint import code_fingerprint, digest
from normsim.parameters.kinds import as_text
from normsim.parameters.variables import merged

# What these files import counts too. A model's `methods` is imported by its name, and so is listed.
STORING_CODE = ("results/datasets.py", "results/formats.py", "results/drift_notes.py")
DRAWING_CODE = ("plots/__init__.py", "results/methods.py", "models/*/methods.py")


def made_by(recipe: str, file: str) -> bool:
    """Say whether this is the recipe that is stored for a file."""
    with suppress(OSError):
        return Path("results/recipes", file).read_bytes() == recipe.encode()
    return False


@cached(WeakKeyDictionary(), key=lambda experiment: experiment)  # figures and reports ask again
def of_dataset(experiment: Experiment) -> str:
    """Return the recipe of an experiment's dataset."""
    points = experiment.points
    fixed = points[0].as_texts()
    swept = {key: list(map(as_text, values)) for key, values in experiment.varied.items()}
    grid = [swept, experiment.sizes, experiment.table.labels]
    names = [value.record for values in experiment.user_inputs.values() for value in values]
    variables = list(map(astuple, merged(point.variables for point in points)))
    code = [__version__, code_fingerprint(*STORING_CODE)]
    return digest([[point.key for point in points], fixed, grid, names, variables, code])


def of_figure(experiment: Experiment, figure: FigureSpec) -> str:
    """Return the recipe of an experiment's figure."""
    code = code_fingerprint(*DRAWING_CODE)
    return digest([of_dataset(experiment), figure.options(), code])


def of_part(config: Config, names: Iterable[str]) -> str:
    """Return the recipe of a part of the report that reads the named experiments."""
    return of_report(of_dataset(config.experiment(name)) for name in names)


def of_report(inputs: Iterable[str]) -> str:
    """Return the recipe of a report's file, from the recipes of the files that it reads."""
    code = code_fingerprint("replication/**/*.py", "replication/**/*.html", *DRAWING_CODE)
    return digest([list(inputs), code])
