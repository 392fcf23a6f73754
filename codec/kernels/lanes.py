"""Short vectors for kernels.

Numba vectorises long loops, but much of our work comes in rows of 8 to 32 numbers, which should
stay in registers. `Lanes` is LLVM's portable vector type, so the compiler picks each CPU's
instructions. It supports + − × & | ^ << >>. On the right of those, and as any later operand of a
function here, a number or a single lane is repeated in every lane. Integer lanes wrap around and
never widen. Arrays are C-contiguous and indexed as if flat; NUMBA_BOUNDSCHECK covers them. A
`count` is a constant.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

#: Indexing with it spares the test for a negative index, which counts in the innermost loops.
unsigned = types.uint64

CACHE_LINE = 64
_INT32, _INT64 = ir.IntType(32), ir.IntType(64)


class Lanes(types.Type):
    def __init__(self, dtype: Any, count: int) -> None:
        self.dtype, self.count = dtype, count
        self.is_float = isinstance(dtype, types.Float)
        self.is_signed = getattr(dtype, "signed", False)
        super().__init__(f"Lanes({dtype}, {count})")


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        element = manager.lookup(lanes.dtype).get_value_type()
        super().__init__(manager, lanes, ir.VectorType(element, lanes.count))


def aligned_zeros(count: int, dtype: Any) -> Any:
    """An array that starts on a cache line: vectors that straddle two are slower."""
    size = count * np.dtype(dtype).itemsize
    memory = np.zeros(size + CACHE_LINE, np.uint8)
    start = -memory.ctypes.data % CACHE_LINE
    return memory[start : start + size].view(dtype)


def item_pointer(context: Any, builder: Any, call: Any, array: Any, at: Any) -> Any:
    """Types are named here and at each load, since LLVM's pointers no longer carry them."""
    return builder.gep(array.data, [at], source_etype=context.get_data_type(call.args[0].dtype))


def address(context: Any, builder: Any, call: Any, args: Any, count: int, held: Any) -> Any:
    """A pointer to `count` items, seen as one `held`, of an intrinsic's leading (array, index)."""
    if call.args[0].layout != "C":
        raise TypeError(f"lanes need a contiguous array, not {call.args[0]}")
    array = context.make_array(call.args[0])(context, builder, args[0])
    first = context.cast(builder, args[1], call.args[1], types.intp)
    if context.enable_boundscheck:
        for index in (first, builder.add(first, first.type(count - 1))):
            cgutils.do_boundscheck(context, builder, index, array.nitems)
    return builder.bitcast(item_pointer(context, builder, call, array, first), held.as_pointer())


def _as_lanes(context: Any, builder: Any, value: Any, given: Any, lanes: Lanes) -> Any:
    if given == lanes:
        return value
    if not isinstance(given, Lanes):
        value = context.cast(builder, value, given, lanes.dtype)
        value = builder.insert_element(ir.VectorType(value.type, 1)(None), value, _INT32(0))
    elif given != Lanes(lanes.dtype, 1):
        raise TypeError(f"{given} does not go with {lanes}")
    return builder.shuffle_vector(value, value, ir.VectorType(_INT32, lanes.count)(None))


def call_llvm(builder: Any, name: str, lanes: Lanes, result: Any, args: Any) -> Any:
    name += f".v{lanes.count}{'f' if lanes.is_float else 'i'}{lanes.dtype.bitwidth}"
    prototype = ir.FunctionType(result, [arg.type for arg in args])
    return builder.call(cgutils.get_or_insert_function(builder.module, prototype, name), args)


def _compare(builder: Any, lanes: Lanes, relation: str, left: Any, right: Any) -> Any:
    if lanes.is_float:
        return builder.fcmp_ordered(relation, left, right)
    compare = builder.icmp_signed if lanes.is_signed else builder.icmp_unsigned
    return compare(relation, left, right)


@intrinsic(prefer_literal=True)
def load(typing: Any, array: Any, at: Any, count: Any) -> Any:
    """`array[at : at + count]`."""
    if not isinstance(count, types.IntegerLiteral):
        return None
    lanes = Lanes(array.dtype, count.literal_value)

    def generate(context: Any, builder: Any, call: Any, args: Any) -> Any:
        held = context.get_value_type(lanes)
        pointer = address(context, builder, call, args, lanes.count, held)
        return builder.load(pointer, align=1, typ=held)

    return lanes(array, at, count), generate


@intrinsic
def store(typing: Any, array: Any, at: Any, lanes: Any) -> Any:
    """`array[at : at + len(lanes)] = lanes`."""

    def generate(context: Any, builder: Any, call: Any, args: Any) -> None:
        pointer = address(context, builder, call, args, lanes.count, args[2].type)
        builder.store(args[2], pointer, align=1)

    return (types.none(array, at, lanes), generate) if array.dtype == lanes.dtype else None


@intrinsic(prefer_literal=True)
def zeros(typing: Any, count: Any, kind: Any) -> Any:
    """Zeros of a NumPy type."""
    if not isinstance(count, types.IntegerLiteral):
        return None
    lanes = Lanes(kind.instance_type, count.literal_value)
    return lanes(count, kind), lambda context, *_: context.get_value_type(lanes)(None)


@intrinsic(prefer_literal=True)
def first_lanes(typing: Any, how_many: Any, count: Any) -> Any:
    """A mask of `count` lanes, set in the first `how_many`."""
    if not isinstance(count, types.IntegerLiteral):
        return None
    numbers = Lanes(types.int32, count.literal_value)

    def generate(context: Any, builder: Any, call: Any, args: Any) -> Any:
        limit = _as_lanes(context, builder, args[0], how_many, numbers)
        return builder.icmp_signed("<", limit.type(list(range(numbers.count))), limit)

    return Lanes(types.boolean, numbers.count)(how_many, count), generate


