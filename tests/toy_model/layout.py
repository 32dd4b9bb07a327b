import numpy as np

from normsim.engine import recording

SUMMARY = "at the end"


def variables(point):
    kept = [each.name for each in point.variables if each.trajectory and point.per_agent]
    return recording.variables(point) | {f"agent_{name}": ("replicate", "agent") for name in kept}


def coordinates(point):
    agents = {"agent": np.arange(point.agents)} if point.per_agent else {}
    return recording.coordinates(point) | agents


def shape(point):
    return *recording.shape(point), point.per_agent, point.agents


def derived(point):
    return {}
