"""Operations on a BLOCK of payoffs at once, which numba does not vectorise by itself.

They are written in LLVM's portable vector types, so they compile for any CPU.
"""

from typing import Any

from llvmlite import ir
from numba import extending, types

from normsim.models.sobkowicz.kernel.state import BLOCK

intrinsic: Any = extending.intrinsic  # its annotations miss that callers omit the first argument


@intrinsic
def compare_block(_: Any, values: Any, block: Any, relation: Any, bar: Any) -> Any:
    """Return a mask whose bit i says whether `values[BLOCK * block + i] relation bar` holds.

    `values` is the address of an array of floats. For NaN, no relation holds.
    """
    if not isinstance(relation, types.StringLiteral):
        return None

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        vector = ir.VectorType(ir.DoubleType(), BLOCK)
        address = builder.gep(builder.inttoptr(arguments[0], vector.as_pointer()), [arguments[1]])
        first = builder.insert_element(vector(ir.Undefined), arguments[3], ir.IntType(32)(0))
        bars = builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), BLOCK)(None))
        holds = builder.fcmp_ordered(relation.literal_value, builder.load(address, align=8), bars)
        return builder.bitcast(holds, ir.IntType(BLOCK))

    return types.uint64(types.uintp, types.int64, relation, types.float64), generate


@intrinsic
def count_bits(_: Any, mask: Any) -> Any:
    """Return the number of bits that are set."""
    return types.int64(types.uint64), lambda _, builder, __, masks: builder.ctpop(masks[0])


@intrinsic
def lowest_bit(_: Any, mask: Any) -> Any:
    """Return the position of the lowest bit that is set."""
    defined_for_zero = ir.IntType(1)(0)
    return types.int64(types.uint64), (
        lambda _, builder, __, masks: builder.cttz(masks[0], defined_for_zero)
    )
