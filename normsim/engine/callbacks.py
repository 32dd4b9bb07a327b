"""A user's function as machine code that a kernel calls by its address.

The kernel thus keeps one signature, and stays compiled whatever the function is.
"""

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
from normsim.errors import InputError
from normsim.functions import faults
from normsim.functions.freezing import Freezer
from normsim.functions.given import GivenFunction

# Calls the function on what is in the values, stores its results there, and says if they are valid.
Adapter = Callable[[np.ndarray, int, tuple[Any, ...]], bool]

SIGNATURE = types.int64(types.CPointer(types.float64), types.int64, types.CPointer(types.float64))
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
    fault: np.ndarray  # after a call that failed: 1, its row and its number of items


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
    if _jump(function.address, function.values, items, function.arguments[row]):
        return True
    function.fault[0], function.fault[1], function.fault[2] = 1, row, items
    return False


@contextmanager
def callback(
    function: GivenFunction | None,
    convention: Convention,
    rows: Sequence[Sequence[Any]],
    items: int,
) -> Iterator[Callback]:
    """For one thread, and calls with up to `items`. A call that failed is raised on leaving."""
    fault = np.zeros(3, np.int64)
    if function is None:
        yield Callback(0, np.zeros(0), np.zeros((0, 0)), fault)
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
            raise _replayed(function, convention, sample, rows[0], error) from None
    with code.loaded() as address:
        yield Callback(address, values, arguments, fault)
    if fault[0]:
        values = values[: convention.head + convention.each * fault[2]]
        raise _replayed(function, convention, values, rows[fault[1]])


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


def _replayed(
    function: GivenFunction,
    convention: Convention,
    values: np.ndarray,
    arguments: Sequence[Any],
    refusal: Exception | None = None,
) -> InputError:
    """Compiled code knows no lines, so the call is made again in Python, which does."""
    case, items = (
        convention.describe(values),
        (len(values) - convention.head) // (convention.each or 1),
    )
    trial = faults.Trial(function)
    trial.run(lambda watched: convention.adapt(watched)(values.copy(), items, tuple(arguments)))
    if refusal:
        return trial.not_compiled(refusal, convention.returns)
    return trial.failed(case, convention.returns)
