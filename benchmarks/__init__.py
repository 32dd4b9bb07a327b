"""The speed benchmark: `make benchmark`. docs/performance.md has its method and its results."""
