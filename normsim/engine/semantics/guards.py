"""Checks that stop compiled code where numba would go on with a value that Python does not give."""

import operator
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numba import extending, types
from numba.core import analysis, ir

from normsim.engine.jit import INNER
from normsim.engine.semantics.editor import Editor, expression_of
from normsim.engine.semantics.guard_error import GuardError
from normsim.engine.semantics.rewrites import WHOLE
from normsim.inputs.functions.plain_python import NOT_A_LIST, Neighbourhood

LARGEST_WHOLE = 2.0**63
LARGEST_EXACT = 2.0**53  # beyond it, a float no longer holds every whole number
TOO_LARGE = (
    "a whole number grows beyond 2**63, which compiled code cannot hold. "
    "Compute with decimals, as by starting from 1.0 in place of 1"
)
COLLECTION_FUNCTIONS = (len, bool, iter, enumerate, zip, reversed, list, sorted, sum, min, max)

_condition = numba.njit(**INNER)


# Each condition gets its arguments as floats, which do not wrap around.
_FITS = {
    operator.add: _condition(lambda a, b: abs(a + b) < LARGEST_WHOLE),
    operator.sub: _condition(lambda a, b: abs(a - b) < LARGEST_WHOLE),
    operator.mul: _condition(lambda a, b: abs(a * b) < LARGEST_WHOLE),
    operator.pow: _condition(lambda a, b: abs(a**b) < LARGEST_WHOLE),
    operator.lshift: _condition(lambda a, b: b >= 0 and abs(a * 2.0**b) < LARGEST_WHOLE),
}
_power_is_whole = _condition(lambda base, exponent: exponent >= 0 or abs(base) == 1)
_fits = _condition(lambda number: abs(number) < LARGEST_WHOLE)
_is_exact = _condition(lambda number: not abs(number) >= LARGEST_EXACT)
_is_whole = _condition(lambda number: number == np.floor(number))
_mask_fits = _condition(lambda array, mask: len(array) == len(mask))
_index_fits = _condition(lambda flat, index: -len(flat) <= index < len(flat))


@_condition
def _indices_fit(array: np.ndarray, indices: np.ndarray) -> bool:
    fit = True
    for index in indices:
        fit &= -len(array) <= index < len(array)
    return fit


def guard_unset_variables(editor: Editor) -> None:
    """Stop where a variable is read before it was set. numba would read it as 0."""
    blocks = editor.function.blocks
    uses = analysis.compute_use_defs(blocks)
    paths = analysis.compute_cfg_from_blocks(blocks)
    # A variable that is needed on entering the function is not set on every path to its use.
    needed = analysis.compute_live_map(paths, blocks, uses.usemap, uses.defmap)[min(blocks)]
    entry = blocks[min(blocks)]
    flags = {name: entry.scope.redefine("$is_set", entry.loc) for name in sorted(needed)}
    for statement in editor.statements():
        target = statement.target if isinstance(statement, ir.Assign) else None
        for variable in statement.list_vars():
            if variable.name in flags and variable is not target:
                cause = f"{variable.unversioned_name} is used before it is set"
                _require(editor, flags[variable.name], cause)
        if target and target.name in flags:
            is_set = ir.Const(True, statement.loc)
            editor.block.body.append(ir.Assign(is_set, flags[target.name], statement.loc))
    entry.body[:0] = [ir.Assign(ir.Const(False, entry.loc), f, entry.loc) for f in flags.values()]


def guard_length_of_neighbours(editor: Editor) -> None:
    """Stop at `len(neighbours)`. numba puts a constant in its place before it infers types."""
    for call in editor.expressions("call"):
        if len(call.args) == 1 and editor.named_object(call.func) is len:
            argument = editor.definition(call.args[0])
            if isinstance(argument, ir.Arg) and _is_neighbours(editor.state.args[argument.index]):
                _require(editor, editor.constant(False), NOT_A_LIST)


def guard_operations(editor: Editor) -> None:
    """Add the checks that depend on the types of the values."""
    for statement in editor.statements():
        if isinstance(statement, ir.SetItem | ir.StaticSetItem):
            _guard_storing(editor, statement)
        elif each := expression_of(statement):
            result = editor.types[statement.target.name]
            if _treats_neighbours_as_list(editor, each):
                _require(editor, editor.constant(False), NOT_A_LIST)
            elif each.op in ("binop", "inplace_binop"):
                _guard_arithmetic(editor, each, result)
            elif each.op == "call":
                _guard_call(editor, each, result)
            elif each.op in ("getitem", "static_getitem"):
                _guard_index(
                    editor, each.value, each.index if each.op == "getitem" else each.index_var
                )


