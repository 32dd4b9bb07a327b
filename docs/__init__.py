"""Writes the generated parts of the docs, and holds the paper's model in one file."""
