"""Tests whether a parameter has an effect at a point.

A model's `effective` values alone do not tell, because a parameter can act through another one, as
the filling factor does through the degree. So we try other values and see if the point changes.
"""

import math
from collections.abc import Collection
from typing import Any

from normsim.errors import InputError
from normsim.parameters.point import Point


def has_no_effect(point: Point, key: str, tried: Collection[Any] = ()) -> bool:
    """Say whether the point's result is the same whatever value the parameter has.

    `tried` are the values to compare with. By default they are those of `other_values`.
    """
    if key in point.effective():
        return False
    # A parameter that the point lacks belongs to the function of another point.
    return key not in point.as_given() or not changes_point(point, key, tried)


def is_set_in_vain(point: Point, key: str) -> bool:
    """Say whether a value deserves a warning: it has no effect, and is neither off nor unset."""
    off = key in point.as_given() and (getattr(point, key) is None or getattr(point, key) is False)
    return not off and has_no_effect(point, key)


def changes_point(point: Point, key: str, tried: Collection[Any] = ()) -> bool:
    """Say whether one of the `tried` values, or else of `other_values`, makes another point."""
    now, others = point.canonical(), tried or other_values(point, key)
    try:
        return any(with_value(point, key, other).canonical() != now for other in others)
    except InputError:  # a value that is refused makes a difference too
        return True


def other_values(point: Point, key: str) -> list[Any]:
    """Return values to try for a parameter. They need not fit the point's other values."""
    value, kind = getattr(point, key), point.kind(key)
    default = type(point).model_fields[key].default
    if isinstance(value, bool):
        return [not value]
    if all(map(math.isfinite, kind.bounds)):
        return [bound for bound in kind.bounds if bound != value]
    # A word that acts like the default has no effect, even if a third word would act differently.
    return [default] if value != default else [word for word in kind.words if word != value]


def with_value(point: Point, key: str, value: Any) -> Point:
    """Return a copy of the point with one value replaced, even if that does not fit the others."""
    # Leaving out what is at its default saves checking it again.
    chosen = {each: getattr(point, each) for each in point.model_fields_set} | point.added
    return point.unchecked(chosen | {key: value})
