"""A user's function as machine code that a kernel calls by its address.

The kernel thus keeps one signature, and stays compiled whatever the function is.
"""

import ctypes
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numba
import numpy as np
from cachetools import LRUCache, cached
from llvmlite import ir
from numba import extending, types

from normsim.engine.arena import Code
from normsim.engine.jit import step
from normsim.functions.faults import Trial
from normsim.functions.freezing import Freezer
from normsim.functions.given import GivenFunction

# Calls the function on what is in the values, stores its results there, and says if they are valid.
Adapter = Callable[[np.ndarray, int, tuple[Any, ...]], bool]

SIGNATURE = types.int64(types.CPointer(types.float64), types.int64, types.CPointer(types.float64))
FROM_PYTHON = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_void_p, ctypes.c_int64, ctypes.c_void_p)
CHECKED: dict[str, Any] = {
    "forceinline": True,
    "boundscheck": True,
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
}

intrinsic: Any = extending.intrinsic  # its annotations miss that callers omit the first argument


class Convention(NamedTuple):
    """How one kind of function is called: on `head` values, and `each` more for every item."""

    adapt: Callable[[Callable[..., Any]], Adapter]
    describe: Callable[[np.ndarray], str]  # the values of a call, for a message
    returns: str
    head: int
    each: int


class Callback(NamedTuple):
    address: int
    values: np.ndarray
    arguments: np.ndarray  # a row for each set of the further arguments
    last: np.ndarray  # of the last call: whether it failed, its row and its number of items


@intrinsic
def _jump(_: Any, address: Any, values: Any, items: Any, arguments: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, given: Any) -> Any:
        first = context.make_array(values)(context, builder, given[1]).data
        second = context.make_array(arguments)(context, builder, given[3]).data
        whole = ir.IntType(64)
        pointer = ir.FunctionType(whole, [first.type, whole, second.type]).as_pointer()
        return builder.call(builder.inttoptr(given[0], pointer), [first, given[2], second])

    return types.int64(types.int64, values, types.int64, arguments), generate


@step
def call(function: Callback, row: int, items: int) -> bool:
    valid = _jump(function.address, function.values, items, function.arguments[row]) != 0
    function.last[0], function.last[1], function.last[2] = not valid, row, items
    return valid


@step
def failed(function: Callback) -> bool:
    return function.last[0] != 0


@contextmanager
def callback(
    function: GivenFunction | None,
    convention: Convention,
    rows: Sequence[Sequence[Any]],
    items: int,
) -> Iterator[Callback]:
    """For one thread, and calls with up to `items`. A call that failed is raised on leaving."""
    last = np.array([0, 0, -1])
    if function is None:
        yield Callback(0, np.zeros(0), np.zeros((0, 0)), last)
        return
    values = np.zeros(convention.head + convention.each * items)
    arguments = np.array([[0 if isinstance(a, str) else a for a in row] for row in rows], float)
    columns = enumerate(zip(*rows, strict=True))
    unpacking = "".join(f"{_unpacked(index, column)}, " for index, column in columns)
    with _compiling:
        try:
            code = _compile(function, convention, unpacking)
        except Exception as error:  # numba has many kinds
            sample = np.full(convention.head + 3 * convention.each, 0.5)
            trial, _ = _tried(function, convention, sample, rows[0])
            raise trial.not_compiled(error, convention.returns) from None
    with code.loaded() as address:
        yield Callback(address, values, arguments, last)
        faulty, row, items = last.tolist()
        if items >= 0:
            values = values[: convention.head + convention.each * items]
            trial, results = _tried(function, convention, values, rows[row])
            case = convention.describe(values)
            if faulty:
                raise trial.failed(case, convention.returns)
            # Compiled code may quietly differ from Python, so the last call is made in both.
            FROM_PYTHON(address)(values.ctypes.data, items, arguments[row].ctypes.data)
            if "Unbound" in (trial.raised or "") or not np.allclose(values, results, 1e-6, 1e-9):
                trial.warn_of_difference(case)


def _unpacked(index: int, column: tuple[Any, ...]) -> str:
    """Numbers travel as floats. A word cannot change in a run, and is compiled in."""
    if isinstance(column[0], str):
        return repr(column[0])
    whole = all(isinstance(value, int) for value in column)
    return f"int(row[{index}])" if whole else f"row[{index}]"


_compiling = threading.Lock()


@cached(LRUCache(64), key=lambda function, *rest: (function.digest, *rest))
def _compile(function: GivenFunction, convention: Convention, unpacking: str) -> Code:
    pasted = numba.njit(inline="always")
    compiled = Freezer(numba.njit(**CHECKED)).function(function.function)
    adapter, unpack = pasted(convention.adapt(compiled)), pasted(eval(f"lambda row: ({unpacking})"))
    head, each = convention.head, convention.each

    def entry(values: Any, items: int, row: Any) -> int:
        try:
            return adapter(numba.carray(values, head + each * items), items, unpack(row))
        except Exception:
            return 0

    with warnings.catch_warnings(action="ignore"):
        return Code(numba.cfunc(SIGNATURE)(entry))


def _tried(
    function: GivenFunction, convention: Convention, values: np.ndarray, arguments: Sequence[Any]
) -> tuple[Trial, np.ndarray]:
    """Compiled code knows no lines, so a call is made again in Python, which does."""
    items, results = (len(values) - convention.head) // (convention.each or 1), values.copy()
    trial = Trial(function)
    trial.run(lambda watched: convention.adapt(watched)(results, items, tuple(arguments)))
    return trial, results
