"""MSPECK's sorting pass in the decoder: steps 2.1 to 2.3 of the paper, with dSplit2 and dSplit4."""

from typing import NamedTuple, TypeAlias

import numpy as np

from codec.base.picture import Array
from codec.families.embedded.bits import peek
from codec.families.embedded.coder import list_room
from codec.families.embedded.layout import Layout
from codec.families.embedded.mspeck_sets import Sets, first_child, initial_sets, queue_children
from codec.kernels.casts import int64
from codec.kernels.jit import inline, kernel
from codec.kernels.lanes import convert, load, store, unsigned

#: The lengths of the lists, in this order.
_Lengths: TypeAlias = tuple[int, int, int, int]
LIP, LSP, LIS2, LIS4 = range(4)

# The columns of `_SPLIT2`: four of up to four entries each, then how much each list grows.
_TO_LIP, _TO_LSP, _SIGNED_AT, _LIP_GAIN, _LSP_GAIN, _LIS2_GAIN, _BITS = 0, 4, 8, 12, 13, 14, 15


def _split2_outcome(bits: int) -> list[int]:
    """Run dSplit2 on the next nine bits, the most that it can take."""
    lip, lsp, signed_at, at = [], [], [], 1
    for pixel in range(4 if bits & 1 else 0):
        if bits >> at & 1:
            lsp.append(2 * pixel + (bits >> (at + 1) & 1))
            signed_at.append(at + 1)
            at += 2
        else:
            lip.append(2 * pixel)
            at += 1
    padded = [entry for added in (lip, lsp, signed_at) for entry in [*added, 0, 0, 0, 0][:4]]
    return [*padded, len(lip), len(lsp), 1 - bits % 2, at]


_SPLIT2 = np.array([_split2_outcome(bits) for bits in range(512)], np.uint8)


class _Pixels(NamedTuple):
    lip: Array  # twice each pixel's index, ready for its sign
    lsp: Array
    signed_at: Array


class _Input(NamedTuple):
    stream: Array
    start: int  # the plane's first bit
    end: int
    tests: Array  # empty, or else where the tests of each node are counted


