"""A user's own network as the value of the `network` parameter."""

import hashlib
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from normsim.errors import InputError
from normsim.inputs.network_files import NetworkFile, from_graph, log_summary, read_network_file
from normsim.inputs.network_options import NetworkSource
from normsim.inputs.text import expand_home
from normsim.parameters.user_input import UserInput, is_graph

if TYPE_CHECKING:
    from normsim.networks.graph import Network

FROM_PYTHON = "a networkx graph"


@dataclass(frozen=True, eq=False)
class UserNetwork(UserInput):
    source: str  # the path as the user wrote it, with any options, or FROM_PYTHON
    names: list[str] = field()
    links: np.ndarray
    summary: str
    path: Path | None = None

    def __post_init__(self) -> None:
        if len(self.names) < 2:
            raise InputError(f"{self.source} has {len(self.names)} agents, but needs at least 2.")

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


def read_user_network(value: Any) -> UserNetwork:
    """From a networkx graph, or from whatever names a file and its options."""
    if isinstance(value, UserNetwork):
        return value
    if is_graph(value):
        return _user_network(FROM_PYTHON, from_graph(value))
    source = NetworkSource.of(value)
    path = expand_home(source.file)
    version = None
    with suppress(OSError, ValueError):  # the reader says what is wrong with the path
        content = path.stat()
        version = content.st_mtime_ns, content.st_size
    return _read_cached(source, str(source), path.absolute(), version)


@lru_cache(maxsize=8)
def _read_cached(source: NetworkSource, *_identity: object) -> UserNetwork:
    """Reads a file once for all the points of a sweep, and again if it was edited."""
    read, path = read_network_file(source), expand_home(source.file)
    network = _user_network(str(source), read, path)
    log_summary(read, path)
    return network


def _user_network(source: str, read: NetworkFile, path: Path | None = None) -> UserNetwork:
    return UserNetwork(source, read.names, read.links, read.summary, path)
