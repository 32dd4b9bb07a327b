"""Lists all claims, under the name of the part of the report that shows their evidence."""

from normsim.replication.claims import axelrod, complete_graph, figures, prose

_GROUPS = {
    "replication": [complete_graph.GROUP, *figures.GROUPS, *prose.GROUPS],
    "axelrod": axelrod.GROUPS,
}
CLAIMS = {
    part: [claim for group in groups for claim in group.claims] for part, groups in _GROUPS.items()
}
