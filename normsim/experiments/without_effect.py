"""Values that were given, but change nothing beside the others."""

import logging
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from normsim.errors import InputError
from normsim.parameters import Point
from normsim.parameters.kinds import as_text

if TYPE_CHECKING:
    from normsim.experiments.grid import Experiment


def warn_of_values_without_effect(
    experiment: "Experiment", spell: Callable[[str], str] = str
) -> None:
    """`spell` gives a parameter's name as the user wrote it."""
    effective = experiment.points[0].effective()
    for key, value in experiment.fixed.items():
        if key not in effective and all(has_no_effect(point, key) for point in experiment.points):
            logging.getLogger("normsim").warning(
                "%s is %s, which has no effect with the other values.", spell(key), as_text(value)
            )


def has_no_effect(point: Point, key: str) -> bool:
    """A value that is not effective itself may still act through one, so others are tried."""
    if key in point.effective():
        return False
    if key not in point.as_given():  # a parameter of another point's function
        return True
    same = []
    for other in _alternatives(point, key):
        with suppress(InputError):
            same.append(point.of(point.as_given() | {key: other}).canonical() == point.canonical())
    return bool(same) and all(same)


def _alternatives(point: Point, key: str) -> list[Any]:
    value, default = point.as_given()[key], type(point).model_fields[key].default
    if type(value) in (int, float):
        others = [default, value / 2, 2 * value + 1]
    else:
        others = [default] if value != default else list(point.kind(key).words)
    return [other for other in others if other != value]
