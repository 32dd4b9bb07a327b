"""A recipe is a hash of all that decides a file's content. A file made by another is stale."""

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

STORING_CODE = (
    *("results/applied.py", "results/differences.py", "results/datasets.py"),
    *("results/formats.py", "results/stored_networks.py", "results/variables.py"),
)
DRAWING_CODE = (
    *("plots/*.py", "results/intervals.py"),
    *(
        "results/values.py",
        "results/*networks.py",
        "results/variables.py",
        "parameters/variables.py",
    ),
)


def made_by(recipe: str, file: str) -> bool:
    with suppress(OSError):
        return Path("results/recipes", file).read_bytes() == recipe.encode()
    return False


@cached(WeakKeyDictionary(), key=lambda experiment: experiment)  # figures and reports ask again
def of_dataset(experiment: Experiment) -> str:
    points = experiment.points
    fixed = points[0].as_texts()
    swept = {key: list(map(as_text, values)) for key, values in experiment.varied.items()}
    grid = [swept, experiment.sizes, experiment.table.labels]
    names = [value.names for values in experiment.user_inputs.values() for value in values]
    variables = list(map(astuple, merged(point.variables for point in points)))
    code = [__version__, code_fingerprint(*STORING_CODE)]
    return digest([[point.key for point in points], fixed, grid, names, variables, code])


def of_figure(experiment: Experiment, figure: FigureSpec) -> str:
    code = code_fingerprint(*DRAWING_CODE)
    return digest([of_dataset(experiment), figure.options(), code])


def of_part(config: Config, names: Iterable[str]) -> str:
    """For a part of the report that reads these experiments."""
    return of_report(of_dataset(config.experiment(name)) for name in names)


def of_report(inputs: Iterable[str]) -> str:
    """`inputs` are the recipes of what it is made from."""
    code = code_fingerprint("replication/**/*.py", "replication/**/*.html", *DRAWING_CODE)
    return digest([list(inputs), code])
