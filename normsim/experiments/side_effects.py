"""Warns that values do more than they seem to, as `agents` changes the degree."""

import logging
from collections.abc import Collection, Iterable

from normsim.experiments.config import MAIN_FILE, Config
from normsim.experiments.grid import Experiment
from normsim.models import DEFAULT_MODEL


def warn_of_side_effect(experiment: Experiment) -> None:
    """Log the warnings for an experiment from Python or the command line."""
    for warning in _warnings(experiment, experiment.fixed.keys() | experiment.sweep.keys()):
        logging.getLogger("normsim").warning("%s", warning)


def side_effects(config: Config, experiments: Iterable[Experiment]) -> list[str]:
    """Return the warnings for some of a config's experiments, naming together those alike."""
    names: dict[str, list[str]] = {}
    for experiment in experiments:
        # Only the user's values have a place. Those that a report adds to a variant have none.
        places = experiment.places
        chosen = [key for key in places if not _restates_default(config, key, places[key])]
        for warning in _warnings(experiment, chosen):
            names.setdefault(warning, []).append(experiment.name)
    return [f"{', '.join(each)}: {warning}" for warning, each in names.items()]


def _warnings(experiment: Experiment, chosen: Collection[str]) -> list[str]:
    doubts = experiment.model.doubts_about(experiment.points)
    return list(filter(None, [_side_effect(experiment, chosen), *doubts]))


def _side_effect(experiment: Experiment, chosen: Collection[str]) -> str | None:
    """Return the first warning of any point. `chosen` are the parameters that the user set."""
    table, fields = experiment.table, experiment.model.model_fields
    always = {*chosen, *(table.columns.keys() - table.partial)}
    for point in experiment.points:
        # A row of a list may leave a column out, and then has its default.
        filled = {
            k for k in table.partial & fields.keys() if getattr(point, k) != fields[k].default
        }
        if warning := point.side_effect(always | filled):
            return warning
    return None


def _restates_default(config: Config, key: str, place: str) -> bool:
    """Say whether a value is only a default that the main file lists at its top level.

    The user has not chosen such a value.
    """
    field = DEFAULT_MODEL.model_fields.get(key)
    in_main_file = place.rpartition(", line ")[0].endswith(str(MAIN_FILE))
    at_top_level = config.shared.places.get(key) == place
    return bool(field and in_main_file and at_top_level and config.shared[key] == field.default)
