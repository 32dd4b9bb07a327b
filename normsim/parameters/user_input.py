"""The base class of values that come from outside the config: networks, functions and tables."""

from collections.abc import Mapping, Sequence
from copy import copy
from pathlib import Path
from typing import Any, Self


def is_graph(value: object) -> bool:
    """Say whether a value is a networkx graph, without importing networkx."""
    return hasattr(value, "adjacency")


class UserInput:
    """A network, a function or a table of the user's.

    A point's key depends on its content. As text, it shows where it came from.
    """

    source: str  # as the user wrote it; if there is a `path`, it reads back to the same value
    path: Path | None = None  # None for an object from Python
    arguments: Sequence[str] = ()  # the parameters that a function takes
    parameters: Mapping[str, float] = {}  # those that a function adds, with their defaults

    @property
    def digest(self) -> str:
        """A hash of the content. Datasets store it, so that `verify` can notice a change."""
        raise NotImplementedError

    @property
    def parts(self) -> "tuple[UserInput, ...]":
        """The inputs that this one lists. Most are a single one."""
        return (self,)

    @property
    def identity(self) -> str:
        """A hash of all about it that can change a number. It goes into a point's key."""
        return self.digest

    @property
    def record(self) -> Any:
        """What reaches a dataset but changes no number, such as the agents' names, as JSON."""
        return None

    def renamed(self, source: str) -> Self:
        """Return a copy that shows another text as its source."""
        twin = copy(self)
        object.__setattr__(twin, "source", source)
        return twin

    def __str__(self) -> str:
        return self.source
