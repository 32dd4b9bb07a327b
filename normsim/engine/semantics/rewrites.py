"""Changes to a user's function after which numba computes what Python would."""

import operator
from typing import Any

import numba
import numpy as np
from numba import types
from numba.core import ir
from numba.extending import overload

from normsim.engine.semantics import decimals
from normsim.engine.semantics.editor import Editor, expression_of
from normsim.inputs.functions.freezing import as_tuple_of_one_type, with_one_number_type

WHOLE = (types.Integer, types.Boolean)
ROWS = ("build_list", "build_tuple")


def drop_prints(editor: Editor) -> None:
    """Remove `print`, which would run millions of times. It prints in the plain Python calls."""
    for statement in editor.statements():
        call = expression_of(statement)
        if call and call.op == "call" and editor.named_object(call.func) is print:
            statement.value = ir.Const(None, statement.loc)


def raise_to_powers_as_floats(editor: Editor) -> None:
    """Compute `2 ** n` as `2.0 ** n`, since numba gives 0 for a negative whole exponent."""

    def base_for(base: Any, exponent: Any) -> Any:
        written = editor.definition(exponent)
        if isinstance(written, ir.Const) and isinstance(written.value, int) and written.value >= 0:
            return base
        return editor.call(_float_if_whole, [base, exponent])

    for each in editor.expressions("binop", "inplace_binop", "call"):
        if each.op != "call":
            if each.fn in (operator.pow, operator.ipow):
                each.lhs = base_for(each.lhs, each.rhs)
        elif len(each.args) == 2 and editor.calls(each, pow, operator.pow):
            each.args = [base_for(*each.args), each.args[1]]


def convert_truth_values(editor: Editor) -> None:
    """Compute `float(x)` as `float(x * 1.0)`, since numba has no `float` of a truth value."""
    for call in editor.expressions("call"):
        if len(call.args) == 1 and editor.calls(call, float):
            call.args = [editor.call(_float_if_whole, [call.args[0], call.args[0]])]


def unpack_first_fields(editor: Editor) -> None:
    """Let `b, v, meta_v = me` take the first fields of `me`, even if it has further ones."""
    for unpacking in editor.expressions("exhaust_iter"):
        argument = editor.definition(unpacking.value)
        if isinstance(argument, ir.Arg):
            fields = editor.state.args[argument.index]
            if getattr(getattr(fields, "instance_class", None), "unpacked", 0) == unpacking.count:
                unpacking.count = len(fields)


def even_out_matrices(editor: Editor) -> None:
    """Make all entries of `[[1, 0], [1.5, 0]]` floats, as numba needs rows of one type.

    The values of a dict are treated in the same way.
    """
    for statement in editor.statements():
        if isinstance(statement, ir.Assign) and isinstance(statement.value, ir.Const):
            if isinstance(statement.value.value, tuple):
                statement.value.value = with_one_number_type(statement.value.value)
            continue
        literal = expression_of(statement)
        if literal and literal.op == "build_map" and not _has_text_keys(editor, literal):
            literal.literal_value = literal.value_indexes = None  # they hold the old values
            keys, values = [key for key, _ in literal.items], [[each] for _, each in literal.items]
            evened = (value for (value,) in _evened(editor, values))
            literal.items = list(zip(keys, evened, strict=True))
        elif literal and literal.op in ROWS and len(literal.items) > 1:
            _even_out_rows(editor, literal)


def _has_text_keys(editor: Editor, mapping: Any) -> bool:
    """numba lets the values of such a dict differ in type, so it can stay as it is."""
    keys = (editor.definition(key) for key, _ in mapping.items)
    return all(isinstance(key, ir.Const) and isinstance(key.value, str) for key in keys)


def _even_out_rows(editor: Editor, matrix: Any) -> None:
    # A row with a name of its own may be changed under that name, so it cannot be built anew.
    rows = [editor.definition(each) if each.is_temp else None for each in matrix.items]
    entries = [_entries(editor, row) for row in rows]
    if all(entries):
        kinds = [getattr(ir.Expr, getattr(row, "op", "build_tuple")) for row in rows]
        matrix.items = [
            editor.assign(build(items, matrix.loc))
            for build, items in zip(kinds, _evened(editor, entries), strict=True)
        ]


def _entries(editor: Editor, row: Any) -> list[Any]:
    """The variables in a list or tuple that is written out. Empty for anything else."""
    if isinstance(row, ir.Const) and isinstance(row.value, tuple):
        return [editor.assign(ir.Const(each, row.loc)) for each in row.value]
    return list(row.items) if getattr(row, "op", None) in ROWS else []


def _evened(editor: Editor, rows: list[list[Any]]) -> list[list[Any]]:
    def packed(items: list[Any]) -> Any:
        return editor.assign(ir.Expr.build_tuple(list(items), editor.location))

    matrix = packed([packed(row) for row in rows])
    return [[editor.call(_entry, [entry, matrix]) for entry in row] for row in rows]


