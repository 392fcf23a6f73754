"""Choose a gap code for a plane's residuals, and store them with it.

Positions are uint32 and ascending. For coding they end with the closing one: the pixel count.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import numpy as np

from codec.base.errors import CodecError
from codec.base.picture import Array
from codec.contract.container import pack_varint, read_varint
from codec.families.fh.gapbits import SPARE_WORDS, column_for, log_length, read_gaps, write_gaps
from codec.families.fh.huffman import canonical_codes, decoding_table, fit_lengths
from codec.kernels.jit import kernel

Count = TypeVar("Count", int, Array)

FIXED_K = 32
#: Its code lengths already take a kilobyte.
MAX_K = 2048
#: The values of K that `optimal` tries: all up to 16, then eight an octave.
LADDER = np.array([*range(16), *(k << up for up in range(1, 8) for k in range(8, 16)), MAX_K])


@dataclass(frozen=True, eq=False)
class GapCode:
    k: int  # the longest gap that has a Huffman code
    lengths: Array  # of the escape and of the gaps 1 to K
    bit_count: int  # of the coded gaps

    @property
    def nbytes(self) -> int:
        return _stored_bytes(self.k, self.bit_count)


class GapCounts:
    """How often each gap occurs, which is all it takes to price a code."""

    def __init__(self, residuals: Array) -> None:
        end = int(residuals[-1])
        self._counts = np.zeros(min(max(end + 1, FIXED_K), MAX_K) + 1, np.int64)
        long_gaps = np.empty(end // MAX_K + 1, np.int64)
        self._long_gaps = long_gaps[: _tally(residuals, self._counts, long_gaps)]
        gaps = np.flatnonzero(self._counts)
        self._by_count = gaps[np.argsort(self._counts[gaps], kind="stable")]
        self._longest = MAX_K if len(self._long_gaps) else int(gaps[-1])

    def code(self, coding: str) -> GapCode:
        k = FIXED_K if coding == "fixed" else 0
        if coding == "optimal":
            ks, sizes = self.curve()
            k = int(ks[sizes.argmin()])
        bit_counts, lengths = self._price(np.array([k], np.int64))
        return GapCode(k, lengths, int(bit_counts[0]))

    def curve(self) -> tuple[Array, Array]:
        """Each K of the ladder that could still change anything, and the bytes that it takes."""
        ks = LADDER[: np.searchsorted(LADDER, min(len(self._counts), 2 * self._longest))]
        return ks, _stored_bytes(ks, self._price(ks)[0])

    def _price(self, ks: Array) -> tuple[Array, Array]:
        """The bits that each K takes, and the code lengths for the last, which is the largest."""
        bit_counts = np.zeros(len(ks), np.int64)
        lengths = np.zeros(ks[-1] + 1, np.int64)
        tree = np.empty((3, 2 * len(lengths)), np.int64)
        _count_bits(self._counts, self._by_count, self._long_gaps, ks, bit_counts, lengths, tree)
        return bit_counts, lengths


def pack_gaps(residuals: Array, code: GapCode) -> bytes:
    words = np.empty(code.bit_count // 32 + 2, np.uint32)
    write_gaps(residuals, code.k, canonical_codes(code.lengths), code.lengths, words)
    nibbles = np.append(code.lengths, 0).astype(np.uint8)[: 2 * _table_bytes(code.k)]
    table = nibbles[::2] << 4 | nibbles[1::2]
    bits = words.astype(">u4").view(np.uint8)[: -(-code.bit_count // 8)]
    return b"".join((pack_varint(code.k), table.data, bits.data))


def unpack_gaps(data: bytes, stops: Sequence[int]) -> Iterator[Array]:
    """The positions up to each of `stops`, of which the last is the pixel count."""
    k, start = read_varint(data, 0)
    offset = start + _table_bytes(k)
    if k > MAX_K or offset >= len(data):
        raise CodecError("the file is damaged: a plane's gap code is cut short or too large")
    table = np.zeros(1, np.int32)
    if k:
        pairs = np.frombuffer(data[start:offset], np.uint8).astype(np.int64)
        table = decoding_table(np.stack((pairs >> 4, pairs & 15), 1).ravel()[: k + 1])

    nbytes = len(data) - offset
    padded = data[offset:] + bytes(-nbytes % 4 + 4 * SPARE_WORDS)
    words = np.frombuffer(padded, ">u4").astype(np.uint32)
    read = partial(read_gaps, words, 8 * nbytes, k, table)
    count, at, position = read(0, -1, 0, np.empty(1, np.uint32))  # as far as the first residual
    for stop in stops:
        residuals = np.empty(min(max(0, stop - position), 8 * nbytes), np.uint32)
        if count >= 0:
            count, at, position = read(at, position, stop, residuals)
        if count < 0 or (stop == stops[-1] and (position, -(-at // 8)) != (stop, nbytes)):
            raise CodecError("the file is damaged: a plane's gaps do not add up to the picture")
        yield residuals[:count]


def _stored_bytes(k: Count, bit_count: Count) -> Count:
    """K as a varint, the code lengths, and the gaps."""
    return 1 + (k > 127) + _table_bytes(k) + (bit_count + 7) // 8


def _table_bytes(k: Count) -> Count:
    return k // 2 + (k > 0)


@kernel
def _tally(residuals: Array, counts: Array, long_gaps: Array) -> int:
    """Count the gaps that `counts` has room for, list the others, and return their number."""
    listed = 0
    previous = -1
    for position in residuals:
        gap, previous = position - previous, position
        if gap < len(counts):
            counts[np.uint64(gap)] += 1
        else:
            long_gaps[listed] = gap
            listed += 1
    return listed


@kernel
def _count_bits(
    counts: Array,
    by_count: Array,
    long_gaps: Array,
    ks: Array,
    bit_counts: Array,
    lengths: Array,
    tree: Array,
) -> None:
    """Price each K. No gap is 0, so counts[0] is free to hold the number of escapes."""
    for index in range(len(ks)):
        k = ks[index]
        column = column_for(k)
        bits, counts[0] = 0, len(long_gaps)
        for gap in long_gaps:
            bits += log_length(gap - k, column)
        for gap in by_count:
            if gap > k:
                bits += counts[gap] * log_length(gap - k, column)
                counts[0] += counts[gap]
        if k:
            fit_lengths(counts, by_count, k, lengths, tree)
            for symbol in range(k + 1):
                bits += counts[symbol] * lengths[symbol]
        bit_counts[index] = bits
