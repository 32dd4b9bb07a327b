"""Making the same calls of a user's function in compiled code and in plain Python.

This finds the differences that the compiler could neither remove nor guard against.
"""

import ctypes
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from normsim.engine.bound_function import BoundFunction, quietly
from normsim.engine.semantics import has_guards
from normsim.errors import InputError
from normsim.inputs.functions.plain_python import MisuseError, NotAListError

FROM_PYTHON = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_void_p, ctypes.c_int64, ctypes.c_void_p)
# Relative and absolute tolerances. Between the two, a difference may come from lost digits.
SAME, CLEARLY_DIFFERENT = (1e-6, 1e-9), (1e-3, 1e-6)
NUDGE = 1e-9  # far more than rounding, and far less than the step between two levels of a trait

Call = tuple[np.ndarray, int]  # its values, and its row of further arguments
Compiled = Callable[[np.ndarray, int], list[float] | None]  # gives None if the call fails


class Compared(NamedTuple):
    """The outcome of one call."""

    results: list[float] | None  # in plain Python; None if it failed there
    difference: str | None = None  # what compiled code gave instead, if it gave other results
    is_clear: bool = False  # whether that is too far off for a simulation


def first_difference(function: BoundFunction, calls: Iterable[Call]) -> str | None:
    """The warning for the first call whose compiled result is not Python's, if there is one.

    Raises InputError if the two clearly differ, or if only Python raises an exception.
    """
    with _compiled(function) as compiled, quietly():
        found = [_compare(function, compiled, *call) for call in calls]
    for each in (each for each in found if each.is_clear):
        raise InputError(
            f"{each.difference} A simulation would use the compiled value, so it is refused. Write "
            "that step in another way. If a value lies exactly on a threshold, move the threshold "
            "a little."
        )
    warning = "{} A simulation uses the compiled value, so its last digits may be wrong."
    return next((warning.format(each.difference) for each in found if each.difference), None)


def python_results(function: BoundFunction, calls: Iterable[Call]) -> tuple[np.ndarray, str | None]:
    """Each call's results in plain Python, and the first difference. A failing call is raised.

    The function need not be one that can be compiled.
    """
    results, difference = [], None
    with _compiled(function, optional=True) as compiled, quietly():
        for call in calls:
            compared = _compare(function, compiled, *call)
            if compared.results is None:
                raise function.failure(*call)
            results.append(compared.results)
            difference = difference or compared.difference
    return np.reshape(results, (-1, function.convention.results)), difference


@contextmanager
def _compiled(function: BoundFunction, optional: bool = False) -> Iterator[Compiled]:
    """Give a way to call the machine code. If that is `optional` and missing, every call fails."""
    try:
        code = function.compile()
    except InputError:
        if not optional:
            raise
        yield lambda values, row: None
        return
    with code.loaded() as address:
        entry, convention = FROM_PYTHON(address), function.convention

        def compiled(values: np.ndarray, row: int) -> list[float] | None:
            values, arguments = values.copy(), function.arguments[row]
            valid = entry(values.ctypes.data, convention.items(values), arguments.ctypes.data)
            return convention.results_in(values) if valid else None

        yield compiled


def _compare(function: BoundFunction, compiled: Compiled, values: np.ndarray, row: int) -> Compared:
    """Make one call in both ways. Raises InputError if only Python raises an exception."""
    ours = compiled(values, row)
    trial, results = function.in_python(values, row)
    if trial.valid and (ours is None or _close(ours, results)):
        return Compared(results)
    # An author may rely on NumPy's scalars, as with `.item()`, or with `~` in the place of `not`.
    second, second_results = function.in_python(values, row, numpy_scalars=True)
    if ours is None:
        relies_on_them = second.valid and isinstance(trial.error, AttributeError)
        return Compared(second_results if relies_on_them else None)
    # NumPy may loop over `neighbours` for good reason. The guards catch a user's own loop.
    is_guarded = has_guards() and isinstance(trial.error, NotAListError)
    is_misuse = isinstance(trial.error, MisuseError) and not is_guarded
    if second.valid and not is_misuse and _close(ours, second_results):
        return Compared(second_results)
    # Where math.exp overflows, compiled code goes on with infinity, which gives the right limit.
    if isinstance(trial.error, OverflowError) or _is_rounding(function, compiled, values, row):
        return Compared(ours)
    case = function.convention.describe(values)
    if not trial.valid:
        raise trial.failed(case, function.convention.returns)
    place, name = function.user_function.place, function.user_function.name
    shown = ", ".join(f"{each:.9g}" for each in ours[:6]) + ", ..." * (len(ours) > 6)
    return Compared(
        results,
        f"{place}: compiled, {name} gives {shown}, but in plain Python it gives {trial.shown}, "
        f"for {case}.",
        not _close(ours, results, CLEARLY_DIFFERENT),
    )


def _is_rounding(function: BoundFunction, compiled: Compiled, values: np.ndarray, row: int) -> bool:
    """Whether only the order of a sum over the neighbours can have made the two differ.

    Then the call lies on a threshold, such as `np.dot(...) > 3`, and its last digit decides the
    side. The two must agree once the neighbours' values are nudged up or down. An agent's own
    values stay as they are, since nothing that is computed from them alone has an order. So do
    values such as 0, 0.5 and 1, which are exact.
    """
    inexact = values * 1024 % 1 != 0
    inexact[: function.convention.head] = False
    for nudge in (NUDGE, -NUDGE):
        nudged = values * (1 + nudge * inexact)
        ours = compiled(nudged, row)
        trial, results = function.in_python(nudged, row)
        if ours is None or not trial.valid or not _close(ours, results):
            return False
    return True


def _close(ours: list[float], python: list[float], tolerances: tuple[float, float] = SAME) -> bool:
    relative, absolute = tolerances
    return all(
        abs(a - b) <= absolute + relative * abs(b) for a, b in zip(ours, python, strict=True)
    )
