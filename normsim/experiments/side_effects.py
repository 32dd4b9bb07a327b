"""Warnings that a value changes more than it seems to, as `agents` changes the degree."""

import logging
from collections.abc import Collection, Iterable

from normsim.experiments.config import MAIN_FILE, Config
from normsim.experiments.grid import Experiment
from normsim.models import DEFAULT_MODEL


def warn_of_side_effect(experiment: Experiment) -> None:
    """Warn once for an experiment from Python or the command line, whose values are all chosen."""
    if warning := _side_effect(experiment, experiment.fixed.keys() | experiment.sweep.keys()):
        logging.getLogger("normsim").warning("%s", warning)


def side_effects(config: Config, experiments: Iterable[Experiment]) -> list[str]:
    """The warnings for some of a config's experiments. Those that share a warning get one."""
    names: dict[str, list[str]] = {}
    for experiment in experiments:
        # A value that the report adds to its variant of an experiment has no place.
        places = experiment.places
        chosen = [key for key in places if not _restates_default(config, key, places[key])]
        if warning := _side_effect(experiment, chosen):
            names.setdefault(warning, []).append(experiment.name)
    return [f"{', '.join(each)}: {warning}" for warning, each in names.items()]


def _side_effect(experiment: Experiment, chosen: Collection[str]) -> str | None:
    """The warning of the first point that has one."""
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
    """The main file may list defaults at its top level, and the user has not chosen those."""
    field = DEFAULT_MODEL.model_fields.get(key)
    in_main_file = place.rpartition(", line ")[0].endswith(str(MAIN_FILE))
    at_top_level = config.shared.places.get(key) == place
    return bool(field and in_main_file and at_top_level and config.shared[key] == field.default)
