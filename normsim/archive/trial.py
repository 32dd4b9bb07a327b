"""Checks an archive by unpacking it, and making one point again from its files alone.

Nothing else can tell that a file is missing which C code opens, or which a function only tests
for. The trial runs as a process of its own, which has loaded nothing of the study.
"""

import io
import json
import logging
import os
import re
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from normsim.archive.results import dataset_path
from normsim.archive.wheel import WHEEL_NAME
from normsim.errors import InputError
from normsim.experiments import estimates
from normsim.experiments.config import FURTHER_FILES, Config, load_config
from normsim.experiments.grid import Experiment
from normsim.parameters import Point
from normsim.replication.claims.experiments import add_variants
from normsim.results.computing import run_experiment
from normsim.results.files import write_bytes
from normsim.results.formats import read_dataset
from normsim.results.verify import differing_arrays

MOST_SECONDS = 120  # A point that takes longer is only set up, and not simulated.


def try_archive(
    files: Mapping[str, bytes],
    config: Config,
    names: Sequence[str],
    overlays: Sequence[str],
    values: Mapping[str, Any],
) -> None:
    """Raise InputError unless these files give the named experiments the points that they have."""
    keys = {name: [point.key for point in config.experiment(name).points] for name in names}
    with tempfile.TemporaryDirectory() as temporary:
        study, library = Path(temporary, "study"), Path(temporary, "library")
        for name, content in files.items():
            write_bytes(study / name, content)
        zipfile.ZipFile(io.BytesIO(files[WHEEL_NAME])).extractall(library)
        paths = [str(library), *filter(None, [os.environ.get("PYTHONPATH")])]
        report = Path(temporary, "report.json")
        trial = subprocess.run(
            [sys.executable, "-m", __name__, report],
            input=json.dumps([keys, overlays, values]),
            cwd=study,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(paths)},
            capture_output=True,
            text=True,
        )
        crash = {"fault": "".join(trial.stderr.strip().splitlines()[-1:])}
        outcome: dict[str, Any] = json.loads(report.read_bytes()) if report.exists() else crash
    if "fault" in outcome:
        fault = outcome["fault"].replace(f"{study}{os.sep}", "").rstrip(".")
        raise InputError(
            f"The archive would not work elsewhere. Unpacked on its own, it gave: {fault}.\nList "
            f"what it lacks at the top of the config, as {FURTHER_FILES}: "
            f"[{', '.join(_mentioned_but_left_out(files)) or 'data/payoffs.nc'}]."
        )
    logging.getLogger("normsim").log(outcome["level"], "%s", outcome["message"])


def _mentioned_but_left_out(files: Mapping[str, bytes]) -> list[str]:
    """Return the study's files that the packed Python names in quotes, but that are not packed."""
    code = b"\n".join(content for name, content in files.items() if name.endswith(".py"))
    texts = dict.fromkeys(re.findall(r"""["']([^"'\n]+)["']""", code.decode(errors="replace")))
    return [text for text in texts if text not in files and os.path.isfile(text)]  # noqa: PTH113


def _rebuild(keys: dict[str, list[str]], overlays: list[str], values: dict[str, Any]) -> Any:
    """In an unpacked archive, set up every point and simulate the quickest. Return the outcome."""
    config = add_variants(load_config(map(Path, overlays), values))
    experiments = [config.experiment(name) for name in keys]
    for each in experiments:
        if [point.key for point in each.points] != keys[each.name]:
            raise InputError(f"the experiment {each.name} has other values or functions there")
    candidates = [(each, index) for each in experiments for index in range(len(each.points))]

    def seconds(candidate: tuple[Experiment, int]) -> float:
        point = candidate[0].points[candidate[1]]
        return estimates.seconds(point) * _needed_replicates(point) / point.replicates

    experiment, index = quickest = min(candidates, key=seconds)
    if seconds(quickest) > MOST_SECONDS:
        message = "The archive gives the same points. Each is too slow to be simulated as a check."
        return {"level": logging.INFO, "message": message}
    point = experiment.points[index]
    alone = point.as_given() | {"replicates": _needed_replicates(point)}
    fresh = run_experiment(Experiment(experiment.model, alone, {}), None, False)
    place = dict(zip(experiment.sizes, np.unravel_index(index, experiment.shape), strict=True))
    if differing := differing_arrays(
        fresh, read_dataset(dataset_path(experiment.name)).isel(place)
    ):
        message = (
            f"A point of {experiment.name} was made again from the archive, but its {differing[0]} "
            "differs from the dataset's. Run `normsim verify` on the dataset."
        )
        return {"level": logging.WARNING, "message": message}
    message = (
        f"A point of {experiment.name} was made again from the archive, with the same numbers."
    )
    return {"level": logging.INFO, "message": message}


def _needed_replicates(point: Point) -> int:
    """The first replicate is enough, unless its numbers depend on how many there are."""
    taken = (key for value in point.user_inputs().values() for key in value.arguments)
    return point.replicates if point.settles or "replicates" in taken else 1


if __name__ == "__main__":
    try:
        found = _rebuild(*json.load(sys.stdin))
    except InputError as error:
        found = {"fault": str(error)}
    Path(sys.argv[1]).write_text(json.dumps(found), encoding="utf-8")
