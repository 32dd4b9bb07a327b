"""Lets a decimal that is whole, such as `me.degree`, serve as an index or a count.

numba refuses that. These changes cost time to compile, so they are made only after a refusal.
"""

import operator
from typing import Any

import numpy as np
from numba import types
from numba.core import ir
from numba.extending import overload

from normsim.engine.semantics.editor import Editor, expression_of

# Functions whose first argument is a size or a shape.
SIZED = (np.zeros, np.ones, np.empty, np.full, np.eye, np.identity)


def convert_indices_and_counts(editor: Editor) -> None:
    """Convert what stands in square brackets, and what gives the size of an array or a list."""
    for statement in editor.statements():
        each = statement if isinstance(statement, ir.SetItem) else expression_of(statement)
        if isinstance(each, ir.SetItem):
            each.index = editor.call(_index, [each.target, each.index])
        elif each is None:
            continue
        elif each.op == "getitem" and not isinstance(editor.definition(each.index), ir.Const):
            each.index = editor.call(_index, [each.value, each.index])
        elif each.op == "call" and each.args and editor.calls(each, *SIZED):
            each.args = [editor.call(_whole, each.args[:1]), *each.args[1:]]
        elif each.op == "binop" and each.fn is operator.mul:
            sides = [each.lhs, each.rhs]
            if any(getattr(editor.definition(side), "op", "") == "build_list" for side in sides):
                each.lhs, each.rhs = (editor.call(_whole, [side]) for side in sides)


# As in `rewrites`, these exist only in compiled code.


def _index(container: Any, index: Any) -> Any: ...
def _whole(value: Any) -> Any: ...


@overload(_index, strict=False)
def _index_for_types(container: Any, index: Any) -> Any:
    if isinstance(container, types.Array) and isinstance(index, types.List):
        return lambda container, index: np.array(index)
    if isinstance(container, types.Array | types.List | types.BaseTuple):
        return lambda container, index: _whole(index)
    return lambda container, index: index


@overload(_whole, strict=False)
def _whole_for_types(value: Any) -> Any:
    def checked(value: float) -> int:
        if value != np.floor(value) or abs(value) >= 2**53:
            raise TypeError
        return int(value)

    if isinstance(value, types.Float):
        return checked
    if isinstance(value, types.BaseTuple) and len(value) == 2:
        return lambda value: (_whole(value[0]), _whole(value[1]))
    if isinstance(value, types.BaseTuple) and len(value) == 3:
        return lambda value: (_whole(value[0]), _whole(value[1]), _whole(value[2]))
    return lambda value: value
