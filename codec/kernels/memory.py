"""Ways into memory that Numba has no words for."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from codec.kernels.lanes import address

#: Makes one type of a list's entry or a constant, so that a function is compiled only once.
signed: Callable[[Any], int] = types.int64


@intrinsic
def load_word(typing: Any, stream: Any, at: Any) -> Any:
    """Eight bytes as one little-endian integer."""

    def generate(context: Any, builder: Any, call: Any, args: Any) -> Any:
        return builder.load(address(context, builder, call, args, 8, ir.IntType(64)), align=1)

    return types.int64(stream, at), generate


@intrinsic
def store_word(typing: Any, stream: Any, at: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, call: Any, args: Any) -> None:
        builder.store(args[2], address(context, builder, call, args, 8, args[2].type), align=1)

    return types.none(stream, at, types.int64), generate


@intrinsic
def prefetch(typing: Any, array: Any, at: Any) -> Any:
    """Start fetching `array[at]` into the cache. It reads nothing, so any index is harmless."""

    def generate(context: Any, builder: Any, call: Any, args: Any) -> None:
        data = context.make_array(array)(context, builder, args[0]).data
        pointer = builder.bitcast(builder.gep(data, [args[1]]), cgutils.voidptr_t)
        for_reading, into_every_level, as_data = map(ir.IntType(32), (0, 3, 1))
        operands = pointer, for_reading, into_every_level, as_data
        signature = ir.FunctionType(ir.VoidType(), [operand.type for operand in operands])
        builder.call(
            cgutils.get_or_insert_function(builder.module, signature, "llvm.prefetch.p0"), operands
        )

    return types.none(array, types.int64), generate
