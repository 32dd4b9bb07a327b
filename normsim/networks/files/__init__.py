"""Read a network from a user's file, in whichever format it comes."""

import logging
import re
import unicodedata
from pathlib import Path
from typing import TYPE_CHECKING

from normsim.errors import InputError
from normsim.networks.files.gml import read_gml
from normsim.networks.files.listing import FormatError, Listing, NetworkFile, simplify
from normsim.networks.files.matrix_market import read_matrix_market
from normsim.networks.files.pajek import read_pajek
from normsim.networks.files.table import read_table
from normsim.networks.files.xml_graph import read_xml_graph
from normsim.text import decode, expand_home, read_bytes

if TYPE_CHECKING:
    import networkx as nx

__all__ = ["NetworkFile", "from_graph", "read_network", "read_network_file"]

# Extensions are unreliable (.net, .txt, none at all), so the content decides.
_READERS = {
    r"\A\s*<(\?xml|!--|!doctype|(\w+:)?(graphml|gexf|html)\b)": read_xml_graph,
    r"^[ \t]*%+[ \t]*MatrixMarket[ \t]+(matrix|vector)": read_matrix_market,
    r"^[ \t]*\*(vertices|arcs|edges)\b": read_pajek,
    r"^[^#\n]*\bgraph\s*\[": read_gml,
}
# These would otherwise pass for tables.
_UNSUPPORTED = {
    r'\A\s*(\{\s*"|\[\s*[\[{])': "JSON",
    r"^[ \t]*(strict\s+)?(di)?graph\b[^\n{,;]*\s*\{[^'}]": "Graphviz DOT",
    r"\A\s*dl[\s,]+n[rcm]?\s*=": "UCINET DL",
    r"\A\s*nodedef>": "GDF",
    r"^p (edge|sp|col) \d+ \d+": "DIMACS",
}


def read_network_file(path: str | Path) -> NetworkFile:
    """The agents and links in a file. Raises InputError if it is faulty or ambiguous."""
    path = expand_home(path)
    text, code_page = decode(read_bytes(path), path)
    # Names that look alike must be one: an accent can be stored in two ways, and web pages leave
    # no-break and zero-width spaces.
    text = unicodedata.normalize("NFC", text).replace("\u00a0", " ").replace("\u200b", "")
    try:
        listing = _parse(text)
    except FormatError as error:
        place = f"{path}, line {error.line}" if error.line else path
        raise InputError(f"{place}: {error}") from None
    if not listing.names:
        raise InputError(f"{path}: the file has no agents and no links.")
    if code_page:
        listing.notes.append(f"code page {code_page} assumed (save as UTF-8 if names look wrong)")
    return simplify(listing)


def from_graph(graph: "nx.Graph") -> NetworkFile:
    """The agents and links of any networkx graph, in its node order."""
    names: dict[str, object] = {}
    for node in graph:
        if str(node) in names:
            raise InputError(
                f"The graph's nodes {names[str(node)]!r} and {node!r} have the same name as text. "
                "Relabel one of them."
            )
        names[str(node)] = node
    index = {node: position for position, node in enumerate(graph)}
    ends = [index[node] for edge in graph.edges() for node in edge]
    weighted = any("weight" in data for _, _, data in graph.edges(data=True))
    return simplify(Listing(list(names), ends, directed=graph.is_directed(), weighted=weighted))


def read_network(path: str | Path) -> "nx.Graph":
    """A file's network as a simple undirected graph, with `graph.graph["summary"]`."""
    import networkx as nx

    network = read_network_file(path)
    logging.getLogger("normsim").info("%s: %s", path, network.summary)
    names = network.names
    graph = nx.Graph(summary=network.summary)
    graph.add_nodes_from(names)
    graph.add_edges_from((names[a], names[b]) for a, b in network.links.tolist())
    return graph


def _parse(text: str) -> Listing:
    head = text[:100_000]
    flags = re.IGNORECASE | re.MULTILINE
    for signature, name in _UNSUPPORTED.items():
        if re.search(signature, head, flags):
            raise FormatError(
                f"this looks like {name}, which normsim does not read. "
                "Export the network as GraphML or as an edge list."
            )
    for signature, reader in _READERS.items():
        if re.search(signature, head, flags):
            return reader(text)
    return read_table(text)
