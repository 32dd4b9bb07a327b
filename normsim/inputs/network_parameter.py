"""Defines the kind of value that the `network` parameter takes."""

from typing import Any

from normsim.inputs.network_options import NetworkSource
from normsim.parameters.kinds import Kind


def _read(value: Any) -> Any:
    # Imported late, so that a config without a network need not load NumPy.
    from normsim.inputs.user_network import read_user_network

    return read_user_network(value)


NETWORK = Kind(
    _read,
    "the path of a network file, or {file: PATH} with options (in Python also a networkx graph)",
    compound=True,
    unread=lambda value: str(NetworkSource.of(value)),
    file_of=lambda text: NetworkSource.of(text).file,
)
