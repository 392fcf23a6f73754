"""MSPECK's sorting pass in the encoder: steps 2.1 to 2.3 of the paper, with Split2 and Split4.

The encoder never needs to know where a pixel was, so its LIP and LSP hold the words themselves.
"""

from typing import NamedTuple, TypeAlias

import numpy as np

from codec.embedded.bits import put, writer_at
from codec.embedded.coder import list_room
from codec.embedded.lanes import unsigned
from codec.embedded.layout import Layout
from codec.embedded.mspeck_sets import Sets, first_child, initial_sets, queue_children
from codec.jit import inline, kernel
from codec.picture import Array

#: The lengths of the LIP, the LSP and LIS2.
Lengths: TypeAlias = tuple[int, int, int]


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
            self._pixels, self._sets, self._lengths, self._lis4_length, 2 << plane, stream, at, end
        )
        return at, self._lengths[1]


@inline
def _code_pixel(
    pixels: _Pixels, lengths: Lengths, word: int, threshold: int
) -> tuple[Lengths, int, int]:
    """List the pixel. Its code is 0, or 1 and its sign; the code's length is returned too."""
    lip, lsp, lis2 = lengths
    significant = np.int64(word >= threshold)
    pixels.lip[unsigned(lip)] = pixels.lsp[unsigned(lsp)] = word
    code = significant | (word & significant) << 1
    return (lip + 1 - significant, lsp + significant, lis2), code, 1 + significant


@inline
def _split2(
    pixels: _Pixels, sets: Sets, lengths: Lengths, node: int, threshold: int
) -> tuple[Lengths, int, int]:
    if pixels.tree[unsigned(node)] < threshold:
        lip, lsp, lis2 = lengths
        sets.lis2[unsigned(lis2)] = node
        return (lip, lsp, lis2 + 1), 0, 1
    code, length, first = 1, 1, first_child(sets, node)
    for pixel in range(4):
        word = np.int64(pixels.tree[unsigned(first + pixel)])
        lengths, more, added = _code_pixel(pixels, lengths, word, threshold)
        code, length = code | more << length, length + added
    return lengths, code, length


@kernel(_nrt=False)
def _sorting_pass(
    pixels: _Pixels,
    sets: Sets,
    before: Lengths,
    lis4_length: int,
    threshold: int,
    stream: Array,
    at: int,
    end: int,
) -> tuple[int, Lengths, int]:
    writer = writer_at(stream, at)
    lengths = (0, before[1], 0)

    for entry in range(before[0]):
        if writer[0] >= end:
            break
        lengths, code, length = _code_pixel(pixels, lengths, np.int64(pixels.lip[entry]), threshold)
        writer = put(stream, writer, code, length)

    for entry in range(before[2]):
        if writer[0] >= end:
            break
        node = np.int64(sets.lis2[entry])
        lengths, code, length = _split2(pixels, sets, lengths, node, threshold)
        writer = put(stream, writer, code, length)

    entry = kept = 0
    while entry < lis4_length and writer[0] < end:  # Split4
        node = np.int64(sets.lis4[unsigned(entry)])
        entry += 1
        code = length = 1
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
