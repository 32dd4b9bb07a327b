"""Says what a result of Axelrod's model holds, which is only what every model's result does."""

from normsim.engine.recording import coordinates, shape, variables
from normsim.models.axelrod.parameters import AxelrodParameters

__all__ = ["SUMMARY", "coordinates", "derived", "shape", "variables"]

SUMMARY = "in the last generation"


def derived(point: AxelrodParameters) -> dict[str, float]:
    """Return the coordinates that follow from the parameters. This model has none."""
    return {}
