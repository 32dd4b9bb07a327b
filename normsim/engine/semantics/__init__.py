"""Compiling a user's function so that it keeps the meaning of its Python.

numba differs from Python in ways that give a wrong number and no error. So two kinds of step are
added to its compiler. `rewrites` removes the differences that can be removed. `guards` makes
compiled code raise an exception where it would otherwise go on with a wrong value.

Both edit numba's intermediate code, which may change between its versions. If they do not work,
numba's own compiler is used, and only the comparison with plain Python finds a difference.
"""

import logging
from functools import cache
from typing import Any

import numba
import numpy as np

from normsim.engine import numba_internals
from normsim.engine.semantics.guard_error import GuardError

PLAIN_COMPILER = None  # as `pipeline_class`, this is numba's own


@cache
def compilers() -> tuple[Any, ...]:
    """Return the values of numba's `pipeline_class` to try on a function, in this order."""
    try:
        from normsim.engine.semantics.pipelines import COMPILERS

        if numba_internals.is_tested() or _works(COMPILERS[0]):
            return COMPILERS
    except Exception:  # a changed numba can fail in any way
        pass
    logging.getLogger("normsim").warning(
        "With numba %s, your functions are compiled without normsim's guards. They are still "
        "compared with plain Python on a sample of the calls.",
        numba.__version__,
    )
    return (PLAIN_COMPILER,)


def has_guards() -> bool:
    return PLAIN_COMPILER not in compilers()


def _works(compiler: Any) -> bool:
    """Try one rewrite and one guard."""

    @numba.njit(pipeline_class=compiler)
    def probe(n: int) -> float:
        return np.array([[1, 0], [2**-n, 0]])[1, 0] + n * n

    try:
        probe(2**40)
    except GuardError:
        return bool(probe(2) == 4.25)
    return False