def multiply_matrices_as_floats(editor: Editor) -> None:
    """Convert the factors of `@` and `dot` to arrays of floats. numba multiplies no others."""
    for each in editor.expressions("binop", "call"):
        if each.op == "binop":
            if each.fn is operator.matmul:
                each.lhs, each.rhs = (editor.call(_factor, [side]) for side in (each.lhs, each.rhs))
            continue
        method = editor.definition(each.func)
        is_method = getattr(method, "op", None) == "getattr"
        if is_method and method.attr == "dot" and len(each.args) == 1:
            each.func, each.args = editor.refer_to(np.dot), [method.value, *each.args]
        elif not (len(each.args) == 2 and editor.calls(each, np.dot, np.matmul)):
            continue
        each.func = editor.refer_to(np.dot)
        each.args = [editor.call(_factor, [factor]) for factor in each.args]


def index_with_lists(editor: Editor) -> None:
    """Compute `MATRIX[ROWS]` with an array for the list ROWS. As a tuple, it would mean a cell."""
    lists = getattr(editor.state.func_id.func, "former_lists", ())

    def as_index(variable: Any) -> Any:
        if any(editor.named_object(variable) is each for each in lists):
            return editor.call(np.array, [variable])
        if getattr(parts := editor.definition(variable), "op", None) == "build_tuple":
            parts = ir.Expr.build_tuple(list(map(as_index, parts.items)), editor.location)
            return editor.assign(parts)
        return variable

    for statement in editor.statements() if lists else ():
        each = statement if isinstance(statement, ir.SetItem) else expression_of(statement)
        if isinstance(each, ir.SetItem) or getattr(each, "op", None) == "getitem":
            each.index = as_index(each.index)


def round_as_python_does(editor: Editor) -> None:
    """Replace `round(x, digits)`. numba rounds 10 * 0.35 to 4, though 0.35 is a little less."""
    for call in editor.expressions("call"):
        if len(call.args) + len(call.kws) == 2 and editor.calls(call, round):
            call.func = editor.refer_to(_round)


def look_up_without_cutting(editor: Editor) -> None:
    """Replace `x in {0, 1}`. numba would cut 0.4 to 0 before it looks."""
    for statement in editor.statements():
        each = expression_of(statement)
        if each and each.op == "binop" and each.fn is operator.contains:
            container = editor.definition(each.lhs)
            if isinstance(container, ir.Const) and isinstance(container.value, frozenset):
                members = as_tuple_of_one_type(container.value)
                each.lhs = editor.assign(ir.Const(members, statement.loc))
            elif not isinstance(container, ir.Const):
                statement.value = editor.call(_contains, [each.lhs, each.rhs])


# Each of the functions below exists only in compiled code. Its overload looks at the types of the
# arguments and returns the implementation that fits them.


def _float_if_whole(number: Any, other: Any) -> Any: ...
def _entry(entry: Any, matrix: Any) -> Any: ...
def _factor(factor: Any) -> Any: ...
def _contains(container: Any, item: Any) -> Any: ...
def _round(number: Any, ndigits: Any) -> Any: ...


@overload(_float_if_whole, strict=False)
def _float_if_whole_for_types(number: Any, other: Any) -> Any:
    if isinstance(number, WHOLE) and isinstance(other, WHOLE):
        return lambda number, other: number * 1.0
    return lambda number, other: number


@overload(_entry, strict=False)
def _entry_for_types(entry: Any, matrix: Any) -> Any:
    rows = {tuple(map(types.unliteral, row)) for row in matrix}
    kinds = {kind for row in rows for kind in row}
    numbers = all(isinstance(kind, (*WHOLE, types.Float)) for kind in kinds)
    if len(rows) > 1 and numbers and numba.float64 in kinds:
        return lambda entry, matrix: entry * 1.0
    return lambda entry, matrix: entry


@overload(_factor, strict=False)
def _factor_for_types(factor: Any) -> Any:
    if isinstance(factor, types.Array) and not isinstance(factor.dtype, WHOLE):
        return lambda factor: factor
    return lambda factor: np.asarray(factor).astype(np.float64)


@overload(_contains, strict=False)
def _contains_for_types(container: Any, item: Any) -> Any:
    held = getattr(container, "key_type", getattr(container, "dtype", None))
    by_hash = isinstance(container, types.Set | types.DictType)
    if by_hash and isinstance(held, WHOLE) and isinstance(item, types.Float):
        return lambda container, item: item == np.floor(item) and int(item) in container
    return lambda container, item: item in container


@overload(_round, strict=False)
def _round_for_types(number: Any, ndigits: Any) -> Any:
    if isinstance(ndigits, types.NoneType):
        return lambda number, ndigits: round(number)
    if isinstance(number, WHOLE):
        return lambda number, ndigits: int(decimals.rounded(number * 1.0, ndigits))
    return lambda number, ndigits: decimals.rounded(number, ndigits)
