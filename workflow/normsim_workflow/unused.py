"""Warnings of input that the run would otherwise drop without a word."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from normsim.experiments.config import MAIN_FILE, Config
from normsim.experiments.grid import Experiment
from normsim.experiments.settings import Settings
from normsim.models import DEFAULT_MODEL
from normsim.parameters.effect import is_set_in_vain
from normsim.parameters.kinds import as_text, spelling

from .sources import COMMAND_LINE

FLAGS = {"--config": r"--config(=.*)?|-C.*", "--configfile": r"--configfiles?(=.*)?"}


def repeated(arguments: Sequence[str], pairs: Sequence[str]) -> Iterator[str]:
    """`arguments` are the command line's, and `pairs` those that Snakemake kept of --config."""
    for flag, pattern in FLAGS.items():
        if sum(bool(re.fullmatch(pattern, each, re.DOTALL)) for each in arguments) > 1:
            yield (
                f"{flag} is given more than once, and Snakemake keeps only the last. "
                f"Write all its values after one {flag}."
            )
    values = [pair.partition("=") for pair in pairs]
    counts = Counter(key for key, _, value in values if not value.startswith("{"))  # these merge
    for key, value in {key: value for key, _, value in values if counts[key] > 1}.items():
        yield f"--config gives {key} more than once. Only the last value, {value}, counts."


def unused(config: Config, settings: Settings, chosen: Sequence[Experiment]) -> Iterator[str]:
    for key, value in config.shared.items():
        place = config.shared.places[key]
        reasons = {_why_unused(each, key, value, each.name not in config.places) for each in chosen}
        if all(reasons) and not _is_mere_default(key, value, place, chosen):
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
    """Empty if the experiment runs with this value."""
    key = next((name for name in experiment.listed if spelling(name) == key), key)  # a function's
    if key in experiment.varied:
        # A report's variant has the run length of its original, among others.
        around = derived and key == "generations" and value in experiment.listed[key]
        return "" if around else "sweeps it"
    if key not in experiment.fixed:
        return "does not take it from the top level"
    if experiment.fixed[key] != value:
        return "has its own"
    idle = all(is_set_in_vain(point, key) for point in experiment.points)
    return "has other values that leave it without effect" if idle else ""


def _is_mere_default(key: str, value: object, place: str, chosen: Sequence[Experiment]) -> bool:
    """A file may restate a default, and an overlay may make exceptions to its own value."""
    file, line, _ = place.rpartition(", line ")
    if not line:
        return False
    own = (each.places.get(key, "") for each in chosen if each.fixed.get(key, value) != value)
    excepts = not file.endswith(str(MAIN_FILE)) and any(p.startswith(file + line) for p in own)
    field = DEFAULT_MODEL.model_fields.get(key)
    return excepts or bool(field and value == field.default)
