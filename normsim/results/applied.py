"""Which fixed values of an experiment applied to its runs. A dataset states only those.

The model's `effective` values alone do not tell, because a value can act through another one, as
the filling factor does through the degree. So we try other values and see if the point changes.
"""

import math
from collections.abc import Sequence
from typing import Any

from normsim.errors import InputError
from normsim.experiments.grid import Experiment
from normsim.parameters import Point

IN_SEED = "{}_in_seed"  # the attribute for a replaced value that still chose the random streams


def applied_values(experiment: Experiment) -> dict[str, Any]:
    """Return the model's parameters that are not varied and bear on at least one point.

    Where the model replaces a value, as a network file does `agents`, the true value is returned.
    It is left out if it differs between the points.
    """
    points, varied = experiment.points, experiment.varied
    given = {
        key: getattr(points[0], key) for key in experiment.model.model_fields if key not in varied
    }
    examples = _examples(experiment)
    idle = _idle_keys(given, examples, points)
    recorded = points[0].recorded()
    values = {}
    for key, value in given.items():
        in_doubt = key in idle or recorded[key] != value
        if in_doubt and all(_is_replaced(point, key) for point in examples):
            if all(point.recorded()[key] == recorded[key] for point in points):
                values[key] = recorded[key]
            if key not in idle:
                values[IN_SEED.format(key)] = value
        elif key not in idle:
            values[key] = value
    return values


def _examples(experiment: Experiment) -> list[Point]:
    """Return one point for each combination of words, switches, functions and unset values.

    These decide what applies, and trying values at every point of a large sweep would be slow.
    """
    keys = [key for key in experiment.varied if key in experiment.model.model_fields]

    def form(point: Point, key: str) -> Any:
        value = getattr(point, key)
        return value if isinstance(value, str | bool) or key in point.functions else type(value)

    points = experiment.points
    return list({tuple(form(point, key) for key in keys): point for point in points}.values())


def _idle_keys(given: dict[str, Any], examples: list[Point], points: Sequence[Point]) -> set[str]:
    """Return the keys of `given` whose values bear on no point."""
    idle = set(given)
    for point in examples:
        idle -= _applying(point, idle)
    # Two words can give the same result at an example by chance, as both degree readings do in a
    # tiny society. `verify` takes the default for a word that is left out, so make sure that the
    # default gives the same at every point. Numbers were tried at their bounds, which is enough.
    fields = type(points[0]).model_fields
    for key in [key for key in idle if isinstance(given[key], str)]:
        default = fields[key].default
        if given[key] != default and any(_changes(point, key, default) for point in points):
            idle.remove(key)
    return idle


def _applying(point: Point, keys: set[str]) -> set[str]:
    """Return those of `keys` whose values bear on this point."""
    effective = point.effective()
    return {
        key
        for key in keys
        if (key in effective and effective[key] == getattr(point, key))
        or any(_changes(point, key, other) for other in _other_values(point, key))
    }


def _other_values(point: Point, key: str) -> list[Any]:
    """Return values to try for a parameter. They need not fit the point's other values."""
    value, kind = getattr(point, key), point.kind(key)
    default = type(point).model_fields[key].default
    if isinstance(value, bool):
        return [not value]
    if all(map(math.isfinite, kind.bounds)):
        return [bound for bound in kind.bounds if bound != value]
    # A word that acts like the default is idle, even if a third word would act differently.
    return [default] if value != default else [word for word in kind.words if word != value]


def _with(point: Point, key: str, value: Any) -> Point:
    return point.unchecked(point.as_given() | {key: value})


def _changes(point: Point, key: str, value: Any) -> bool:
    """Say whether this value of the parameter would make another point."""
    try:
        return _with(point, key, value).canonical() != point.canonical()
    except InputError:
        return True


def _is_replaced(point: Point, key: str) -> bool:
    """Say whether the model records a value of its own, whatever was given for the parameter."""
    others = _other_values(point, key)[:1]
    return any(_with(point, key, each).recorded()[key] == point.recorded()[key] for each in others)
