"""What a result holds: only what every model's does."""

from normsim.engine.recording import coordinates, shape, variables
from normsim.models.axelrod.parameters import AxelrodParameters

__all__ = ["SUMMARY", "coordinates", "derived", "shape", "variables"]

SUMMARY = "in the last generation"


def derived(point: AxelrodParameters) -> dict[str, float]:
    return {}
