"""The functions that a job may hand to a worker process.

Nothing here imports Snakemake, since that would add seconds to each worker's start.
"""

import logging
from collections.abc import Iterable

from normsim.experiments.figure import FigureSpec
from normsim.parameters import Point
from normsim.results.points import simulate_points

from . import captions
from .stopping import stop_flag


def load_kernel(model: str) -> None:
    """Load a model's kernel, or compile it.

    The note on compiling goes straight to the terminal. A worker's other messages are shown only
    with its answer, which would be too late.
    """
    from normsim.experiments import simulation

    logger, terminal = logging.getLogger("normsim"), logging.StreamHandler()
    logger.setLevel(logging.INFO)
    logger.addHandler(terminal)
    simulation.load_kernel(model)
    logger.removeHandler(terminal)
    logger.setLevel(logging.WARNING)


def simulate(points: list[Point]) -> None:
    """Simulate the points of one run on one core, and write their files."""
    simulate_points(points, 1, stop_flag())


def render(path: str, spec: FigureSpec, formats: Iterable[str]) -> tuple[dict[str, bytes], str]:
    """Return the figure of the dataset at `path` in each format, and its caption."""
    from normsim import plots
    from normsim.results.formats import read_dataset

    dataset = read_dataset(path)
    figure = plots.draw(dataset, spec)
    heading = f"{spec.title or dataset.attrs['experiment']}. {spec.shows}"
    return {each: figure.render(each) for each in formats}, captions.describe(dataset, heading)
