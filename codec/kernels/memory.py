"""Ways into memory that Numba has no words for."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from codec.kernels.lanes import address, item_pointer


@intrinsic
def load_word(typing: Any, stream: Any, at: Any) -> Any:
    """Eight bytes as one little-endian integer."""

    def generate(context: Any, builder: Any, call: Any, args: Any) -> Any:
        word = ir.IntType(64)
        return builder.load(address(context, builder, call, args, 8, word), align=1, typ=word)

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
        held = context.make_array(array)(context, builder, args[0])
        item = item_pointer(context, builder, call, held, args[1])
        pointer = builder.bitcast(item, cgutils.voidptr_t)
        for_reading, into_every_level, as_data = map(ir.IntType(32), (0, 3, 1))
        operands = pointer, for_reading, into_every_level, as_data
        signature = ir.FunctionType(ir.VoidType(), [operand.type for operand in operands])
        builder.call(
            cgutils.get_or_insert_function(builder.module, signature, "llvm.prefetch.p0"), operands
        )

    return types.none(array, types.int64), generate
