"""Work on each item of a tuple, unrolled. Numba's own loop over a tuple is slow."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from codec.kernels.lanes import Lanes, address

_BYTE, _INT32, _INT64 = map(ir.IntType, (8, 32, 64))


@intrinsic(prefer_literal=True)
def sum_rows(typing: Any, rows: Any, firsts: Any, first: Any, offsets: Any, width: Any) -> Any:
    """The sum over k of row firsts[first + k] + offsets[k], as lanes. `firsts` are int32."""
    if not isinstance(width, types.IntegerLiteral):
        return None
    lanes = Lanes(rows.dtype, width.literal_value)

    def generate(context: Any, builder: Any, call: Any, args: Any) -> Any:
        def fetch(array: int, at: Any, count: int, held: Any) -> Any:
            lookup = types.none(call.args[array], types.int64)
            pointer = address(context, builder, lookup, (args[array], at), count, held)
            return builder.load(pointer, align=1, typ=held)

        vector = context.get_value_type(lanes)
        summed = vector(None)
        for k, kind in enumerate(offsets):
            row = builder.sext(fetch(1, builder.add(args[2], _INT64(k)), 1, _INT32), _INT64)
            offset = context.cast(builder, builder.extract_value(args[3], k), kind, types.int64)
            at = builder.mul(builder.add(row, offset), _INT64(lanes.count))
            summed = builder.add(summed, fetch(0, at, lanes.count, vector))
        return summed

    return lanes(rows, firsts, types.int64, offsets, width), generate


@intrinsic
def store_bytes(typing: Any, data: Any, at: Any, numbers: Any) -> Any:
    """`data[at : at + len(numbers)] = numbers`."""

    def generate(context: Any, builder: Any, call: Any, args: Any) -> None:
        first = address(context, builder, call, args, len(numbers), _BYTE)
        for k, kind in enumerate(numbers):
            byte = context.cast(builder, builder.extract_value(args[2], k), kind, types.uint8)
            builder.store(byte, builder.gep(first, [_INT64(k)], source_etype=_BYTE))

    return types.none(data, at, numbers), generate
