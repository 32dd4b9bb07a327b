"""Values that come from outside the config: a network, a function, a table."""

from collections.abc import Sequence
from pathlib import Path


class Given:
    """Its content identifies a point, and its text says where it came from."""

    source: str  # as the user wrote it; if there is a `path`, it reads back to the same value
    path: Path | None = None  # none for an object from Python
    names: Sequence[str] = ()  # labels that reach a dataset but change no number

    @property
    def digest(self) -> str:
        raise NotImplementedError

    def __str__(self) -> str:
        return self.source
