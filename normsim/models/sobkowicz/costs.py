"""Rough time and memory of one replicate."""

from normsim.models.sobkowicz.parameters import Parameters

BATCH_BYTES = 32 * 2**20  # of networks that one kernel call holds


def seconds(point: Parameters) -> float:
    return point.generations * _generation(point) + _start(point)


def caution(point: Parameters) -> str | None:
    if point.own_game and point.complete:
        return (
            "A game of your own on the complete graph costs N² a generation, as each agent's "
            "payoff is computed from all the others."
        )
    return None


def _generation(point: Parameters) -> float:
    changed = point.selection_fraction + point.mutation_rate
    if point.selection == "extremes":
        return _payoffs(point, changed)
    looking = 1 if point.selection == "fermi" or point.complete else 1 + point.degree / 10
    surveying = 8 * (point.complete and point.selection != "fermi")
    revising = 1e-9 * point.size * (25 * looking * point.selection_fraction + surveying)
    return revising + _payoffs(point, changed / 3)  # most copy their like


def _payoffs(point: Parameters, changed: float) -> float:
    """A generation in which this share of the agents changes."""
    if point.own_game:  # a guess at the function: a few operations for each neighbour
        called = min(1, changed * (1 + point.degree))
        return 1e-9 * point.size * (1 + called * (30 + 4 * point.degree))
    quorum = min(max(point.enforcers, point.meta_quorum), point.size)
    if point.complete:  # each kind of agent counts other kinds, until escape is out of the question
        kinds = (
            min(point.levels**2, point.size) / 10
            if isinstance(point.levels, int)
            else point.size / 10
        )
        counting = kinds * min(kinds, 40 * quorum) * (10 if quorum == 1 else 30 * quorum)
        return 1e-9 * (point.size * (1 + 30 * changed) + counting)
    degree = point.degree
    touched = min(1, changed * (1 + degree))
    recounted = degree * min(quorum, degree) / 2 if quorum > 1 else 0
    nanoseconds = 1 + 30 * changed + changed * degree + touched * (5 + recounted)
    out_of_cache = min(1 + point.size / 200_000, 8)
    return 1e-9 * point.size * nanoseconds * out_of_cache


def _start(point: Parameters) -> float:
    grown = point.topology == "scale_free"  # agent by agent; but the points of a sweep share them
    per_link = 1e-6 if point.shuffle_links else 2e-8
    return (1e-6 if grown else 5e-8) * point.size + per_link * _links(point)


def _links(point: Parameters) -> int:
    return 0 if point.complete else int(point.size * point.degree / 2)


def batch_size(point: Parameters) -> int:
    return BATCH_BYTES // (8 * (point.size + _links(point)))


def working_bytes(point: Parameters) -> int:
    """For building networks and simulating."""
    if point.complete:
        return 250 * point.size
    dense = point.degree > point.size / 25  # NumPy then draws links from a list of all pairs
    per_link = (220 if dense else 70) + 60 * point.shuffle_links
    return 2 * BATCH_BYTES + 130 * point.size + per_link * _links(point)


def extra_result_bytes(point: Parameters) -> int:
    """Beside the means and trajectories."""
    return point.size * (40 * point.per_agent + 12 * min(point.snapshots, point.generations))
