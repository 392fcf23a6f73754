"""The innermost step of a matrix product, unrolled. Numba would leave its short loops as loops."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from codec.kernels.lanes import address

_INT32, _INT64 = ir.IntType(32), ir.IntType(64)


@intrinsic
def add_product(typing: Any, sums: Any, left: Any, right: Any) -> Any:
    """`sums + left @ right`, term by term. `sums` is a tuple of rows, as float lanes.

    `left` is (values, keys, corner, rows, columns). With the offsets in those two tuples, its
    entries are `values[keys[corner + row + column]]`; `keys` may be None, and is then left out.
    `right` is (values, corner, the step from row to row).
    """

    def generate(context: Any, builder: Any, call: Any, args: Any) -> Any:
        def fetch(kind: Any, array: Any, at: Any, held: Any = None) -> Any:
            held = held or context.get_data_type(kind.dtype)
            lookup, count = types.none(kind, types.int64), getattr(held, "count", 1)
            pointer = address(context, builder, lookup, (array, at), count, held)
            return builder.load(pointer, align=1, typ=held)

        totals, (values, keys, corner, rows, columns), (lines, line_at, step) = (
            cgutils.unpack_tuple(builder, items) for items in args
        )
        vector = totals[0].type
        name = f"llvm.fmuladd.v{vector.count}f{sums.dtype.dtype.bitwidth}"
        prototype = ir.FunctionType(vector, [vector] * 3)
        multiply_add = cgutils.get_or_insert_function(builder.module, prototype, name)
        for column in cgutils.unpack_tuple(builder, columns):
            line, line_at = fetch(right[0], lines, line_at, vector), builder.add(line_at, step)
            for index, row in enumerate(cgutils.unpack_tuple(builder, rows)):
                at = builder.add(builder.add(corner, row), column)
                if left[1] != types.none:
                    at = builder.zext(fetch(left[1], keys, at), _INT64)
                lane = builder.insert_element(vector(None), fetch(left[0], values, at), _INT32(0))
                factor = builder.shuffle_vector(
                    lane, lane, ir.VectorType(_INT32, vector.count)(None)
                )
                totals[index] = builder.call(multiply_add, [factor, line, totals[index]])
        return context.make_tuple(builder, sums, totals)

    return sums(sums, left, right), generate
