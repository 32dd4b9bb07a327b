"""Holds what all models' parameters share: kinds of value, checks, and a point's identity."""

from normsim.parameters.point import ParameterError, Point

__all__ = ["ParameterError", "Point"]
