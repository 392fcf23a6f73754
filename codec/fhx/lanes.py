"""Vector arithmetic on rows of 32 integers, for the mixer and the regression.

Numba unrolls a loop this short instead of vectorising it, so these are written as LLVM vectors,
which become whatever instructions the processor has. The results are the same on all of them.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

LANES = 32
_CACHE_LINE = 64

_INT32, _INT64 = ir.IntType(32), ir.IntType(64)


def record_type(*fields: tuple[Any, ...]) -> np.dtype[Any]:
    """A record padded to whole cache lines. List its rows of lanes and inner records first."""
    packed = np.dtype(list(fields))
    return np.dtype([*fields, ("padding", "u1", _CACHE_LINE - packed.itemsize % _CACHE_LINE)])


def aligned_zeros(count: int, dtype: Any) -> Any:
    """An array that starts on a cache line: vectors that straddle two are much slower."""
    size = count * np.dtype(dtype).itemsize
    memory = np.zeros(size + _CACHE_LINE, np.uint8)
    start = -memory.ctypes.data % _CACHE_LINE
    return memory[start : start + size].view(dtype)


@intrinsic
def dot(_typing: Any, left: Any, right: Any) -> Any:
    """The sum of `left * right`, in 64 bits."""

    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        first, second = (
            _widened(builder, _load(builder, _row(context, builder, kind, value)), _INT64)
            for kind, value in zip((left, right), values, strict=True)
        )
        reduce = cgutils.get_or_insert_function(
            builder.module,
            ir.FunctionType(_INT64, [first.type]),
            f"llvm.vector.reduce.add.v{LANES}i64",
        )
        return builder.call(reduce, [builder.mul(first, second)])

    return types.int64(left, right), generate


@intrinsic
def add_scaled(_typing: Any, target: Any, source: Any, _factor: Any, _shift: Any) -> Any:
    """`target += (source * factor + (1 << shift >> 1)) >> shift`, wrapping in the target's type."""

    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        address = _row(context, builder, target, values[0])
        total = _load(builder, address)
        lane = total.type.element
        factor, shift = (builder.trunc(value, _INT32) for value in values[2:])
        half = builder.lshr(builder.shl(_INT32(1), shift), _INT32(1))
        factor, half, shift = (
            _widened(builder, _repeated(builder, value), lane) for value in (factor, half, shift)
        )
        terms = _widened(builder, _load(builder, _row(context, builder, source, values[1])), lane)
        terms = builder.ashr(builder.add(builder.mul(terms, factor), half), shift)
        builder.store(builder.add(total, terms), address, align=1)
        return context.get_dummy_value()

    return types.none(target, source, types.int64, types.int64), generate


@intrinsic
def clear(_typing: Any, target: Any) -> Any:
    """`target[:] = 0`."""

    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        address = _row(context, builder, target, values[0])
        builder.store(_vector_of(target)(None), address, align=1)
        return context.get_dummy_value()

    return types.none(target), generate


@intrinsic
def bit_length(_typing: Any, _value: Any) -> Any:
    """`int.bit_length` of a number that is not negative."""

    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return builder.sub(_INT64(64), builder.ctlz(values[0], cgutils.false_bit))

    return types.int64(types.int64), generate


def _row(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    """A contiguous row's address, as that of a vector."""
    if (kind.ndim, kind.layout) != (1, "C"):
        raise TypeError(f"lanes need a contiguous row, not {kind}")
    row = context.make_array(kind)(context, builder, value)
    if context.enable_boundscheck:
        cgutils.do_boundscheck(context, builder, row.nitems.type(LANES - 1), row.nitems)
    return builder.bitcast(row.data, _vector_of(kind).as_pointer())


def _vector_of(kind: Any) -> Any:
    return ir.VectorType(ir.IntType(kind.dtype.bitwidth), LANES)


def _load(builder: Any, address: Any) -> Any:
    return builder.load(address, align=1)


def _widened(builder: Any, vector: Any, lane: Any) -> Any:
    return builder.sext(vector, ir.VectorType(lane, LANES))


def _repeated(builder: Any, value: Any) -> Any:
    blank = ir.VectorType(_INT32, LANES)(None)
    return builder.shuffle_vector(builder.insert_element(blank, value, _INT32(0)), blank, blank)
