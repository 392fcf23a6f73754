"""Bit-plane coding: for each plane, the coder's sorting pass and then the refinement pass."""

from dataclasses import dataclass

import numpy as np

from codec.base.job import Job
from codec.base.picture import Array
from codec.families.embedded.bits import SLACK_BYTES, peek, put, writer_at
from codec.families.embedded.coder import LOOKAHEAD, Coder, Record, index_in_layout
from codec.families.embedded.layout import Layout
from codec.families.embedded.scratch import borrow, borrow_zeros
from codec.families.embedded.timeline import Plane, Signs, Timeline
from codec.kernels.casts import int64
from codec.kernels.jit import inline, kernel
from codec.kernels.lanes import at_least, first_lanes, load, mask_bits, store, unsigned, where
from codec.kernels.memory import prefetch
from codec.kernels.shuffles import union

_LANE_BITS = 1 << np.arange(16, dtype=np.uint16)


@dataclass(eq=False)
class Decoded:
    """The list of significant pixels at the end of a payload."""

    timeline: Timeline
    groups: Array  # see `Decoder`
    lsp: Array  # see `Decoder`
    magnitudes: Array  # the decoder's words, without their signs

    def words(self, layout: Layout) -> Array:
        """Every coefficient's word, in the layout's order."""
        words = borrow_zeros(layout.size, self.magnitudes.dtype)
        _place_words(self.groups, self.lsp, self.magnitudes, words)
        return words

    def ranks(self, layout: Layout) -> Array:
        """Every significant coefficient's place in the LSP, in the layout's order."""
        ranks = np.zeros(layout.size, np.uint32)
        _place_ranks(self.groups, self.lsp, ranks)
        return ranks

    def hand_over(self, words: Array, ranks: Array) -> None:
        """Fill in both, group by group as those were found. This uses up the lists.

        Each is let go as soon as it can be, for the window's memory peaks here.
        """
        as_found = np.arange(len(self.groups), dtype=np.uint32)
        _place_words(as_found, self.lsp, self.magnitudes, words)
        del self.magnitudes
        _place_ranks(as_found, self.lsp, ranks)
        del self.lsp


def encode(
    coder: Coder, layout: Layout, tree: Array, budget: int | None, job: Job
) -> tuple[int, bytes]:
    """Code the words in the last level of `tree`. Returns the number of planes and the payload."""
    _unite(tree, layout.roots, *map(layout.first_node, (4, 2, 1)))
    planes = (int(tree[: layout.roots].max()) >> 1).bit_length()

    # A coefficient costs at most a bit a plane, a sign, and a share in the splitting of sets.
    longest = (planes + 2) * layout.size // 8
    end = 8 * (longest if budget is None else min(budget, longest))
    stream = np.empty(end // 8 + SLACK_BYTES, np.uint8)
    encoder = coder.encoder(layout, tree, end)
    at = older = 0
    for plane in reversed(range(planes)):
        if at >= end:
            break
        at, significant = encoder.sorting_pass(plane, stream, at, end)
        job.report(max(at / end, 2.0 ** (-plane - 0.5)))  # a plane about doubles the bits
        _write_refinement(encoder.lsp, min(older, max(end - at, 0)), plane, stream, at)
        at, older = at + older, significant
    job.report(1)
    return planes, stream[: (min(at, end) + 7) // 8].tobytes()


def decode(
    coder: Coder,
    layout: Layout,
    planes: int,
    word: np.dtype[np.generic],
    payload: bytes,
    record: Record,
    job: Job,
) -> Decoded:
    """Follow the encoder as far as the payload goes."""
    stream = np.frombuffer(bytearray().join((payload, bytes(SLACK_BYTES))), np.uint8)
    end = 8 * len(payload)
    decoder = coder.decoder(layout, record, end)
    magnitudes = borrow(len(decoder.lsp), word)
    timeline = Timeline([], [])
    at = older = 0
    for plane in reversed(range(planes)):
        if at >= end:
            break
        refinement, significant = decoder.sorting_pass(plane, stream, at, end)
        timeline.planes.append(Plane(plane, at, refinement, older, significant))
        if record.signs:
            timeline.signs.append(Signs(decoder.signed_at[older:significant], refinement - at))
        magnitudes[older:significant].fill(6 << plane)  # the word for 1.5 × 2ⁿ
        refined = min(older, max(end - refinement, 0))
        _read_refinement(stream, refinement, plane, magnitudes, refined)
        at, older = refinement + older, significant
        job.report(at / end)
    return Decoded(timeline, decoder.groups, decoder.lsp[:older], magnitudes[:older])


@kernel(_nrt=False)
def _unite(tree: Array, roots: int, first_4x4: int, first_2x2: int, first_pixel: int) -> None:
    """Make each set of 4×4 or more the OR of its words."""
    for node in range(first_4x4, first_2x2):
        tree[unsigned(node)] = union(load(tree, first_pixel + 16 * (node - first_4x4), 16))
    for node in range(first_4x4 - 1, -1, -1):
        tree[unsigned(node)] = union(load(tree, 4 * node + roots, 4))


@kernel(_nrt=False)
def _write_refinement(lsp: Array, count: int, plane: int, stream: Array, at: int) -> None:
    writer = writer_at(stream, at) if count else (at, 0)
    for first in range(0, count, 32):
        code = mask_bits(at_least(load(lsp, first, 32) & 2 << plane, 1))
        length = min(32, count - first)
        writer = put(stream, writer, code & (1 << length) - 1, length)


@kernel(_nrt=False)
def _read_refinement(stream: Array, at: int, plane: int, magnitudes: Array, count: int) -> None:
    """Move each magnitude up or down by ½ × 2ⁿ, to the middle of the half that its bit names."""
    step = 2 << plane
    for first in range(0, count, 16):
        old = load(magnitudes, first, 16)
        ones = at_least(load(_LANE_BITS, 0, 16) & peek(stream, at + first), 1)
        new = where(ones, old + step, old - step)
        store(magnitudes, first, where(first_lanes(count - first, 16), new, old))


@inline
def _index(groups: Array, lsp: Array, rank: int) -> int:
    return index_in_layout(groups, int64(lsp[unsigned(min(rank, len(lsp) - 1))]))


@kernel(_nrt=False)
def _place_words(groups: Array, lsp: Array, magnitudes: Array, words: Array) -> None:
    for rank in range(len(lsp)):
        prefetch(words, _index(groups, lsp, rank + 4 * LOOKAHEAD))
        words[unsigned(_index(groups, lsp, rank))] = magnitudes[rank] | lsp[rank] & 1


@kernel(_nrt=False)
def _place_ranks(groups: Array, lsp: Array, ranks: Array) -> None:
    for rank in range(len(lsp)):
        prefetch(ranks, _index(groups, lsp, rank + 4 * LOOKAHEAD))
        ranks[unsigned(_index(groups, lsp, rank))] = rank
