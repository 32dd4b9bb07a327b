"""Estimates the time and memory that one replicate of Axelrod's game needs."""

from normsim.models.axelrod.parameters import AxelrodParameters


def seconds(point: AxelrodParameters) -> float:
    """Estimate the seconds that one replicate takes on one core.

    Every agent may see every defection, which costs N². With metanorms, every agent may also see
    everyone who failed to punish it, which costs N³.
    """
    acts = point.agents**2 + (point.agents**3 / 25 if point.metanorms else 0)
    return 1e-5 + 1e-9 * point.generations * point.rounds * (20 * point.agents + acts / 2)


def caution(point: AxelrodParameters) -> str | None:
    """Return a warning about a needlessly slow setting. This model has no such setting."""
    return None


def batch_size(point: AxelrodParameters) -> int:
    """Return the most replicates for one call of the kernel: all, as they share their arrays."""
    return point.replicates


def working_bytes(point: AxelrodParameters) -> int:
    """Estimate the memory that the kernel needs while it runs."""
    return 1000 * point.agents


def extra_result_bytes(point: AxelrodParameters) -> int:
    """Return the size of any results for single agents. This model stores none."""
    return 0
