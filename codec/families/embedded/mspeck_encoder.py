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
from codec.families.embedded.mspeck_codes import CODES, OF_PIXELS, OF_SET
from codec.families.embedded.mspeck_sets import Sets, initial_sets, queue_children
from codec.families.embedded.scratch import borrow
from codec.kernels.casts import int64
from codec.kernels.jit import inline, kernel
from codec.kernels.lanes import (
    at_least,
    convert,
    load,
    mask_bits,
    store,
    trailing_zeros,
    unsigned,
    where,
)
from codec.kernels.memory import prefetch
from codec.kernels.shuffles import SET_COUNT, SET_FIRST, as_bytes, pick

#: The lengths of the lists, in this order.
_Lengths: TypeAlias = tuple[int, int, int]
LIP, LIS2, LIS4 = range(3)

#: So many sets of LIS4 are tested at once. Their zeros and one set's code fit one `put`.
_BATCH = 16


class _Lists(NamedTuple):
    """Those that Split2 adds to."""

    lip: Array
    lis2: Array  # the node of each set's first pixel


class _Output(NamedTuple):
    stream: Array
    end: int  # the bit soon after which coding stops


class MspeckEncoder:
    def __init__(self, layout: Layout, tree: Array, bits: int) -> None:
        self._lip, self.lsp = (borrow(list_room(layout.size, bits), tree.dtype) for _ in range(2))
        self._lis2 = borrow(list_room(layout.size // 4, bits), np.uint32)
        self._tree, self._sets = tree, initial_sets(layout, bits)
        self._lengths, self._lsp_length = (0, 0, layout.roots), 0

    def sorting_pass(self, plane: int, stream: Array, at: int, end: int) -> tuple[int, int]:
        lists, out = _Lists(self._lip, self._lis2), _Output(stream, end)
        state = self._tree, lists, self._sets, self._lengths
        at, (tested, lis2, lis4) = _sorting_pass(*state, 2 << plane, out, at)
        found = _move_significant(self._lip[:tested], plane, self.lsp[self._lsp_length :])
        self._lengths, self._lsp_length = (tested - found, lis2, lis4), self._lsp_length + found
        self._sets = self._sets.for_next_pass()
        return at, self._lsp_length


@inline
def _states(words: Any, threshold: int) -> int:
    """Two bits for each pixel: its sign, and above that whether it is significant."""
    signs = convert(words, np.uint16) << 15 >> 8
    flags = where(at_least(words, threshold), signs | 0x8000, 0)
    return mask_bits(at_least(as_bytes(flags), 0x80))


@inline
def _split2(
    tree: Array, lists: _Lists, lengths: _Lengths, corner: int, states: int
) -> tuple[_Lengths, int, int]:
    """Split2 without a branch, by the set's first pixel. Returns its code and length too."""
    (tested, lis2, lis4), row = lengths, 4 * (states & 255) + OF_SET
    code, length = int64(CODES[row]), int64(CODES[row + 1])
    significant = code & 1
    store(lists.lip, tested, load(tree, corner, 4))
    lists.lis2[unsigned(lis2)] = corner
    return (tested + 4 * significant, lis2 + 1 - significant, lis4), code, length


@inline
def _split4x4(
    tree: Array, lists: _Lists, lengths: _Lengths, corner: int, threshold: int
) -> tuple[_Lengths, int, int]:
    """Split4 of a significant 4×4 set, in the same way."""
    code, length, states = int64(1), int64(1), _states(load(tree, corner, 16), threshold)
    for quarter in range(4):
        lengths, more, added = _split2(tree, lists, lengths, corner + 4 * quarter, states)
        code, length, states = code | more << length, length + added, states >> 8
    return lengths, code, length


@inline
def _process_lip(lip: Array, count: int, threshold: int, out: _Output, writer: Writer) -> Writer:
    """Step 2.1: test each pixel of the LIP, sixteen at a time."""
    store(lip, count, load(lip, count, 16) * 0)  # fills up the last group
    entry = 0
    while entry < count and writer[0] < out.end:
        states, code, length = _states(load(lip, entry, 16), threshold), int64(0), int64(0)
        for _ in range(4):
            row = 4 * (states & 255) + OF_PIXELS
            code, length = code | CODES[row] << length, length + CODES[row + 1]
            states >>= 8
        entry += 16
        writer = put(out.stream, writer, code, length - max(entry - count, 0))
    return writer


@inline
def _process_lis2(
    tree: Array, lists: _Lists, before: _Lengths, threshold: int, out: _Output, writer: Writer
) -> tuple[_Lengths, Writer]:
    """Step 2.2: Split2 for each set of LIS2."""
    entry, lengths = 0, (before[LIP], int64(0), before[LIS4])
    while entry < before[LIS2] and writer[0] < out.end:
        prefetch(tree, int64(lists.lis2[unsigned(entry + LOOKAHEAD)]))
        corner = int64(lists.lis2[unsigned(entry)])
        states = _states(load(tree, corner, 4), threshold)
        lengths, code, length = _split2(tree, lists, lengths, corner, states)
        entry, writer = entry + 1, put(out.stream, writer, code, length)
    return lengths, writer


@inline
def _process_lis4(
    tree: Array,
    lists: _Lists,
    sets: Sets,
    lengths: _Lengths,
    threshold: int,
    out: _Output,
    writer: Writer,
) -> tuple[_Lengths, Writer]:
    """Step 2.3: Split4 for each set of LIS4, those that it adds included.

    A batch is tested before any of it is split, since the CPU could not guess a branch for each.
    """
    lis4, to_pixels = sets.lis4, 5 * sets.roots  # a node's grandchildren are from 16 × it + this
    entry, kept, listed = 0, 0, lengths[LIS4]
    while entry < listed and writer[0] < out.end:
        count, significant, done = min(_BATCH, listed - entry), 0, 0
        place = 0
        while place < count:
            coming = int64(lis4[unsigned(entry + place + LOOKAHEAD)])
            prefetch(tree, coming)
            prefetch(tree, 16 * coming + to_pixels)
            sets.kept[unsigned(kept)] = tested = lis4[unsigned(entry + place)]
            found = int64(tree[tested] >= threshold)
            significant, kept = significant | found << place, kept + 1 - found
            place += 1
        while significant and writer[0] < out.end:
            place, significant = trailing_zeros(significant), significant & (significant - 1)
            node, zeros = int64(lis4[unsigned(entry + place)]), place - done
            if node < sets.first_4x4:
                listed, code, length = queue_children(sets, node, listed), 1, 1
            else:
                corner = 16 * node + to_pixels
                lengths, code, length = _split4x4(tree, lists, lengths, corner, threshold)
            done, writer = place + 1, put(out.stream, writer, code << zeros, zeros + length)
        entry, writer = entry + count, put(out.stream, writer, int64(0), count - done)
    return (lengths[LIP], lengths[LIS2], kept), writer


@kernel(_nrt=False)
def _sorting_pass(
    tree: Array, lists: _Lists, sets: Sets, lengths: _Lengths, threshold: int, out: _Output, at: int
) -> tuple[int, _Lengths]:
    writer = writer_at(out.stream, at)
    writer = _process_lip(lists.lip, lengths[LIP], threshold, out, writer)
    lengths, writer = _process_lis2(tree, lists, lengths, threshold, out, writer)
    lengths, writer = _process_lis4(tree, lists, sets, lengths, threshold, out, writer)
    return writer[0], lengths


@kernel(_nrt=False)
def _move_significant(lip: Array, plane: int, lsp: Array) -> int:
    """Move them to the start of `lsp`, close up the LIP, and return how many they were."""
    found, whole = 0, len(lip) & -8
    for entry in range(0, whole, 8):
        words = load(lip, entry, 8)
        moving = mask_bits(at_least(words, 2 << plane))
        store(lsp, found, pick(words, load(SET_FIRST, 8 * moving, 8)))
        store(lip, entry - found, pick(words, load(SET_FIRST, 8 * (255 - moving), 8)))
        found += SET_COUNT[unsigned(moving)]
    for entry in range(whole, len(lip)):
        word = lip[entry]
        lip[unsigned(entry - found)] = lsp[unsigned(found)] = word
        found += word >> (plane + 1)  # 0 or 1, as it had no higher bit
    return found
