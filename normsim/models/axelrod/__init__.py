"""Axelrod's original norms and metanorms games."""
