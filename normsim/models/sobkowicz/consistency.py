"""Checks that a point's values fit together. Each raises a ParameterError that says what to do.

The point is a `Parameters`, whose module imports this one.
"""

import logging
from functools import cache
from typing import Any

from normsim.errors import unknown
from normsim.models.sobkowicz.start_table import StartTable, off_levels, on_levels
from normsim.models.sobkowicz.strategies import Counts
from normsim.parameters.kinds import as_text, spelling
from normsim.parameters.point import ParameterError
from normsim.parameters.variables import FAR_START


def check_all(point: Any) -> None:
    if point.selection == "extremes" and point.selection_fraction > 0.5:
        raise ParameterError(
            "selection_fraction",
            f"selection_fraction is {as_text(point.selection_fraction)}, but under selection: "
            "extremes it must be from 0 to 0.5. Only the local rules allow more.",
        )
    if not point.network and not 1 <= point.degree < point.agents:
        key = "filling_factor" if point.mean_degree is None else "mean_degree"
        raise ParameterError(
            key,
            f"{key} is {as_text(getattr(point, key))}, which gives {point.degree} neighbours, "
            f"but with agents = {point.agents} each must have from 1 to {point.agents - 1}. "
            "Set mean_degree in that range, or change agents.",
        )
    if point.settles:
        _check_tolerance(point)
    if point.strategies or point.measures or point.attributes:
        check_names(point)
    if point.attributes:
        point.attributes.matched(point.network, point.size)
    _check_start(point)
    if point.changes:
        _check_changes(point)


def check_names(point: Any) -> None:
    # Released programs may use these names, so they are taken only where they are needed.
    unneeded = () if point.settles else ("settling_tolerance",)
    parameters = [key for key in type(point).model_fields if key not in unneeded]
    point.names.check([*parameters, *point.added], point.settles)
    if not point.names.has_traits and not point.own_game:
        raise ParameterError(
            "strategies",
            f"strategies is {point.strategies}, but the game {point.game} needs each one's b, v "
            "and v′. Write them as {enforcer: [0, 1, 0], breaker: [1, 0, 0]}, or give a game of "
            "your own.",
        )
    if point.attributes:
        for function in point.user_functions:
            point.attributes.refuse_texts_in(function)


def _check_tolerance(point: Any) -> None:
    key = "settling_tolerance"
    if not 0 < point.settling_tolerance < 1:
        allowed = point.kind(key).allowed
        message = f"{key} is {as_text(point.settling_tolerance)}, but must be {allowed}."
        raise ParameterError(key, message)
    for name in {key, FAR_START} & set(map(spelling, point.added)):
        raise ParameterError(
            "until",
            f"until is settled, which needs the name {name}, but a function of yours has a "
            "parameter of that name. Rename that parameter.",
        )


def _check_start(point: Any) -> None:
    start = point.start

    def refuse(cause: str) -> ParameterError:
        return ParameterError("start", f"start is {as_text(start)}, but {cause}")

    if isinstance(start, StartTable):
        _ = point.start_places
    elif isinstance(start, Counts):
        if not point.strategies:
            raise refuse("there are no strategies to count. Name them with strategies.")
        start.placed(point.strategies, point.size)
    elif isinstance(start, tuple):
        if point.strategies:
            first, second = point.strategies.names[:2]
            raise refuse(f"with strategies it must name them, as {{{first}: 1, {second}: rest}}.")
        if not all(on_levels(trait, point.steps) for trait in start):
            raise refuse(off_levels(point.steps))


def _check_changes(point: Any) -> None:
    allowed = list(map(spelling, point.changeable_keys))
    for generation, changed in point.changes:
        for key in changed.keys() - allowed:
            what = "a payoff parameter that can change in a run"
            raise ParameterError("changes", f"changes: {unknown(key, what, allowed)}")
        for key in changed.keys() - map(spelling, point.period_keys):
            _warn_once(f"changes sets {key}, which the game {point.game} does not have.")
        if generation > point.generations:
            _warn_once(f"A run of {point.generations} generations ends before a change.")
    try:
        _ = point.periods
    except ParameterError as error:
        raise ParameterError("changes", f"changes: {error}") from None


@cache
def _warn_once(message: str) -> None:
    logging.getLogger("normsim").warning(message)
