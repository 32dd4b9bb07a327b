"""All claims, by the part of the report that judges them first."""

from normsim.replication.claims import axelrod, complete_graph, figures, prose

_GROUPS = {
    "replication": [complete_graph.GROUP, *figures.GROUPS, *prose.GROUPS],
    "axelrod": axelrod.GROUPS,
}
CLAIMS = {
    part: [claim for group in groups for claim in group.claims] for part, groups in _GROUPS.items()
}
