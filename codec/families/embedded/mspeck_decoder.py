"""MSPECK's sorting pass in the decoder: steps 2.1 to 2.3 of the paper, with dSplit2 and dSplit4.

A 4×4 set that is found significant is added to a list of groups. From then on its pixels and 2×2
sets are known by their place in that list, so that no room is needed for the blank groups.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from codec.base.picture import Array
from codec.families.embedded.bits import peek
from codec.families.embedded.coder import Record, index_in_layout, list_room
from codec.families.embedded.layout import Layout
from codec.families.embedded.mspeck_codes import (
    CASES,
    LIP_GAIN,
    LIS2_GAIN,
    LONGEST_CODE,
    LSP_GAIN,
    OUTCOMES,
    PLACES,
    SIGNED_AT,
    TO_LIP,
    TO_LSP,
)
from codec.families.embedded.mspeck_sets import Sets, initial_sets, queue_children
from codec.families.embedded.scratch import borrow
from codec.kernels.casts import int64
from codec.kernels.jit import inline, kernel
from codec.kernels.lanes import at_least, convert, load, mask_bits, store, trailing_zeros, unsigned
from codec.kernels.shuffles import pick, union

#: The lengths of the lists, in this order.
_Lengths: TypeAlias = tuple[int, int, int, int, int]
LIP, LSP, LIS2, LIS4, GROUPS = range(5)
_SETS, _PIXELS = range(2)

#: So many insignificant sets of LIS4 are passed over at once. With the code of the set that
#: ends them, they fit what is left of a look at the stream after one dSplit2.
_RUN = 8


class _Lists(NamedTuple):
    """Those that dSplit2 adds to."""

    lip: Array  # twice each pixel's index, ready for its sign
    lsp: Array
    signed_at: Array
    lis2: Array  # each set's first pixel, as in the LIP
    table: Array  # `OUTCOMES`: as an argument it takes one register, and not one for each column


class _Span(NamedTuple):
    """Of a pass, in bits."""

    start: int
    timed_from: int  # before this, the positions of signs are of no interest
    end: int
    surplus: Array  # counts the entries that dSplit2 adds to LIS2 and the LSP from beyond the end


class MspeckDecoder:
    def __init__(self, layout: Layout, record: Record, bits: int) -> None:
        lip = borrow(list_room(layout.size, bits), np.uint32)
        self.lsp = borrow(list_room(layout.size, bits // 2), np.uint32)
        self.signed_at = borrow(len(self.lsp), np.uint32)
        lis2 = borrow(list_room(layout.size // 4, bits), np.uint32)
        self._lists = _Lists(lip, self.lsp, self.signed_at, lis2, OUTCOMES)
        self._groups = borrow(list_room(layout.size // 16, bits), np.uint32)
        self._sets, self._lengths = initial_sets(layout, bits), (0, 0, 0, layout.roots, 0)
        self._layout, self._record = layout, record
        self.groups, self._surplus = self._groups[:0], np.zeros(2, np.int64)

    def sorting_pass(self, plane: int, stream: Array, at: int, end: int) -> tuple[int, int]:
        timed_from = at if self._record.signs else end - LONGEST_CODE
        span, older = _Span(at, timed_from, end, self._surplus), self._lengths[LSP]
        lists = self._lists, self._sets, self._groups
        self._lengths, read, at = _sorting_pass(*lists, self._lengths, stream, span)
        if len(self._record.tests):
            self._count_tests(self._sets.lis4[:read], self.lsp[older : self._lengths[LSP]])
        self._sets, self.groups = self._sets.for_next_pass(), self._groups[: self._lengths[GROUPS]]
        return at, self._lengths[LSP] - int(self._surplus[_PIXELS])

    def _count_tests(self, large_sets: Array, found: Array) -> None:
        """A pass leaves in the LIP and LIS2 only what it has tested."""
        tests, layout = self._record.tests, self._layout
        tests[large_sets] += 1
        counts = tests[layout.first_node(2) : layout.first_node(1)], tests[layout.first_node(1) :]
        lis2 = self._lists.lis2[: self._lengths[LIS2] - self._surplus[_SETS]]
        _count_sets(lis2, self._groups, counts[0])
        _count_pixels(self._lists.lip[: self._lengths[LIP]], self._groups, *counts)
        _count_pixels(found, self._groups, *counts)


@inline
def _entries(table: Array, at: int) -> Any:
    return convert(load(table, at, 4), np.uint32)


@inline
def _time_signs(signed_at: Array, lsp: int, signs: Any, span: _Span, at: int) -> None:
    """Note where the signs of a 2×2 set's code lie, and what of it is past the end."""
    store(signed_at, lsp, signs + (at - span.start))
    if at >= span.end:
        span.surplus[_SETS] += 1
    elif at + LONGEST_CODE > span.end:
        span.surplus[_PIXELS] += mask_bits(at_least(signs, span.end - at)) != 0


