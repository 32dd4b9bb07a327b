"""Norm enforcement on networks."""

__version__ = "1.0.0"
