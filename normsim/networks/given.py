"""A user's own network as the value of the `network` parameter."""

import hashlib
import logging
import os
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from normsim.errors import InputError
from normsim.given import Given
from normsim.networks.files import from_graph, read_network_file
from normsim.text import expand_home

if TYPE_CHECKING:
    from normsim.networks.graph import Network

FROM_PYTHON = "a networkx graph"


@dataclass(frozen=True, eq=False)
class GivenNetwork(Given):
    source: str  # the path as the user wrote it, or FROM_PYTHON
    names: list[str] = field()
    links: np.ndarray
    summary: str
    path: Path | None = None

    def __post_init__(self) -> None:
        if len(self.names) < 2:
            raise InputError(f"{self.source} has {len(self.names)} agents, but needs at least 2.")
        logging.getLogger("normsim").info(self.summary)

    @cached_property
    def digest(self) -> str:
        """A hash of who is linked to whom. The file's format and the names do not change it."""
        low, high = np.sort(self.links, axis=1).astype("<i8").T
        pairs = np.append(np.sort(low * len(self.names) + high), len(self.names))
        return hashlib.sha256(pairs.tobytes()).hexdigest()[:20]

    @cached_property
    def graph(self) -> "Network":
        from normsim.networks.graph import Network  # brings scipy, which planning spares

        return Network.from_links(len(self.names), self.links)


def given_network(value: Any) -> GivenNetwork:
    """From a path or a networkx graph."""
    if isinstance(value, GivenNetwork):
        return value
    if isinstance(value, str | os.PathLike):
        path = expand_home(value)
        version = None
        with suppress(OSError, ValueError):  # the reader says what is wrong with the path
            content = path.stat()
            version = content.st_mtime_ns, content.st_size
        return _read(str(value), path.absolute(), version)
    if not hasattr(value, "adjacency"):
        raise ValueError
    read = from_graph(value)
    return GivenNetwork(FROM_PYTHON, read.names, read.links, read.summary)


@lru_cache(maxsize=8)
def _read(source: str, *_identity: object) -> GivenNetwork:
    """Reads a file once for all the points of a sweep, and again if it was edited."""
    read = read_network_file(source)
    return GivenNetwork(source, read.names, read.links, read.summary, expand_home(source))
