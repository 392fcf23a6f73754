"""MSPECK's sorting pass in the encoder: steps 2.1 to 2.3 of the paper, with Split2 and Split4.

The encoder never needs to know where a pixel was, so its LIP and LSP hold the words themselves.
Every pixel tested in a pass waits in the LIP, in the order of its test, and at the end of the
pass the significant ones move on together. The lists come out as the paper's do.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from codec.base.picture import Array
from codec.families.embedded.bits import Writer, put, writer_at
from codec.families.embedded.coder import LOOKAHEAD, list_room
from codec.families.embedded.layout import Layout
from codec.families.embedded.mspeck_sets import Sets, first_child, initial_sets, queue_children
from codec.kernels.casts import int64
from codec.kernels.jit import inline, kernel
from codec.kernels.lanes import at_least, load, mask_bits, store, unsigned
from codec.kernels.memory import prefetch

#: The lengths of the lists, in this order.
_Lengths: TypeAlias = tuple[int, int, int]
LIP, LIS2, LIS4 = range(3)


class _Output(NamedTuple):
    stream: Array
    end: int  # the bit soon after which coding stops


def _pixel_code(significant: int, negative: int) -> tuple[int, int]:
    """Each of four pixels is 0, or 1 and its sign. Both arguments have a bit for each pixel."""
    code = length = 0
    for pixel in range(4):
        if significant >> pixel & 1:
            code |= (1 | (negative >> pixel & 1) << 1) << length
            length += 1
        length += 1
    return code, length


_PIXEL_CODES = np.array([_pixel_code(*divmod(row, 16)) for row in range(256)], np.uint8)


class MspeckEncoder:
    def __init__(self, layout: Layout, tree: Array, bits: int) -> None:
        self._lip, self.lsp = np.empty((2, list_room(layout.size, bits)), tree.dtype)
        self._tree, self._sets = tree, initial_sets(layout, bits)
        self._lengths, self._lsp_length = (0, 0, layout.roots), 0

    def sorting_pass(self, plane: int, stream: Array, at: int, end: int) -> tuple[int, int]:
        lists, out = (self._lip, self._sets, self._lengths), _Output(stream, end)
        at, (tested, lis2, lis4) = _sorting_pass(self._tree, *lists, 2 << plane, out, at)
        found = _move_significant(self._lip[:tested], plane, self.lsp[self._lsp_length :])
        self._lengths, self._lsp_length = (tested - found, lis2, lis4), self._lsp_length + found
        return at, self._lsp_length


@inline
def _code_pixels(words: Any, threshold: int) -> tuple[int, int]:
    """The code of four pixels, and its length."""
    row = 16 * mask_bits(at_least(words, threshold)) + mask_bits(at_least(words & 1, 1))
    return int64(_PIXEL_CODES[row, 0]), int64(_PIXEL_CODES[row, 1])


@inline
def _split2(
    tree: Array, lip: Array, sets: Sets, lengths: _Lengths, node: int, threshold: int
) -> tuple[_Lengths, int, int]:
    """Split2 without a branch. Returns the set's code and its length too."""
    tested, lis2, lis4 = lengths
    words = load(tree, first_child(sets, node), 4)
    code, length = _code_pixels(words, threshold)
    significant = (length + 3) >> 3  # four pixels without a sign take four bits
    store(lip, tested, words)
    sets.lis2[unsigned(lis2)] = node
    lengths = tested + 4 * significant, lis2 + 1 - significant, lis4
    return lengths, significant | code << 1, 1 + length * significant


@inline
def _split4(
    tree: Array, lip: Array, sets: Sets, lengths: _Lengths, node: int, threshold: int
) -> tuple[_Lengths, int, int]:
    """Split4 of a significant set. Returns the code that follows its 1, and that code's length."""
    if node < sets.first_4x4:
        return (lengths[LIP], lengths[LIS2], queue_children(sets, node, lengths[LIS4])), 0, 0
    code = length = int64(0)
    for quarter in range(4):
        child = first_child(sets, node) + quarter
        lengths, more, added = _split2(tree, lip, sets, lengths, child, threshold)
        code, length = code | more << length, length + added
    return lengths, code, length


@inline
def _process_lip(lip: Array, count: int, threshold: int, out: _Output, writer: Writer) -> Writer:
    """Step 2.1: test each pixel of the LIP, four at a time."""
    for spare in range(3):  # fills up the last group of four
        lip[count + spare] = 0
    for entry in range(0, count, 4):
        if writer[0] >= out.end:
            break
        code, length = _code_pixels(load(lip, entry, 4), threshold)
        writer = put(out.stream, writer, code, length - max(entry + 4 - count, 0))
    return writer


@inline
def _process_lis2(
    tree: Array,
    lip: Array,
    sets: Sets,
    before: _Lengths,
    threshold: int,
    out: _Output,
    writer: Writer,
) -> tuple[_Lengths, Writer]:
    """Step 2.2: Split2 for each set of LIS2."""
    lengths = before[LIP], int64(0), before[LIS4]
    for entry in range(before[LIS2]):
        if writer[0] >= out.end:
            break
        prefetch(tree, first_child(sets, int64(sets.lis2[entry + LOOKAHEAD])))
        lengths, code, length = _split2(
            tree, lip, sets, lengths, int64(sets.lis2[entry]), threshold
        )
        writer = put(out.stream, writer, code, length)
    return lengths, writer


@inline
def _process_lis4(
    tree: Array,
    lip: Array,
    sets: Sets,
    lengths: _Lengths,
    threshold: int,
    out: _Output,
    writer: Writer,
) -> tuple[_Lengths, Writer]:
    """Step 2.3: Split4 for each set of LIS4, those that it adds included."""
    entry = kept = 0
    while entry < lengths[LIS4] and writer[0] < out.end:
        coming = int64(sets.lis4[unsigned(entry + LOOKAHEAD)])
        prefetch(tree, coming)
        prefetch(tree, first_child(sets, first_child(sets, coming)))
        node = int64(sets.lis4[unsigned(entry)])
        entry += 1
        if tree[unsigned(node)] < threshold:
            sets.lis4[unsigned(kept)] = node
            code, length, kept = 0, 1, kept + 1
        else:
            lengths, code, length = _split4(tree, lip, sets, lengths, node, threshold)
            code, length = 1 | code << 1, 1 + length
        writer = put(out.stream, writer, code, length)
    return (lengths[LIP], lengths[LIS2], kept), writer


@kernel(_nrt=False)
def _sorting_pass(
    tree: Array, lip: Array, sets: Sets, lengths: _Lengths, threshold: int, out: _Output, at: int
) -> tuple[int, _Lengths]:
    writer = writer_at(out.stream, at)
    writer = _process_lip(lip, lengths[LIP], threshold, out, writer)
    lengths, writer = _process_lis2(tree, lip, sets, lengths, threshold, out, writer)
    lengths, writer = _process_lis4(tree, lip, sets, lengths, threshold, out, writer)
    return writer[0], lengths


@kernel(_nrt=False)
def _move_significant(lip: Array, plane: int, lsp: Array) -> int:
    """Move them to the start of `lsp`, close up the LIP, and return how many they were."""
    found = 0
    for entry in range(len(lip)):
        word = lip[entry]
        lip[unsigned(entry - found)] = lsp[unsigned(found)] = word
        found += word >> (plane + 1)  # 0 or 1, as it had no higher bit
    return found