def _treats_neighbours_as_list(editor: Editor, expression: Any) -> bool:
    if expression.op == "call":
        called = getattr(editor.types[expression.func.name], "typing_key", None)
        used = expression.args if called in COLLECTION_FUNCTIONS else []
    else:
        used = [expression.value] if expression.op in ("getiter", "unary") else []
    return any(_is_neighbours(editor.types[each.name]) for each in used)


def _is_neighbours(numba_type: Any) -> bool:
    return issubclass(getattr(numba_type, "instance_class", object), Neighbourhood)


def _guard_arithmetic(editor: Editor, expression: Any, result: Any) -> None:
    operation = (
        expression.fn if expression.op == "binop" else expression.immutable_fn
    )  # the + of +=
    operands = [expression.lhs, expression.rhs]
    if isinstance(result, types.Integer) and operation in _FITS:
        if operation is operator.pow:
            cause = "a whole number has a negative power. Write the base as a decimal, as 2.0"
            _check(editor, _power_is_whole, operands, cause)
        _check(editor, _FITS[operation], operands, TOO_LARGE)
    elif isinstance(result, types.Float) and operation is operator.mod:
        cause = "% is taken of a number beyond 2**53, whose last digits compiled code has lost"
        _check(editor, _is_exact, operands[:1], cause)


def _guard_call(editor: Editor, call: Any, result: Any) -> None:
    if isinstance(editor.types[call.func.name], types.Dispatcher):  # a helper has its own guards
        return
    for argument in call.args:
        if isinstance(editor.types[argument.name], types.Float):
            if isinstance(result, types.RangeType | types.SliceType):
                _check(editor, _is_whole, [argument], "a range or a slice needs whole numbers")
            elif isinstance(result, types.Integer) and len(call.args) == 1:  # as int() or round()
                _check(editor, _fits, [argument], TOO_LARGE)


def _guard_index(editor: Editor, container: Any, index: Any) -> None:
    """numba's own check of bounds misses masks, arrays of indices and `.flat`. It cuts a key."""
    if index is None:
        return
    outer, inner = editor.types[container.name], editor.types[index.name]
    if isinstance(outer, types.DictType):
        if isinstance(outer.key_type, WHOLE) and isinstance(inner, types.Float):
            _check(editor, _is_whole, [index], "a decimal is a key among whole numbers")
        return
    if isinstance(outer, types.NumpyFlatType):
        condition = _index_fits
    elif isinstance(outer, types.Array) and isinstance(inner, types.Array) and inner.ndim == 1:
        condition = _mask_fits if isinstance(inner.dtype, types.Boolean) else _indices_fit
    else:
        return
    _require(editor, editor.call(condition, [container, index]), "the index does not fit the array")


def _guard_storing(editor: Editor, statement: Any) -> None:
    _guard_index(editor, statement.target, getattr(statement, "index_var", statement.index))
    container, value = editor.types[statement.target.name], editor.types[statement.value.name]
    held = getattr(container, "value_type", getattr(container, "dtype", None))
    in_python_anything = isinstance(container, types.List | types.DictType)
    if in_python_anything and isinstance(held, WHOLE) and isinstance(value, types.Float):
        cause = (
            "a decimal is stored among whole numbers, and compiled code would cut it. "
            "Start the list or dict with decimals, as [0.0]"
        )
        _check(editor, _is_whole, [statement.value], cause)


def _check(editor: Editor, condition: Callable[..., bool], numbers: list[Any], cause: str) -> None:
    _require(editor, editor.call(condition, numbers, converted_to=types.float64), cause)


def _require(editor: Editor, holds: Any, cause: str) -> None:
    """Add code that raises a GuardError unless the variable `holds` is true."""
    editor.call(_raise_unless, [holds, editor.constant(f"{editor.place}: {cause}")])


@extending.intrinsic(prefer_literal=True)
def _raise_unless(_: Any, holds: Any, message: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        with builder.if_then(builder.not_(arguments[0]), likely=False):
            context.call_conv.return_user_exc(builder, GuardError, (message.literal_value,))
        return context.get_dummy_value()

    return types.none(types.boolean, message), generate
