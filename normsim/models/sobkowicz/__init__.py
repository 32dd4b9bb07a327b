"""Sobkowicz's norms game on a network."""
