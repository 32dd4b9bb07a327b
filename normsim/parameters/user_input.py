"""Values that come from outside the config: a network, a function, a table."""

from collections.abc import Mapping, Sequence
from copy import copy
from pathlib import Path
from typing import Self


def is_graph(value: object) -> bool:
    return hasattr(value, "adjacency")


class UserInput:
    """Its content identifies a point, and its text says where it came from."""

    source: str  # as the user wrote it; if there is a `path`, it reads back to the same value
    path: Path | None = None  # none for an object from Python
    names: Sequence[str] = ()  # labels that reach a dataset but change no number
    arguments: Sequence[str] = ()  # the parameters that a function takes
    parameters: Mapping[str, float] = {}  # that it adds to the model's, with their defaults

    @property
    def digest(self) -> str:
        raise NotImplementedError

    @property
    def identity(self) -> str:
        """All about it that can change a number. It goes into a point's key."""
        return self.digest

    def renamed(self, source: str) -> Self:
        twin = copy(self)
        object.__setattr__(twin, "source", source)
        return twin

    def __str__(self) -> str:
        return self.source
