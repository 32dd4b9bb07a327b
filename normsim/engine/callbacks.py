"""How a kernel calls a user's function: by the address of its machine code.

The kernel thus keeps one signature, and stays compiled whatever the function is.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import extending, types

from normsim.engine.bound_function import BoundFunction
from normsim.engine.jit import step

intrinsic: Any = extending.intrinsic  # its annotations miss that callers omit the first argument


class Callback(NamedTuple):
    """All that a kernel needs to call one function of the user's."""

    address: int
    values: np.ndarray  # the kernel writes a call's values here, and finds its results here
    arguments: np.ndarray  # a row for each set of the further arguments
    last: np.ndarray  # of the last call: whether it failed, its row and its number of items


@intrinsic
def _call_address(_: Any, address: Any, values: Any, items: Any, arguments: Any) -> Any:
    """Call the C function at `address`. Its two arrays are passed by their addresses too."""

    def generate(_context: Any, builder: Any, _signature: Any, operands: Any) -> Any:
        whole, array = ir.IntType(64), ir.DoubleType().as_pointer()
        function = ir.FunctionType(whole, [array, whole, array]).as_pointer()
        first, second = (builder.inttoptr(operands[index], array) for index in (1, 3))
        return builder.call(builder.inttoptr(operands[0], function), [first, operands[2], second])

    return types.int64(types.int64, types.uintp, types.int64, types.uintp), generate


@step
def call(function: Callback, row: int, items: int) -> bool:
    """Call the function on `function.values`, and say whether it gave a valid result."""
    values, arguments = function.values.ctypes.data, function.arguments[row].ctypes.data
    valid = _call_address(function.address, values, items, arguments) != 0
    function.last[0], function.last[1], function.last[2] = not valid, row, items
    return valid


@step
def failed(function: Callback) -> bool:
    """Say whether the last call failed. The kernel must then stop, and leave `values` as it is."""
    return function.last[0] != 0


@contextmanager
def callback(function: BoundFunction | None, items: int) -> Iterator[Callback]:
    """Lend one thread a Callback for calls with up to `items` items, such as neighbours.

    If a call has failed, leaving the block raises an InputError that says why.
    """
    last = np.zeros(3, np.int64)
    if function is None:
        yield Callback(0, np.zeros(0), np.zeros((0, 0)), last)
        return
    head, each = function.convention.head, function.convention.each
    values = np.zeros(head + each * items)
    with function.compile().loaded() as address:
        yield Callback(address, values, function.arguments, last)
    faulty, row, items = last.tolist()
    if faulty:
        raise function.failure(values[: head + each * items], row)
