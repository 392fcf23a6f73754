"""Bit-plane coding: for each plane, the coder's sorting pass and then the refinement pass."""

from bisect import bisect_right
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from codec.base.job import Job
from codec.base.picture import Array
from codec.families.embedded.bits import SLACK_BYTES, peek, put, writer_at
from codec.families.embedded.coder import LOOKAHEAD, Coder
from codec.families.embedded.layout import Layout
from codec.families.embedded.words import Cut
from codec.kernels.casts import int64
from codec.kernels.jit import kernel
from codec.kernels.lanes import unsigned
from codec.kernels.memory import prefetch


class Plane(NamedTuple):
    """One plane of a parsed stream."""

    number: int
    start: int  # the bit at which its sorting pass begins
    refinement: int  # the bit at which its refinement pass begins
    older: int  # the length of the LSP before it
    significant: int  # and after it


@dataclass(frozen=True, eq=False)
class Timeline:
    """When each coefficient became significant, and when it was refined."""

    planes: list[Plane]
    signed_at: Array  # see `Decoder`

    def cut(self, bits: int) -> Cut:
        if not self.planes:
            return Cut(0, 0, 0, 0)
        plane = self.planes[bisect_right(self.planes, bits, key=lambda plane: plane.start) - 1]
        signs = self.signed_at[plane.older : plane.significant]
        found = np.searchsorted(signs, np.uint32(min(bits, plane.refinement) - plane.start))
        refined = min(max(bits - plane.refinement, 0), plane.older)
        return Cut(plane.number, plane.older + int(found), plane.older, refined)


@dataclass(frozen=True, eq=False)
class Decoded:
    """The list of significant pixels at the end of a payload."""

    timeline: Timeline
    lsp: Array  # see `Decoder`
    magnitudes: Array  # the decoder's words, without their signs

    def words(self, layout: Layout) -> Array:
        """Every coefficient's word, in the layout's order."""
        words = np.zeros(layout.size, self.magnitudes.dtype)
        _place_words(self.lsp, self.magnitudes, words)
        return words

    def ranks(self, layout: Layout) -> Array:
        """Every significant coefficient's place in the LSP, in the layout's order."""
        ranks = np.zeros(layout.size, np.uint32)
        _place_ranks(self.lsp, ranks)
        return ranks


def encode(
    coder: Coder, layout: Layout, tree: Array, budget: int | None, job: Job
) -> tuple[int, bytes]:
    """Code the words in the last level of `tree`. Returns the number of planes and the payload."""
    side = 2
    while side <= layout.tile:
        children = layout.first_node(side // 2)
        _unite(tree[children:], tree[layout.first_node(side) : children])
        side *= 2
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
        _write_refinement(encoder.lsp[: min(older, max(end - at, 0))], plane, stream, at)
        at, older = at + older, significant
    job.report(1)
    return planes, stream[: (min(at, end) + 7) // 8].tobytes()


def decode(
    coder: Coder,
    layout: Layout,
    planes: int,
    word: np.dtype[np.generic],
    payload: bytes,
    tests: Array,
    job: Job,
) -> Decoded:
    """Follow the encoder as far as the payload goes. For `tests`, see `Coder`."""
    stream = np.frombuffer(bytearray().join((payload, bytes(SLACK_BYTES))), np.uint8)
    end = 8 * len(payload)
    decoder = coder.decoder(layout, tests, end)
    magnitudes = np.empty(len(decoder.lsp), word)
    passed: list[Plane] = []
    at = older = 0
    for plane in reversed(range(planes)):
        if at >= end:
            break
        refinement, significant = decoder.sorting_pass(plane, stream, at, end)
        if significant > older and at + int(decoder.signed_at[significant - 1]) >= end:
            significant -= 1  # its sign was cut off
        passed.append(Plane(plane, at, refinement, older, significant))
        magnitudes[older:significant] = 6 << plane  # the word for 1.5 × 2ⁿ
        refined = min(older, max(end - refinement, 0))
        _read_refinement(stream, refinement, plane, magnitudes[:refined])
        at, older = refinement + older, significant
        job.report(at / end)
    timeline = Timeline(passed, decoder.signed_at[:older])
    return Decoded(timeline, decoder.lsp[:older], magnitudes[:older])


@kernel(_nrt=False)
def _unite(children: Array, sets: Array) -> None:
    for at in range(len(sets)):
        upper = children[unsigned(4 * at)] | children[unsigned(4 * at + 1)]
        sets[at] = upper | children[unsigned(4 * at + 2)] | children[unsigned(4 * at + 3)]


@kernel(_nrt=False)
def _write_refinement(lsp: Array, plane: int, stream: Array, at: int) -> None:
    writer = writer_at(stream, at) if len(lsp) else (at, 0)
    for first in range(0, len(lsp), 32):
        count, code = min(32, len(lsp) - first), int64(0)
        for bit in range(count):
            code |= (lsp[unsigned(first + bit)] >> (plane + 1) & 1) << bit
        writer = put(stream, writer, code, count)


@kernel(_nrt=False)
def _read_refinement(stream: Array, at: int, plane: int, magnitudes: Array) -> None:
    """Move each magnitude up or down by ½ × 2ⁿ, to the middle of the half that its bit names."""
    step = 2 << plane
    for first in range(0, len(magnitudes), 32):
        code = peek(stream, at + first)
        for bit in range(min(32, len(magnitudes) - first)):
            magnitudes[unsigned(first + bit)] += step if code >> bit & 1 else -step


@kernel(_nrt=False)
def _place_words(lsp: Array, magnitudes: Array, words: Array) -> None:
    for rank in range(len(lsp)):
        prefetch(words, int64(lsp[min(rank + 4 * LOOKAHEAD, len(lsp) - 1)] >> 1))
        words[unsigned(lsp[rank] >> 1)] = magnitudes[rank] | lsp[rank] & 1


@kernel(_nrt=False)
def _place_ranks(lsp: Array, ranks: Array) -> None:
    for rank in range(len(lsp)):
        prefetch(ranks, int64(lsp[min(rank + 4 * LOOKAHEAD, len(lsp) - 1)] >> 1))
        ranks[unsigned(lsp[rank] >> 1)] = rank
