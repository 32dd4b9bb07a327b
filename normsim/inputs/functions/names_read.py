"""Finds out from a function's bytecode which named numbers it may read.

The engine hands over only those. So when in doubt, a name counts as read.
"""

import dis
import math
from collections.abc import Iterable, Iterator
from types import CodeType
from typing import NamedTuple

LOADS_VARIABLE = ("LOAD_FAST", "LOAD_DEREF")


class NamesRead(NamedTuple):
    of_any: frozenset[str]  # all that the code writes after a dot, or as text
    of_others: frozenset[str]  # the same, without those that follow only the first argument
    surely: frozenset[str]  # `of_any` without what arrays and libraries have too, as in `V.size`
    by_position: bool  # whether it unpacks or indexes a variable, as in `b, v, m = me` or `me[0]`


def names_read(main: CodeType, helpers: Iterable[CodeType]) -> NamesRead:
    """Inspect a function and the helpers that it calls."""
    of_any, of_others, surely, by_position = set(), set(), set(), False
    for code in (inner for outer in (main, *helpers) for inner in _with_inner(outer)):
        steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
        first = main.co_varnames[0]
        first_stays = code is main and not _is_assigned(first, main)
        for before, step, after in zip(steps, steps[1:], [*steps[2:], None], strict=False):
            follows_variable = before.opname.startswith(LOADS_VARIABLE)
            if step.opname in ("LOAD_ATTR", "LOAD_METHOD", "LOAD_CONST"):
                names = {step.argval} if isinstance(step.argval, str) else set()
                of_any |= names
                if step.opname == "LOAD_CONST":
                    surely |= names if "getattr" in code.co_names else set()
                elif (
                    follows_variable and before.argval in main.co_varnames[:2]
                ) or not _is_in_libraries(step.argval):
                    surely |= names
                follows_first = first_stays and follows_variable and before.argval == first
                if step.opname == "LOAD_CONST" or step.is_jump_target or not follows_first:
                    of_others |= names
            indexed = step.opname == "LOAD_CONST" and after and after.opname == "BINARY_SUBSCR"
            by_position |= follows_variable and bool(indexed or "UNPACK" in step.opname)
    return NamesRead(frozenset(of_any), frozenset(of_others), frozenset(surely), by_position)


def _is_in_libraries(name: str) -> bool:
    import numpy as np  # Imported late, so that a config without a function need not load it.

    return any(name in dir(owner) for owner in (np.ndarray, np, np.linalg, math, list, dict))


def _with_inner(code: CodeType) -> Iterator[CodeType]:
    """Yield the code, and that of the comprehensions and functions within it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _with_inner(constant)


def _is_assigned(variable: str, code: CodeType) -> bool:
    """Say whether the code may give the variable another value."""
    steps = (step for inner in _with_inner(code) for step in dis.get_instructions(inner))
    stored = (step.argval for step in steps if "STORE" in step.opname)
    return any(variable in (each if isinstance(each, tuple) else (each,)) for each in stored)
