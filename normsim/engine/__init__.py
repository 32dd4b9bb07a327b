"""The compiled simulators: one subpackage per model. They read and write no results.

Each subpackage has `run(point, replicates, control)`, which returns named arrays with one row per
replicate, as `recording.layout` describes them.
"""
