"""Moves between the lanes of short vectors. LLVM finds each CPU's shuffle instructions."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from codec.kernels.lanes import Lanes, address

#: For each mask of eight lanes: those that are set, followed by the others; and how many are set.
SET_FIRST = np.array([sorted(range(8), key=lambda n: ~m >> n & 1) for m in range(256)], np.uint8)
SET_COUNT = np.array([mask.bit_count() for mask in range(256)], np.uint8)

_INT32 = ir.IntType(32)


def _shuffle(builder: Any, pair: Any, order: Sequence[int]) -> Any:
    return builder.shuffle_vector(*pair, ir.VectorType(_INT32, len(order))(list(order)))


@intrinsic
def pick(typing: Any, lanes: Any, places: Any) -> Any:
    """`lanes[places]`, of integers. `places` has as many lanes, no wider, and all in range."""

    def generate(context: Any, builder: Any, call: Any, args: Any) -> Any:
        picked, indices = args[0], builder.zext(args[1], args[0].type)
        for lane in map(_INT32, range(lanes.count)):
            item = builder.extract_element(args[0], builder.extract_element(indices, lane))
            picked = builder.insert_element(picked, item, lane)
        return picked

    return (lanes(lanes, places), generate) if lanes.count == places.count else None


@intrinsic(prefer_literal=True)
def interleave(typing: Any, first: Any, second: Any, run: Any) -> Any:
    """A constant `run` of lanes from each in turn. Returns the two halves of that."""
    if not isinstance(run, types.IntegerLiteral):
        return None
    count, step = first.count, run.literal_value
    order = sorted(range(2 * count), key=lambda lane: lane % count // step)

    def generate(context: Any, builder: Any, call: Any, args: Any) -> Any:
        halves = [_shuffle(builder, args[:2], half) for half in (order[:count], order[count:])]
        return context.make_tuple(builder, call.return_type, halves)

    return types.UniTuple(first, 2)(first, first, run), generate


@intrinsic
def union(typing: Any, lanes: Any) -> Any:
    """The OR of all lanes."""

    def generate(context: Any, builder: Any, call: Any, args: Any) -> Any:
        name = f"llvm.vector.reduce.or.v{lanes.count}i{lanes.dtype.bitwidth}"
        prototype = ir.FunctionType(args[0].type.element, [args[0].type])
        return builder.call(cgutils.get_or_insert_function(builder.module, prototype, name), args)

    return lanes.dtype(lanes), generate


@intrinsic
def as_bytes(typing: Any, lanes: Any) -> Any:
    """The same bits in lanes of one byte, the lowest of each number first."""
    result = Lanes(types.uint8, lanes.count * lanes.dtype.bitwidth // 8)

    def generate(context: Any, builder: Any, call: Any, args: Any) -> Any:
        return builder.bitcast(args[0], context.get_value_type(result))

    return result(lanes), generate


@intrinsic(prefer_literal=True)
def load_channels(typing: Any, samples: Any, at: Any, channels: Any, count: Any) -> Any:
    """`count` pixels of unsigned samples, as a tuple with float lanes for each channel."""
    if not isinstance(channels, types.IntegerLiteral) or not isinstance(
        count, types.IntegerLiteral
    ):
        return None
    step, lanes = channels.literal_value, Lanes(types.float32, count.literal_value)

    def generate(context: Any, builder: Any, call: Any, args: Any) -> Any:
        held = ir.VectorType(context.get_data_type(samples.dtype), step * lanes.count)
        pixels = builder.load(
            address(context, builder, call, args, held.count, held), align=1, typ=held
        )
        parts = (_shuffle(builder, [pixels] * 2, range(n, held.count, step)) for n in range(step))
        floats = [builder.uitofp(part, context.get_value_type(lanes)) for part in parts]
        return context.make_tuple(builder, call.return_type, floats)

    return types.UniTuple(lanes, step)(samples, at, channels, count), generate


@intrinsic
def store_channels(typing: Any, samples: Any, at: Any, channels: Any) -> Any:
    """The reverse, for up to four channels. The floats are rounded down, and must fit."""
    count = channels.dtype.count

    def generate(context: Any, builder: Any, call: Any, args: Any) -> None:
        held = ir.VectorType(context.get_data_type(samples.dtype), count)
        parts = [builder.fptoui(part, held) for part in cgutils.unpack_tuple(builder, args[2])]
        parts += [held(None)] * (4 - len(parts))
        pairs = (_shuffle(builder, pair, range(2 * count)) for pair in (parts[:2], parts[2:]))
        order = [n * count + lane for lane in range(count) for n in range(len(channels))]
        pixels = _shuffle(builder, pairs, order)
        builder.store(
            pixels, address(context, builder, call, args, len(order), pixels.type), align=1
        )

    return types.none(samples, at, channels), generate


@intrinsic(prefer_literal=True)
def copy_runs(typing: Any, source: Any, starts: Any, target: Any, places: Any, count: Any) -> Any:
    """Copy a constant `count` of items from each of a tuple of `starts` to the same of `places`."""
    if not isinstance(count, types.IntegerLiteral) or source.dtype != target.dtype:
        return None

    def generate(context: Any, builder: Any, call: Any, args: Any) -> None:
        held = ir.VectorType(context.get_data_type(source.dtype), count.literal_value)

        def pointer(array: int, run: int) -> Any:
            at = builder.extract_value(args[array + 1], run)
            lookup = types.none(call.args[array], call.args[array + 1][run])
            return address(context, builder, lookup, (args[array], at), held.count, held)

        for run in range(len(starts)):
            items = builder.load(pointer(0, run), align=1, typ=held)
            builder.store(items, pointer(2, run), align=1)

    return types.none(source, starts, target, places, count), generate