class MspeckDecoder:
    def __init__(self, layout: Layout, tests: Array, bits: int) -> None:
        lip = np.empty(list_room(layout.size, bits), np.uint32)
        self.lsp, self.signed_at = (
            np.empty(list_room(layout.size, bits // 2), np.uint32) for _ in range(2)
        )
        self._pixels = _Pixels(lip, self.lsp, self.signed_at)
        self._sets = initial_sets(layout, bits)
        self._tests = tests
        self._lengths = (0, 0, 0, layout.roots)

    def sorting_pass(self, plane: int, stream: Array, at: int, end: int) -> tuple[int, int]:
        source = _Input(stream, at, end, self._tests)
        self._lengths, at = _sorting_pass(self._pixels, self._sets, self._lengths, source)
        return at, self._lengths[LSP]


@inline
def _split2(
    pixels: _Pixels, sets: Sets, lengths: _Lengths, node: int, bits: int, at: int
) -> tuple[_Lengths, int]:
    """dSplit2 by table, without a branch. `at` counts from the plane's start."""
    lip, lsp, lis2, lis4 = lengths
    row = bits & 511
    first = 2 * (first_child(sets, node) - sets.first_pixel)
    store(pixels.lip, lip, convert(load(_SPLIT2, 16 * row + _TO_LIP, 4), np.uint32) + first)
    store(pixels.lsp, lsp, convert(load(_SPLIT2, 16 * row + _TO_LSP, 4), np.uint32) + first)
    store(pixels.signed_at, lsp, convert(load(_SPLIT2, 16 * row + _SIGNED_AT, 4), np.uint32) + at)
    sets.lis2[unsigned(lis2)] = node
    lip, lsp = lip + _SPLIT2[row, _LIP_GAIN], lsp + _SPLIT2[row, _LSP_GAIN]
    return (lip, lsp, lis2 + _SPLIT2[row, _LIS2_GAIN], lis4), int64(_SPLIT2[row, _BITS])


@inline
def _count_split2(tests: Array, sets: Sets, node: int, bits: int) -> None:
    tests[node] += 1
    for pixel in range(4):
        tests[first_child(sets, node) + pixel] += bits & 1


@inline
def _split4(
    pixels: _Pixels, sets: Sets, lengths: _Lengths, node: int, bits: int, source: _Input, at: int
) -> tuple[_Lengths, int]:
    """dSplit4 of a significant set, with the `bits` that follow its 1."""
    lip, lsp, lis2, lis4 = lengths
    if node < sets.first_4x4:
        return (lip, lsp, lis2, queue_children(sets, node, lis4)), at
    for quarter in range(4):
        child = first_child(sets, node) + quarter
        if len(source.tests) and at < source.end:
            _count_split2(source.tests, sets, child, bits)
        lengths, length = _split2(pixels, sets, lengths, child, bits, at - source.start)
        bits, at = bits >> length, at + length
    return lengths, at


@inline
def _process_lip(
    pixels: _Pixels, sets: Sets, before: _Lengths, source: _Input, at: int
) -> tuple[_Lengths, int]:
    """Step 2.1: each pixel of the LIP stays there, or moves to the LSP with its sign."""
    lip, lsp, bits = int64(0), before[LSP], int64(0)
    for entry in range(before[LIP]):
        if at >= source.end:
            break
        if entry % 16 == 0:  # so many codes fit one look at the stream
            bits = peek(source.stream, at)
        pixel = int64(pixels.lip[entry])
        if len(source.tests):
            source.tests[sets.first_pixel + (pixel >> 1)] += 1
        significant = bits & 1
        pixels.lip[unsigned(lip)] = pixel
        pixels.lsp[unsigned(lsp)] = pixel | bits >> 1 & 1
        pixels.signed_at[unsigned(lsp)] = at + 1 - source.start
        lip, lsp = lip + 1 - significant, lsp + significant
        bits, at = bits >> 1 >> significant, at + 1 + significant
    return (lip, lsp, before[LIS2], before[LIS4]), at


@inline
def _process_lis2(
    pixels: _Pixels, sets: Sets, before: _Lengths, source: _Input, at: int
) -> tuple[_Lengths, int]:
    """Step 2.2: dSplit2 for each set of LIS2."""
    lengths, bits = (before[LIP], before[LSP], int64(0), before[LIS4]), int64(0)
    for entry in range(before[LIS2]):
        if at >= source.end:
            break
        if entry % 4 == 0:
            bits = peek(source.stream, at)
        node = int64(sets.lis2[entry])
        if len(source.tests):
            _count_split2(source.tests, sets, node, bits)
        lengths, length = _split2(pixels, sets, lengths, node, bits, at - source.start)
        bits, at = bits >> length, at + length
    return lengths, at


@inline
def _process_lis4(
    pixels: _Pixels, sets: Sets, lengths: _Lengths, source: _Input, at: int
) -> tuple[_Lengths, int]:
    """Step 2.3: dSplit4 for each set of LIS4, those that it adds included."""
    entry = kept = 0
    while entry < lengths[LIS4] and at < source.end:
        node, bits = int64(sets.lis4[unsigned(entry)]), peek(source.stream, at)
        entry, at = entry + 1, at + 1
        if len(source.tests):
            source.tests[node] += 1
        if bits & 1:
            lengths, at = _split4(pixels, sets, lengths, node, bits >> 1, source, at)
        else:
            sets.lis4[unsigned(kept)] = node
            kept += 1
    return (lengths[LIP], lengths[LSP], lengths[LIS2], kept), at


@kernel(_nrt=False)
def _sorting_pass(
    pixels: _Pixels, sets: Sets, lengths: _Lengths, source: _Input
) -> tuple[_Lengths, int]:
    lengths, at = _process_lip(pixels, sets, lengths, source, source.start)
    lengths, at = _process_lis2(pixels, sets, lengths, source, at)
    return _process_lis4(pixels, sets, lengths, source, at)
