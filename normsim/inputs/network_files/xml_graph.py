"""Reads GraphML and GEXF.

Only nodes and edges matter here. networkx also converts every attribute, and so refuses whole files
over mixed directions, an unknown version or one ill-typed value.
"""

import re
from xml.parsers import expat

from normsim.inputs.format_error import FormatError
from normsim.inputs.network_files.listing import Declarations, Listing, count, join_surrogates

_DIRECTED = ("directed", "true")


def read_xml_graph(text: str) -> Listing:
    """Read the nodes and edges of the one graph in a GraphML or GEXF text."""
    return _Reader(join_surrogates(text)).read()


class _Reader:
    """Collects nodes, edges and labels while expat parses the text."""

    def __init__(self, text: str) -> None:
        # XML allows nothing before its declaration, not even a blank line.
        self.text = text.lstrip()
        self.first_line = text.count("\n", 0, len(text) - len(self.text))
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self._characters
        self.found = Declarations()
        self.open: list[tuple[str, dict[str, str]]] = []  # the elements not yet closed
        self.graphs = 0
        # Maps "node" and "all" to the id of the first <key> that declares a name or label for it.
        self.label_keys: dict[str, str] = {}
        self.boxes: set[str] = set()  # the nodes that are yEd's group boxes
        self.data_labels: dict[str, str] = {}

    def read(self) -> Listing:
        """Parse the text, leave out yEd's group boxes, and choose the agents' names."""
        try:
            self.parser.Parse(self.text, True)
        except expat.ExpatError as error:
            raise FormatError(
                f"the XML is broken ({expat.ErrorString(error.code)}). "
                "Mend this line or export the file again.",
                self.first_line + error.lineno,
            ) from None
        # A group box of yEd only frames its members, unless a link ends at the box itself.
        boxes = self.boxes - {end for edge in self.found.edges for end in edge[:2]}
        for box in boxes:
            del self.found.labels[box]
            self.data_labels.pop(box, None)
        # GraphML ids are the names, unless all are serial numbers and each node has its own label.
        labels = {node: label.strip() for node, label in self.data_labels.items()}
        serial = all(re.fullmatch(r"n?\d+(::n\d+)*", node) for node in self.found.labels)
        if serial and len(set(labels.values())) == len(self.found.labels):
            self.found.labels.update(labels)
        listing = self.found.listing()
        if boxes:
            listing.notes.append(
                f"{count(len(boxes), 'group')} of yEd left out, with all members kept"
            )
        if linked := self.boxes - boxes:
            listing.warnings.append(f"{count(len(linked), 'linked group')} of yEd kept as agents")
        return listing

    def _start(self, tag: str, values: dict[str, str]) -> None:
        """Handle an opening tag: record a node, an edge, a key or the graph's direction."""
        tag = tag.rpartition(":")[2].lower()
        line = self.first_line + self.parser.CurrentLineNumber
        parent = self.open[-1][0] if self.open else None
        self.open.append((tag, values))
        if parent is None and tag not in ("graphml", "gexf"):
            raise FormatError(
                f"this is <{tag}>, not GraphML or GEXF. Download or export the network again.", line
            )
        if tag == "node" and parent in ("graph", "nodes"):
            self.found.add_node(values.get("id"), values.get("label", ""), line)
            if values.get("yfiles.foldertype") in ("group", "folder"):
                self.boxes.add(values["id"])
        elif tag == "edge" and parent in ("graph", "edges"):
            self.found.edges.append((values.get("source"), values.get("target"), line))
            self.found.directed |= values.get("directed", values.get("type")) in _DIRECTED
            self.found.weighted |= "weight" in values
        elif tag == "hyperedge":
            raise FormatError("a hyperedge is not a link. Replace it with plain edges.", line)
        elif tag == "key":
            self._key(values)
        elif tag == "graph" and len(self.open) == 2:
            default = values.get("edgedefault", values.get("defaultedgetype"))
            self.found.directed = default in _DIRECTED
            self.graphs += 1
            if self.graphs > 1:
                raise FormatError(
                    "a second graph starts here. Put each graph in a file of its own.", line
                )

    def _key(self, values: dict[str, str]) -> None:
        """Note whether a GraphML <key> declares the weights of edges or the labels of nodes."""
        name = values.get("attr.name", "").lower()
        domain = values.get("for", "all")
        self.found.weighted |= domain in ("edge", "all") and name == "weight"
        if name in ("name", "label"):
            self.label_keys.setdefault(domain, values.get("id", ""))

    def _end(self, tag: str) -> None:
        self.open.pop()

    def _characters(self, text: str) -> None:
        """Add text to the label of the enclosing node, if it stands in an element for labels."""
        tag, values = self.open[-1]
        # yEd keeps a label in an element of its own, deep inside the node.
        key = self.label_keys.get("node", self.label_keys.get("all"))
        if tag == "nodelabel" or (tag == "data" and values.get("key", "") == key):
            owners = (each for each in self.open[::-1] if each[0] in ("node", "edge", "graph"))
            owner, attributes = next(owners, ("", {}))
            if owner == "node" and (node := attributes.get("id", "")) in self.found.labels:
                self.data_labels[node] = self.data_labels.get(node, "") + text
