"""Wide loads and stores, which Numba has no words for.

A `Lanes` value is a few numbers in one vector register; LLVM splits it where the CPU's registers
are narrower. Arrays are C-contiguous and indexed as if flat. NUMBA_BOUNDSCHECK covers all of this.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

#: Indexing with it spares the test for a negative index, which counts in the innermost loops.
unsigned = types.uint64


class Lanes(types.Type):
    def __init__(self, dtype: Any, count: int) -> None:
        self.dtype, self.count = dtype, count
        super().__init__(f"Lanes({dtype}, {count})")


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        element = manager.lookup(lanes.dtype).get_value_type()
        super().__init__(manager, lanes, ir.VectorType(element, lanes.count))


def _address(context: Any, builder: Any, call: Any, args: Any, count: int, held: Any) -> Any:
    """A pointer to `count` elements, seen as one `held`, of a call's leading (array, index)."""
    array = context.make_array(call.args[0])(context, builder, args[0])
    first = context.cast(builder, args[1], call.args[1], types.intp)
    if context.enable_boundscheck:
        for index in (first, builder.add(first, first.type(count - 1))):
            cgutils.do_boundscheck(context, builder, index, array.nitems)
    return builder.bitcast(builder.gep(array.data, [first]), held.as_pointer())


def _repeated(builder: Any, value: Any, count: int) -> Any:
    index = ir.IntType(32)
    single = builder.insert_element(ir.VectorType(value.type, count)(None), value, index(0))
    return builder.shuffle_vector(single, single, ir.VectorType(index, count)(None))


@intrinsic(prefer_literal=True)
def load(typing: Any, array: Any, at: Any, count: Any) -> Any:
    """`array[at : at + count]`, for a constant `count`."""
    if not isinstance(count, types.IntegerLiteral):
        return None
    lanes = Lanes(array.dtype, count.literal_value)

    def generate(context: Any, builder: Any, call: Any, args: Any) -> Any:
        held = context.get_value_type(lanes)
        return builder.load(_address(context, builder, call, args, lanes.count, held), align=1)

    return lanes(array, at, count), generate


@intrinsic
def store(typing: Any, array: Any, at: Any, lanes: Any) -> Any:
    """`array[at : at + len(lanes)] = lanes`."""
    if lanes.dtype != array.dtype:
        return None

    def generate(context: Any, builder: Any, call: Any, args: Any) -> None:
        pointer = _address(context, builder, call, args, lanes.count, args[2].type)
        builder.store(args[2], pointer, align=1)

    return types.none(array, at, lanes), generate


@intrinsic
def load_word(typing: Any, stream: Any, at: Any) -> Any:
    """Eight bytes as one little-endian integer."""

    def generate(context: Any, builder: Any, call: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, call, args, 8, ir.IntType(64)), align=1)

    return types.int64(stream, at), generate


@intrinsic
def store_word(typing: Any, stream: Any, at: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, call: Any, args: Any) -> None:
        builder.store(args[2], _address(context, builder, call, args, 8, args[2].type), align=1)

    return types.none(stream, at, types.int64), generate


@intrinsic
def offset(typing: Any, base: Any, lanes: Any) -> Any:
    """`base + lanes`, widened from bytes to 32 bits."""
    wide = Lanes(types.uint32, lanes.count)

    def generate(context: Any, builder: Any, call: Any, args: Any) -> Any:
        widened = builder.zext(args[1], context.get_value_type(wide))
        return builder.add(widened, _repeated(builder, args[0], lanes.count))

    return wide(types.uint32, lanes), generate


@intrinsic
def multiply_add(typing: Any, factor: Any, lanes: Any, total: Any) -> Any:
    """`factor * lanes + total` on float32, where `factor` is `load(array, at, 1)`."""

    def generate(context: Any, builder: Any, call: Any, args: Any) -> Any:
        vector = args[1].type
        function = cgutils.get_or_insert_function(
            builder.module, ir.FunctionType(vector, [vector] * 3), f"llvm.fmuladd.v{lanes.count}f32"
        )
        scalar = builder.extract_element(args[0], ir.IntType(32)(0))
        return builder.call(function, [_repeated(builder, scalar, lanes.count), *args[1:]])

    return lanes(factor, lanes, total), generate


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


@intrinsic
def having(typing: Any, lanes: Any, bits: Any) -> Any:
    """An integer with a one for each lane, the first lowest, in which any of `bits` is set."""

    def generate(context: Any, builder: Any, call: Any, args: Any) -> Any:
        element = ir.IntType(lanes.dtype.bitwidth)
        vector = ir.VectorType(element, lanes.count)
        wanted = _repeated(builder, builder.trunc(args[1], element), lanes.count)
        common = builder.and_(builder.bitcast(args[0], vector), wanted)
        flags = builder.icmp_unsigned("!=", common, vector(None))
        return builder.zext(builder.bitcast(flags, ir.IntType(lanes.count)), ir.IntType(64))

    return types.int64(lanes, types.int64), generate


@intrinsic
def bit_length(typing: Any, value: Any) -> Any:
    """As `int.bit_length`, for a value that is not negative."""

    def generate(context: Any, builder: Any, call: Any, args: Any) -> Any:
        return builder.sub(args[0].type(64), builder.ctlz(args[0], cgutils.false_bit))

    return types.int64(types.int64), generate
