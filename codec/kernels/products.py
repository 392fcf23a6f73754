"""The innermost step of a matrix product, unrolled. Numba would leave its short loops as loops."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from codec.kernels.lanes import Lanes, address, call_llvm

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
                terms = [factor, line, totals[index]]
                totals[index] = call_llvm(builder, "llvm.fmuladd", sums.dtype, vector, terms)
        return context.make_tuple(builder, sums, totals)

    return sums(sums, left, right), generate


@intrinsic
def add_weighted(typing: Any, sums: Any, values: Any, at: Any, weights: Any) -> Any:
    """`sums` plus lanes of `weights` times the four bytes of `values` at `at`.

    Those are one float; or two int16, with a pair of weights for each int32 lane of `sums`, which
    processors multiply and add twice as fast.
    """

    def generate(context: Any, builder: Any, call: Any, args: Any) -> Any:
        lookup, vector = types.none(values, types.int64), args[0].type
        pointer = address(context, builder, lookup, args[1:3], 32 // values.dtype.bitwidth, _INT32)
        word = builder.load(pointer, align=1, typ=_INT32)
        word = builder.insert_element(ir.VectorType(_INT32, sums.count)(None), word, _INT32(0))
        factors = builder.bitcast(builder.shuffle_vector(word, word, word.type(None)), args[3].type)
        if sums.is_float:
            return call_llvm(builder, "llvm.fmuladd", sums, vector, [factors, args[3], args[0]])
        wide = ir.VectorType(_INT32, 2 * sums.count)
        terms = builder.mul(builder.sext(factors, wide), builder.sext(args[3], wide))
        even, odd = (
            builder.shuffle_vector(terms, terms, vector(list(range(first, wide.count, 2))))
            for first in (0, 1)
        )
        return builder.add(args[0], builder.add(even, odd))

    return sums(sums, values, types.int64, weights), generate


@intrinsic
def load_weights(typing: Any, weights: Any, at: Any) -> Any:
    """What `add_weighted` takes for 16 sums."""
    lanes = Lanes(weights.dtype, 16 * 32 // weights.dtype.bitwidth)

    def generate(context: Any, builder: Any, call: Any, args: Any) -> Any:
        vector = context.get_value_type(lanes)
        pointer = address(context, builder, call, args, lanes.count, vector)
        return builder.load(pointer, align=1, typ=vector)

    return lanes(weights, types.int64), generate
