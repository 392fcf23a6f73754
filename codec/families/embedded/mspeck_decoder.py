"""MSPECK's sorting pass in the decoder: steps 2.1 to 2.3 of the paper, with dSplit2 and dSplit4."""

from typing import NamedTuple, TypeAlias

import numpy as np

from codec.base.picture import Array
from codec.families.embedded.bits import peek
from codec.families.embedded.coder import list_room
from codec.families.embedded.layout import Layout
from codec.families.embedded.mspeck_sets import Sets, first_child, initial_sets, queue_children
from codec.kernels.jit import inline, kernel
from codec.kernels.lanes import convert, load, store, unsigned
from codec.kernels.memory import signed

#: The lengths of the LIP, the LSP and LIS2.
_Lengths: TypeAlias = tuple[int, int, int]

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


class MspeckDecoder:
    def __init__(self, layout: Layout, tests: Array, bits: int) -> None:
        lip = np.empty(list_room(layout.size, bits), np.uint32)
        self.lsp, self.signed_at = (
            np.empty(list_room(layout.size, bits // 2), np.uint32) for _ in range(2)
        )
        self._pixels = _Pixels(lip, self.lsp, self.signed_at)
        self._sets = initial_sets(layout, bits)
        self._tests = tests
        self._lengths, self._lis4_length = (0, 0, 0), layout.roots

    def sorting_pass(self, plane: int, stream: Array, at: int, end: int) -> tuple[int, int]:
        at, self._lengths, self._lis4_length = _sorting_pass(
            self._pixels, self._sets, self._lengths, self._lis4_length, self._tests, stream, at, end
        )
        return at, self._lengths[1]


@inline
def _split2(
    pixels: _Pixels, sets: Sets, lengths: _Lengths, node: int, bits: int, at: int
) -> tuple[_Lengths, int]:
    """dSplit2 by table, without a branch. `at` counts from the plane's start."""
    lip, lsp, lis2 = lengths
    row = bits & 511
    first = 2 * (first_child(sets, node) - sets.first_pixel)
    store(pixels.lip, lip, convert(load(_SPLIT2, 16 * row + _TO_LIP, 4), np.uint32) + first)
    store(pixels.lsp, lsp, convert(load(_SPLIT2, 16 * row + _TO_LSP, 4), np.uint32) + first)
    store(pixels.signed_at, lsp, convert(load(_SPLIT2, 16 * row + _SIGNED_AT, 4), np.uint32) + at)
    sets.lis2[unsigned(lis2)] = node
    lip, lsp = lip + _SPLIT2[row, _LIP_GAIN], lsp + _SPLIT2[row, _LSP_GAIN]
    return (lip, lsp, lis2 + _SPLIT2[row, _LIS2_GAIN]), signed(_SPLIT2[row, _BITS])


@inline
def _count_split2(tests: Array, sets: Sets, node: int, bits: int) -> None:
    tests[node] += 1
    for pixel in range(4):
        tests[first_child(sets, node) + pixel] += bits & 1


@kernel(_nrt=False)
def _sorting_pass(
    pixels: _Pixels,
    sets: Sets,
    before: _Lengths,
    lis4_length: int,
    tests: Array,
    stream: Array,
    start: int,
    end: int,
) -> tuple[int, _Lengths, int]:
    counting, at, bits = len(tests) > 0, start, signed(0)

    lip, lsp = signed(0), before[1]
    for entry in range(before[0]):
        if at >= end:
            break
        if entry % 16 == 0:  # so many codes fit one look at the stream
            bits = peek(stream, at)
        pixel = signed(pixels.lip[entry])
        if counting:
            tests[sets.first_pixel + (pixel >> 1)] += 1
        significant = bits & 1
        pixels.lip[unsigned(lip)] = pixel
        pixels.lsp[unsigned(lsp)] = pixel | bits >> 1 & 1
        pixels.signed_at[unsigned(lsp)] = at + 1 - start
        lip, lsp = lip + 1 - significant, lsp + significant
        bits, at = bits >> 1 >> significant, at + 1 + significant

    lengths = (lip, lsp, signed(0))
    for entry in range(before[2]):
        if at >= end:
            break
        if entry % 4 == 0:
            bits = peek(stream, at)
        node = signed(sets.lis2[entry])
        if counting:
            _count_split2(tests, sets, node, bits)
        lengths, length = _split2(pixels, sets, lengths, node, bits, at - start)
        bits, at = bits >> length, at + length

    entry = kept = 0
    while entry < lis4_length and at < end:  # dSplit4
        node, bits = signed(sets.lis4[unsigned(entry)]), peek(stream, at)
        entry, at = entry + 1, at + 1
        if counting:
            tests[node] += 1
        if not bits & 1:
            sets.lis4[unsigned(kept)] = node
            kept += 1
        elif node < sets.first_4x4:
            lis4_length = queue_children(sets, node, lis4_length)
        else:
            bits >>= 1
            for quarter in range(4):
                child = first_child(sets, node) + quarter
                if counting and at < end:
                    _count_split2(tests, sets, child, bits)
                lengths, length = _split2(pixels, sets, lengths, child, bits, at - start)
                bits, at = bits >> length, at + length
    return at, lengths, kept