@intrinsic
def at_least(typing: Any, lanes: Any, limit: Any) -> Any:
    """The mask of the lanes that reach `limit`."""

    def generate(context: Any, builder: Any, call: Any, args: Any) -> Any:
        limits = _as_lanes(context, builder, args[1], limit, lanes)
        return _compare(builder, lanes, ">=", args[0], limits)

    return Lanes(types.boolean, lanes.count)(lanes, limit), generate


@intrinsic
def where(typing: Any, mask: Any, chosen: Any, other: Any) -> Any:
    def generate(context: Any, builder: Any, call: Any, args: Any) -> Any:
        return builder.select(args[0], args[1], _as_lanes(context, builder, args[2], other, chosen))

    return chosen(mask, chosen, other), generate


@intrinsic
def mask_bits(typing: Any, mask: Any) -> Any:
    """A mask as an integer, the first lane in its lowest bit."""

    def generate(context: Any, builder: Any, call: Any, args: Any) -> Any:
        return builder.zext(builder.bitcast(args[0], ir.IntType(mask.count)), _INT64)

    return types.int64(mask), generate


@intrinsic
def convert(typing: Any, lanes: Any, kind: Any) -> Any:
    """Lanes as another NumPy type or dtype. Floats keep their type, or are cut towards zero."""
    result = Lanes(kind.dtype, lanes.count)

    def generate(context: Any, builder: Any, call: Any, args: Any) -> Any:
        if result == lanes:
            return args[0]
        if lanes.is_float:
            change = builder.fptosi
        elif result.is_float:
            change = builder.sitofp if lanes.is_signed else builder.uitofp
        elif result.dtype.bitwidth < lanes.dtype.bitwidth:
            change = builder.trunc
        else:
            change = builder.sext if lanes.is_signed else builder.zext
        return change(args[0], context.get_value_type(result))

    return result(lanes, kind), generate


@intrinsic
def reverse(typing: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, call: Any, args: Any) -> Any:
        order = ir.VectorType(_INT32, lanes.count)(list(range(lanes.count))[::-1])
        return builder.shuffle_vector(args[0], args[0], order)

    return lanes(lanes), generate


@intrinsic
def total(typing: Any, lanes: Any) -> Any:
    """The sum of signed integer lanes, which wraps around in their type."""

    def generate(context: Any, builder: Any, call: Any, args: Any) -> Any:
        summed = call_llvm(builder, "llvm.vector.reduce.add", lanes, args[0].type.element, args)
        return builder.sext(summed, _INT64)

    return types.int64(lanes), generate


@intrinsic
def multiply_add(typing: Any, factor: Any, lanes: Any, addend: Any) -> Any:
    """`factor * lanes + addend` on floats. `factor` is lanes, a single lane or a number."""

    def generate(context: Any, builder: Any, call: Any, args: Any) -> Any:
        factors = _as_lanes(context, builder, args[0], factor, lanes)
        return call_llvm(builder, "llvm.fmuladd", lanes, factors.type, [factors, *args[1:]])

    return lanes(factor, lanes, lanes), generate


@intrinsic
def clamp(typing: Any, lanes: Any, low: Any, high: Any) -> Any:
    def generate(context: Any, builder: Any, call: Any, args: Any) -> Any:
        value = args[0]
        for relation, bound, given in ((">", args[1], low), ("<", args[2], high)):
            limit = _as_lanes(context, builder, bound, given, lanes)
            value = builder.select(_compare(builder, lanes, relation, value, limit), value, limit)
        return value

    return lanes(lanes, low, high), generate


@intrinsic
def bit_length(typing: Any, value: Any) -> Any:
    """`int.bit_length` of a number that is not negative."""

    def generate(context: Any, builder: Any, call: Any, args: Any) -> Any:
        return builder.sub(_INT64(64), builder.ctlz(args[0], cgutils.false_bit))

    return types.int64(types.int64), generate


@intrinsic
def bit_count(typing: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, call: Any, args: Any) -> Any:
        return builder.ctpop(args[0])

    return types.int64(types.int64), generate


@intrinsic
def trailing_zeros(typing: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, call: Any, args: Any) -> Any:
        return builder.cttz(args[0], cgutils.false_bit)

    return types.int64(types.int64), generate


def _define(function: Callable[..., Any], signed: str, floats: str = "", others: str = "") -> None:
    """Give lanes an operator, by the names of its instructions."""

    @type_callable(function)
    def result_type(context: Any) -> Any:
        return lambda left, right: left if isinstance(left, Lanes) else None

    @lower_builtin(function, Lanes, Lanes)
    @lower_builtin(function, Lanes, types.Number)
    def generate(context: Any, builder: Any, call: Any, args: Any) -> Any:
        lanes, other = call.args
        name = floats if lanes.is_float else signed if lanes.is_signed else others or signed
        return getattr(builder, name)(args[0], _as_lanes(context, builder, args[1], other, lanes))


_define(operator.add, "add", "fadd")
_define(operator.sub, "sub", "fsub")
_define(operator.mul, "mul", "fmul")
_define(operator.truediv, "sdiv", "fdiv", "udiv")
_define(operator.and_, "and_")
_define(operator.or_, "or_")
_define(operator.xor, "xor")
_define(operator.lshift, "shl")
_define(operator.rshift, "ashr", others="lshr")
