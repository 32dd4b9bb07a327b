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
def callback(function: BoundFunction | None, items: int) -> Iterator[Callback]:
    """For one thread, and calls with up to `items`. A call that failed is raised on leaving."""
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
