"""Finds the fixed values of an experiment that applied to its runs. A dataset states only those."""

from collections.abc import Sequence
from typing import Any

from normsim.experiments.grid import Experiment
from normsim.parameters import Point
from normsim.parameters.effect import changes_point, other_values, with_value
from normsim.parameters.kinds import spelling

IN_SEED = "{}_in_seed"  # the attribute for a replaced value that still chose the random streams


def applied_values(experiment: Experiment) -> dict[str, Any]:
    """Return the model's parameters that are not varied and bear on at least one point.

    Where the model replaces a value, as a network file does `agents`, the true value is returned.
    It is left out if it differs between the points.
    """
    points, varied = experiment.points, experiment.varied
    hidden = {spelling(key) for point in points for key in point.added}
    keys = (key for key in experiment.model.model_fields if key not in {*varied, *hidden})
    fixed = {key: getattr(points[0], key) for key in keys}
    examples = _example_points(experiment)
    unused = _keys_without_effect(fixed, examples, points)
    recorded = points[0].recorded()
    values = {}
    for key, value in fixed.items():
        in_doubt = key in unused or recorded[key] != value
        if in_doubt and all(_is_replaced(point, key) for point in examples):
            if all(point.recorded()[key] == recorded[key] for point in points):
                values[key] = recorded[key]
            if key not in unused:
                values[IN_SEED.format(key)] = value
        elif key not in unused:
            values[key] = value
    return values


def _example_points(experiment: Experiment) -> list[Point]:
    """Return one point for each combination of words, switches, functions and unset values.

    These decide what applies, and trying values at every point of a large sweep would be slow.
    """
    keys = [key for key in experiment.varied if key in experiment.model.model_fields]

    def category(point: Point, key: str) -> Any:
        value = getattr(point, key)
        return value if isinstance(value, str | bool) or key in point.functions else type(value)

    points = experiment.points
    return list({tuple(category(point, key) for key in keys): point for point in points}.values())


def _keys_without_effect(
    fixed: dict[str, Any], examples: list[Point], points: Sequence[Point]
) -> set[str]:
    """Return the keys of `fixed` whose values bear on no point."""
    unused = set(fixed)
    for point in examples:
        unused -= _keys_with_effect(point, unused)
    # Two words can give the same result at an example by chance, as both degree readings do in a
    # tiny society. `verify` takes the default for a word that is left out, so make sure that the
    # default gives the same at every point. Numbers were tried at their bounds, which is enough.
    fields = type(points[0]).model_fields
    for key in [key for key in unused if isinstance(fixed[key], str)]:
        default = fields[key].default
        if fixed[key] != default and any(changes_point(point, key, [default]) for point in points):
            unused.remove(key)
    return unused


def _keys_with_effect(point: Point, keys: set[str]) -> set[str]:
    """Return those of `keys` whose values bear on this point."""
    # A model may put a value of its own among the effective ones, as it does a network's degree.
    effective = point.effective()
    return {
        key
        for key in keys
        if (key in effective and effective[key] == getattr(point, key)) or changes_point(point, key)
    }


def _is_replaced(point: Point, key: str) -> bool:
    """Say whether the model records a value of its own, whatever was given for the parameter."""
    others = other_values(point, key)[:1]
    return any(
        with_value(point, key, each).recorded()[key] == point.recorded()[key] for each in others
    )