@inline
def _split2(
    lists: _Lists, lengths: _Lengths, corner: int, bits: int, span: _Span, at: int
) -> tuple[_Lengths, int]:
    """dSplit2 by table, of the set whose first pixel is `corner`. Returns its code's length too."""
    lip, lsp, lis2, lis4, groups = lengths
    table, code = lists.table, bits & (CASES - 1)
    row = CASES + 16 * code
    store(lists.lip, lip, _entries(table, row + TO_LIP) + corner)
    store(lists.lsp, lsp, _entries(table, row + TO_LSP) + corner)
    lists.lis2[unsigned(lis2)] = corner
    if at >= span.timed_from:
        _time_signs(lists.signed_at, lsp, _entries(table, row + SIGNED_AT), span, at)
    lip, lsp = lip + table[row + LIP_GAIN], lsp + table[row + LSP_GAIN]
    lengths = lip, lsp, lis2 + table[row + LIS2_GAIN], lis4, groups
    return lengths, int64(table[code])


@inline
def _split4x4(
    lists: _Lists, lengths: _Lengths, bits: int, stream: Array, span: _Span, at: int
) -> tuple[_Lengths, int, int]:
    """dSplit4 of the newest group, from the `bits` after its 1. Returns the next ones too."""
    for quarter in range(4):
        corner, fresh = 32 * (lengths[GROUPS] - 1) + 8 * quarter, peek(stream, at)
        lengths, length = _split2(lists, lengths, corner, bits, span, at)
        # Looking at the stream again before the last length is known saves waiting for it.
        bits, at = (fresh if quarter == 3 else bits) >> length, at + length
    return lengths, at, bits


@inline
def _process_lip(
    lists: _Lists, before: _Lengths, stream: Array, span: _Span
) -> tuple[_Lengths, int]:
    """Step 2.1: each pixel of the LIP stays there, or moves to the LSP with its sign."""
    pixels, significant, signed_at, _, table = lists
    entry, lip, lsp, bits, at = 0, int64(0), before[LSP], int64(0), span.start
    while entry + 4 <= before[LIP] and at + 8 <= span.end:
        if entry & 15 == 0:  # so many codes fit one look at the stream
            bits = peek(stream, at)
        four, code = load(pixels, entry, 4), bits & 255
        row = CASES + 16 * (2 * code + 1)
        signs, found = _entries(table, row + TO_LSP) & 1, table[row + LSP_GAIN]
        store(pixels, lip, pick(four, load(PLACES, 8 * code + TO_LIP, 4)))
        store(significant, lsp, pick(four, load(PLACES, 8 * code + TO_LSP, 4)) | signs)
        if at >= span.timed_from:
            store(signed_at, lsp, _entries(table, row + SIGNED_AT) + (at - 1 - span.start))
        entry, lip, lsp = entry + 4, lip + 4 - found, lsp + found
        bits, at = bits >> 4 >> found, at + 4 + found
    while entry < before[LIP] and at < span.end:  # the rest, one by one
        pixel, bits = pixels[unsigned(entry)], peek(stream, at)
        pixels[unsigned(lip)] = pixel
        significant[unsigned(lsp)] = pixel | bits >> 1 & 1
        signed_at[unsigned(lsp)] = at + 1 - span.start
        found = bits & (at + 1 < span.end)
        entry, lip, lsp, at = entry + 1, lip + 1 - found, lsp + found, at + 1 + (bits & 1)
    return (lip, lsp, before[LIS2], before[LIS4], before[GROUPS]), at


