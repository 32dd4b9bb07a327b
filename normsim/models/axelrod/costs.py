"""Rough time and memory of one replicate."""

from normsim.models.axelrod.parameters import AxelrodParameters


def seconds(point: AxelrodParameters) -> float:
    acts = point.agents**2 + (point.agents**3 / 25 if point.metanorms else 0)
    return 1e-5 + 1e-9 * point.generations * point.rounds * (20 * point.agents + acts / 2)


def caution(point: AxelrodParameters) -> str | None:
    return None


def batch_size(point: AxelrodParameters) -> int:
    return point.replicates


def working_bytes(point: AxelrodParameters) -> int:
    return 1000 * point.agents


def extra_result_bytes(point: AxelrodParameters) -> int:
    return 0
