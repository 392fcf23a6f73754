"""MSPECK's sorting pass in the encoder: steps 2.1 to 2.3 of the paper, with Split2 and Split4.

The encoder never needs to know where a pixel was, so its LIP and LSP hold the words themselves.
"""

from typing import NamedTuple, TypeAlias

import numpy as np

from codec.embedded.bits import put, writer_at
from codec.embedded.coder import list_room
from codec.embedded.layout import Layout
from codec.embedded.memory import prefetch, signed
from codec.embedded.mspeck_sets import Sets, first_child, four, initial_sets, queue_children
from codec.jit import inline, kernel
from codec.lanes import at_least, load, mask_bits, unsigned
from codec.picture import Array

#: The lengths of the LIP, the LSP and LIS2.
Lengths: TypeAlias = tuple[int, int, int]


#: How many entries ahead of its list the encoder has coefficients fetched from memory.
_LOOKAHEAD = 16

# The columns of `_SPLIT2`: which pixels go to each list, how much the lists grow, and the code.
_TO_LIP, _TO_LSP, _LIP_GAIN, _LSP_GAIN, _LIS2_GAIN, _BITS, _PIXEL_CODE = 0, 4, 8, 9, 10, 11, 12


def _split2_outcome(significant: int, negative: int) -> list[int]:
    """Run Split2 on a set, given a bit for each of its pixels in both arguments."""
    lip, lsp, code, length = [], [], 0, 0
    for pixel in range(4 if significant else 0):
        if significant >> pixel & 1:
            lsp.append(pixel)
            code, length = code | (1 | (negative >> pixel & 1) << 1) << length, length + 2
        else:
            lip.append(pixel)
            length += 1
    gains = len(lip), len(lsp), int(not significant)
    return [*four(lip), *four(lsp), *gains, 1 + length, code, 0, 0, 0]


_SPLIT2 = np.array([_split2_outcome(*divmod(row, 16)) for row in range(256)], np.uint8)


class _Pixels(NamedTuple):
    tree: Array
    lip: Array
    lsp: Array


class MspeckEncoder:
    def __init__(self, layout: Layout, tree: Array, bits: int) -> None:
        room = list_room(layout.size, bits)
        self.lsp = np.empty(room, tree.dtype)
        self._pixels = _Pixels(tree, np.empty(room, tree.dtype), self.lsp)
        self._sets = initial_sets(layout, bits)
        self._lengths, self._lis4_length = (0, 0, 0), layout.roots

    def sorting_pass(self, plane: int, stream: Array, at: int, end: int) -> tuple[int, int]:
        at, self._lengths, self._lis4_length = _sorting_pass(
            self._pixels, self._sets, self._lengths, self._lis4_length, plane, stream, at, end
        )
        return at, self._lengths[1]


@inline
def _split2(
    pixels: _Pixels, sets: Sets, lengths: Lengths, node: int, threshold: int
) -> tuple[Lengths, int, int]:
    """Split2 by table, without a branch. Returns the set's code and its length too."""
    lip, lsp, lis2 = lengths
    first = first_child(sets, node)
    words = load(pixels.tree, first, 4)
    row = 16 * mask_bits(at_least(words, threshold)) + mask_bits(at_least(words & 1, 1))
    for n in range(4):
        pixels.lip[unsigned(lip + n)] = pixels.tree[unsigned(first + _SPLIT2[row, _TO_LIP + n])]
        pixels.lsp[unsigned(lsp + n)] = pixels.tree[unsigned(first + _SPLIT2[row, _TO_LSP + n])]
    sets.lis2[unsigned(lis2)] = node
    lip, lsp = lip + _SPLIT2[row, _LIP_GAIN], lsp + _SPLIT2[row, _LSP_GAIN]
    insignificant = signed(_SPLIT2[row, _LIS2_GAIN])
    code = 1 - insignificant + 2 * _SPLIT2[row, _PIXEL_CODE]
    return (lip, lsp, lis2 + insignificant), code, signed(_SPLIT2[row, _BITS])


@kernel(_nrt=False)
def _sorting_pass(
    pixels: _Pixels,
    sets: Sets,
    before: Lengths,
    lis4_length: int,
    plane: int,
    stream: Array,
    at: int,
    end: int,
) -> tuple[int, Lengths, int]:
    writer, threshold = writer_at(stream, at), 2 << plane

    lip, lsp = signed(0), before[1]
    for entry in range(before[0]):
        if writer[0] >= end:
            break
        word = signed(pixels.lip[entry])
        significant = word >> (plane + 1)  # 0 or 1, as higher planes had nothing
        pixels.lip[unsigned(lip)] = pixels.lsp[unsigned(lsp)] = word
        lip, lsp = lip + 1 - significant, lsp + significant
        writer = put(stream, writer, significant | (word & significant) << 1, 1 + significant)

    lengths = (lip, lsp, signed(0))
    for entry in range(before[2]):
        if writer[0] >= end:
            break
        node = signed(sets.lis2[entry])
        prefetch(pixels.tree, first_child(sets, sets.lis2[entry + _LOOKAHEAD]))
        lengths, code, length = _split2(pixels, sets, lengths, node, threshold)
        writer = put(stream, writer, code, length)

    entry = kept = 0
    while entry < lis4_length and writer[0] < end:  # Split4
        node = signed(sets.lis4[unsigned(entry)])
        coming = signed(sets.lis4[unsigned(entry + _LOOKAHEAD)])
        prefetch(pixels.tree, coming)
        prefetch(pixels.tree, first_child(sets, first_child(sets, coming)))
        entry += 1
        code = length = signed(1)
        if pixels.tree[unsigned(node)] < threshold:
            sets.lis4[unsigned(kept)] = node
            code, kept = 0, kept + 1
        elif node < sets.first_4x4:
            lis4_length = queue_children(sets, node, lis4_length)
        else:
            for quarter in range(4):
                child = first_child(sets, node) + quarter
                lengths, more, added = _split2(pixels, sets, lengths, child, threshold)
                code, length = code | more << length, length + added
        writer = put(stream, writer, code, length)
    return writer[0], lengths, kept
