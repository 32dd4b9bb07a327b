"""numba's compiler, with our rewrites and guards added as steps."""

from collections.abc import Callable
from typing import Any

from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.typed_passes import NopythonTypeInference
from numba.core.untyped_passes import InlineClosureLikes

from normsim.engine.semantics import guards, rewrites, whole_numbers
from normsim.engine.semantics.editor import Editor


def _as_pass(edit: Callable[[Editor], None]) -> type:
    """Register a function that edits numba's intermediate code as a step of the compiler."""

    class Pass(FunctionPass):
        _name = f"normsim_{edit.__name__}"

        def __init__(self) -> None:
            FunctionPass.__init__(self)

        def run_pass(self, state: Any) -> bool:
            edit(Editor(state))
            return True

    return register_pass(mutates_CFG=False, analysis_only=False)(Pass)


_BEFORE_TYPING = [
    _as_pass(edit)
    for edit in (
        rewrites.drop_prints,
        rewrites.convert_truth_values,
        rewrites.unpack_first_fields,
        rewrites.even_out_matrices,
        rewrites.multiply_matrices_as_floats,
        rewrites.index_with_lists,
        rewrites.round_as_python_does,
        rewrites.look_up_without_cutting,
        guards.guard_unset_variables,
        guards.guard_length_of_neighbours,
    )
]
_DECIMAL_POWERS = _as_pass(rewrites.raise_to_powers_as_floats)
_WHOLE_NUMBERS = _as_pass(whole_numbers.convert_indices_and_counts)
_AFTER_TYPING = _as_pass(guards.guard_operations)


def _compiler(before_typing: list[type]) -> type:
    class Compiler(CompilerBase):
        def define_pipelines(self) -> list[Any]:
            passes = DefaultPassBuilder.define_nopython_pipeline(self.state)
            for step in reversed(before_typing):
                passes.add_pass_after(step, InlineClosureLikes)
            passes.add_pass_after(_AFTER_TYPING, NopythonTypeInference)
            passes.finalize()
            return [passes]

    return Compiler


# To be tried in this order. In Python, 2 ** n is whole or not depending on the sign of n, but
# compiled code must choose one type. A float has the right value in both cases. It cannot serve as
# an index, though, so the second compiler keeps powers whole and refuses a negative exponent. The
# third lets any float that is whole be an index.
COMPILERS = (
    _compiler([*_BEFORE_TYPING, _DECIMAL_POWERS]),
    _compiler(_BEFORE_TYPING),
    _compiler([*_BEFORE_TYPING, _DECIMAL_POWERS, _WHOLE_NUMBERS]),
)
