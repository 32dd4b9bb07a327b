"""Inserting statements into numba's intermediate code, in which each statement is one operation."""

from collections.abc import Iterator, Sequence
from typing import Any

from numba import types
from numba.core import ir
from numba.core.ir_utils import build_definitions, get_definition, guard


class Editor:
    """Walks through one function. What is added meanwhile goes before the current statement."""

    def __init__(self, state: Any) -> None:
        self.state = state
        self.function = state.func_ir
        self.function._definitions = build_definitions(self.function.blocks)
        self.types = state.typemap  # of each variable by name; None until numba has inferred them

    def statements(self) -> Iterator[Any]:
        for block in self.function.blocks.values():
            statements, block.body = block.body, []
            for statement in statements:
                self.block, self.location = block, statement.loc
                yield statement
                block.body.append(statement)
        self.function._definitions = build_definitions(self.function.blocks)

    def expressions(self, *operations: str) -> Iterator[Any]:
        """Walk through the expressions of these kinds, such as "call" or "binop"."""
        for statement in self.statements():
            if getattr(expression_of(statement), "op", None) in operations:
                yield statement.value

    @property
    def place(self) -> str:
        return f"{self.location.filename}, line {self.location.line}"

    def definition(self, variable: Any) -> Any:
        """The expression, constant or global that a variable holds, if it can be only one."""
        return guard(get_definition, self.function, variable)

    def named_object(self, variable: Any) -> Any:
        """The object that a global name stands for, as `pow` or `np.dot` does. Otherwise None."""
        found = self.definition(variable)
        if isinstance(found, ir.Expr) and found.op == "getattr":
            return getattr(self.named_object(found.value), found.attr, None)
        return found.value if isinstance(found, ir.Global | ir.FreeVar) else None

    def calls(self, call: Any, *functions: Any) -> bool:
        """Say whether an expression calls one of these functions."""
        return any(self.named_object(call.func) is function for function in functions)

    def assign(self, value: Any, numba_type: Any = None) -> Any:
        """Add a statement that stores `value` in a new variable, and return that variable."""
        variable = self.block.scope.redefine("$normsim", self.location)
        self.block.body.append(ir.Assign(value, variable, self.location))
        if self.types is not None:
            self.types[variable.name] = numba_type
        return variable

    def constant(self, value: Any) -> Any:
        return self.assign(ir.Const(value, self.location), types.literal(value))

    def refer_to(self, function: Any) -> Any:
        numba_type = self.state.typingctx.resolve_value_type(function)
        return self.assign(ir.Global("added", function, self.location), numba_type)

    def call(self, function: Any, arguments: Sequence[Any], converted_to: Any = None) -> Any:
        """Add a call of a compiled function, and return the variable that holds its result."""
        callee = self.refer_to(function)
        call = ir.Expr.call(callee, list(arguments), (), self.location)
        if self.types is None:
            return self.assign(call)
        given = tuple(converted_to or self.types[each.name] for each in arguments)
        signature = self.state.typingctx.resolve_function_type(self.types[callee.name], given, {})
        self.state.calltypes[call] = signature
        return self.assign(call, signature.return_type)


def expression_of(statement: Any) -> Any:
    """The expression that a statement assigns, or None if it does something else."""
    value = statement.value if isinstance(statement, ir.Assign) else None
    return value if isinstance(value, ir.Expr) else None