@inline
def _process_lis2(
    lists: _Lists, before: _Lengths, stream: Array, span: _Span, at: int
) -> tuple[_Lengths, int]:
    """Step 2.2: dSplit2 for each set of LIS2."""
    lengths = before[LIP], before[LSP], int64(0), before[LIS4], before[GROUPS]
    entry, bits = 0, int64(0)
    while entry < before[LIS2] and at < span.end:
        if entry & 3 == 0:
            bits = peek(stream, at)
        corner = int64(lists.lis2[unsigned(entry)])
        lengths, length = _split2(lists, lengths, corner, bits, span, at)
        entry, bits, at = entry + 1, bits >> length, at + length
    return lengths, at


@inline
def _process_lis4(
    lists: _Lists, sets: Sets, groups: Array, lengths: _Lengths, stream: Array, span: _Span, at: int
) -> tuple[_Lengths, int, int]:
    """Step 2.3: dSplit4 for each set of LIS4, those that it adds included. Says how many it read.

    Each turn takes a run of insignificant sets and the significant one that ends it, since the
    CPU could not guess a branch for each.
    """
    entry, kept, listed, bits = 0, 0, lengths[LIS4], peek(stream, at)
    while entry < listed and at < span.end:
        run = trailing_zeros(bits | 1 << _RUN)
        store(sets.kept, kept, load(sets.lis4, entry, _RUN))
        if run == _RUN or entry + run >= listed:
            run = min(run, min(listed - entry, span.end - at))
            entry, kept, at, bits = entry + run, kept + run, at + run, peek(stream, at + run)
            continue
        node = int64(sets.lis4[unsigned(entry + run)])
        entry, kept, at = entry + run + 1, kept + run, at + run + 1
        if node < sets.first_4x4:
            listed, bits = queue_children(sets, node, listed), peek(stream, at)
        else:
            groups[unsigned(lengths[GROUPS])] = node - sets.first_4x4
            lengths = lengths[LIP], lengths[LSP], lengths[LIS2], listed, lengths[GROUPS] + 1
            lengths, at, bits = _split4x4(lists, lengths, bits >> 1 >> run, stream, span, at)
    return (lengths[LIP], lengths[LSP], lengths[LIS2], kept, lengths[GROUPS]), entry, at


@kernel(_nrt=False)
def _sorting_pass(
    lists: _Lists, sets: Sets, groups: Array, lengths: _Lengths, stream: Array, span: _Span
) -> tuple[_Lengths, int, int]:
    lengths, at = _process_lip(lists, lengths, stream, span)
    lengths, at = _process_lis2(lists, lengths, stream, span, at)
    return _process_lis4(lists, sets, groups, lengths, stream, span, at)


@kernel(_nrt=False)
def _count_sets(lis2: Array, groups: Array, sets: Array) -> None:
    for corner in lis2:
        sets[unsigned(index_in_layout(groups, int64(corner)) >> 2)] += 1


@kernel(_nrt=False)
def _count_pixels(entries: Array, groups: Array, sets: Array, pixels: Array) -> None:
    """The first test of any of a set's pixels follows the one that found the set significant."""
    for entry in entries:
        index = index_in_layout(groups, int64(entry))
        sets[unsigned(index >> 2)] += union(load(pixels, index & ~3, 4)) == 0
        pixels[unsigned(index)] += 1
