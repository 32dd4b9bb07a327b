"""Warns of config values that the run would otherwise ignore silently."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from normsim.experiments.config import MAIN_FILE, Config
from normsim.experiments.grid import Experiment
from normsim.experiments.settings import Settings
from normsim.models import DEFAULT_MODEL
from normsim.parameters.effect import is_set_in_vain
from normsim.parameters.kinds import as_text, spelling

from .config_sources import COMMAND_LINE

FLAGS = {"--config": r"--config(=.*)?|-C.*", "--configfile": r"--configfiles?(=.*)?"}


def repeated(arguments: Sequence[str], pairs: Sequence[str]) -> Iterator[str]:
    """Yield a warning for each flag or --config key that is repeated, as only the last counts.

    `arguments` is the command line, and `pairs` holds the KEY=VALUE texts that Snakemake kept.
    """
    for flag, pattern in FLAGS.items():
        if sum(bool(re.fullmatch(pattern, each, re.DOTALL)) for each in arguments) > 1:
            yield (
                f"{flag} is given more than once, and Snakemake keeps only the last. "
                f"Write all its values after one {flag}."
            )
    values = [pair.partition("=") for pair in pairs]
    # Snakemake merges mappings under one key, so nothing of those is lost.
    counts = Counter(key for key, _, value in values if not value.startswith("{"))
    for key, value in {key: value for key, _, value in values if counts[key] > 1}.items():
        yield f"--config gives {key} more than once. Only the last value, {value}, counts."


def unused(config: Config, settings: Settings, chosen: Sequence[Experiment]) -> Iterator[str]:
    """Yield a warning for each shared value or --config change that no chosen experiment uses."""
    for key, value in config.shared.items():
        place = config.shared.places[key]
        reasons = {_why_unused(each, key, value, each.name not in config.places) for each in chosen}
        if all(reasons) and not _is_harmless(key, value, place, chosen):
            yield (
                f"{place}: {key} is {as_text(value)}, which is not used, "
                f"as each chosen experiment {' or '.join(sorted(reasons))}."
            )
    experiments = settings.get("experiments", Settings())
    for name, place in experiments.places.items():
        variants = (each for each in chosen if f"{each.name}_".startswith(f"{name}_"))
        if place == COMMAND_LINE and not any(variants):
            yield f"{place} changes the experiment {name}, which is not among the chosen ones."


def _why_unused(experiment: Experiment, key: str, value: object, derived: bool) -> str:
    """Return why the experiment does not run with this value, or an empty text if it does.

    `derived` says that the report made this experiment as a variant of one in the config.
    """
    # A parameter of a user's function keeps the spelling that it has in the function.
    key = next((name for name in experiment.listed if spelling(name) == key), key)
    if key in experiment.varied:
        # A variant that sweeps `generations` still uses the original's value, among others.
        still_used = derived and key == "generations" and value in experiment.listed[key]
        return "" if still_used else "sweeps it"
    if key not in experiment.fixed:
        return "does not take it from the top level"
    if experiment.fixed[key] != value:
        return "has its own value"
    ineffective = all(is_set_in_vain(point, key) for point in experiment.points)
    return "has other values that leave it without effect" if ineffective else ""


def _is_harmless(key: str, value: object, place: str, chosen: Sequence[Experiment]) -> bool:
    """Return whether an unused value from a file is harmless, and needs no warning.

    It is if it only restates the default, or if the same overlay file gives an experiment another.
    """
    file, line, _ = place.rpartition(", line ")
    if not line:
        return False
    own = (each.places.get(key, "") for each in chosen if each.fixed.get(key, value) != value)
    has_exception = not file.endswith(str(MAIN_FILE)) and any(
        p.startswith(file + line) for p in own
    )
    field = DEFAULT_MODEL.model_fields.get(key)
    return has_exception or bool(field and value == field.default)
