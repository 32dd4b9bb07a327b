"""Reads the parameter `changes`, which gives other parameters new values during a run."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import yaml

from normsim.parameters.kinds import Kind, as_text, spelling, whole
from normsim.parameters.point import OWN_NUMBER, read_value

MAX_CHANGES = 10_000
GENERATION = whole(0, 10**9)


@dataclass(frozen=True)
class Changes:
    """New values of parameters, each with the generation from which it applies.

    Iterating yields (generation, values) in the order of time. The model checks the values' names.
    """

    steps: tuple[tuple[int, tuple[tuple[str, float], ...]], ...]

    def __iter__(self) -> Iterator[tuple[int, dict[str, float]]]:
        return ((generation, dict(values)) for generation, values in self.steps)

    def __str__(self) -> str:
        def braced(pairs: Any) -> str:
            return "{" + ", ".join(f"{key}: {as_text(value)}" for key, value in pairs) + "}"

        return braced((generation, braced(values)) for generation, values in self.steps)


def read_changes(value: Any) -> Changes | None:
    """Read a mapping such as `{1000: {penalty: 5}}`, or its YAML text. An empty one gives None."""
    if isinstance(value, Changes):
        return value
    if isinstance(value, str):
        try:
            value = yaml.load(value.replace(":", ": "), yaml.BaseLoader)
        except (yaml.YAMLError, RecursionError):
            raise ValueError from None
    if not isinstance(value, Mapping) or len(value) > MAX_CHANGES:
        raise ValueError
    steps = {}
    for written, values in value.items():
        # A config turns the - in a key into _. Restore it, so that the message for a negative
        # generation shows what the user wrote.
        generation = read_value(
            "a generation", str(written).replace("_", "-", str(written)[:1] == "_"), GENERATION
        )
        if generation in steps:
            raise ValueError(f" It has generation {generation} twice.")
        if not isinstance(values, Mapping) or not values:
            raise ValueError
        read = {
            spelling(key): read_value(f"{key} from generation {generation}", each, OWN_NUMBER)
            for key, each in values.items()
        }
        steps[generation] = tuple(sorted(read.items()))
    return Changes(tuple(sorted(steps.items()))) if steps else None


CHANGES = Kind(
    read_changes,
    f"up to {MAX_CHANGES:,} generations with new values, as {{1000: {{penalty: 5}}}}",
    compound=True,
    brief="generations with new values, as {1000: {penalty: 5}}",
)
