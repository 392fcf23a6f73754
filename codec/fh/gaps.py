"""Choose a gap code for a plane's residuals, and store them with it.

`residuals` is always uint32 and ascending, and ends with the closing position: the pixel count.
"""

from dataclasses import dataclass

import numpy as np

from codec.container import pack_varint, read_varint
from codec.errors import CodecError
from codec.fh.gapbits import SPARE_WORDS, column_for, log_length, read_gaps, write_gaps
from codec.fh.huffman import canonical_codes, decoding_table, fit_lengths
from codec.jit import kernel
from codec.picture import Array

FIXED_K = 32
#: A symbol and its length share 16 bits in the decoding table, and no plane has wanted more.
MAX_K = 2048
#: The values of K that `optimal` tries: all up to 16, then eight an octave.
LADDER = (*range(16), *(step << shift for shift in range(1, 8) for step in range(8, 16)), MAX_K)


@dataclass(frozen=True, eq=False)
class GapCode:
    k: int  # the longest gap that has a Huffman code
    lengths: Array  # of the escape and of the gaps 1 to K
    bit_count: int  # of the coded gaps

    @property
    def nbytes(self) -> int:
        return len(pack_varint(self.k)) + _table_bytes(self.k) + -(-self.bit_count // 8)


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
        if coding == "optimal":
            return self.code_with(min(self.curve(), key=lambda point: point[1])[0])
        return self.code_with(FIXED_K if coding == "fixed" else 0)

    def code_with(self, k: int) -> GapCode:
        bit_counts, lengths = self._price([k])
        return GapCode(k, lengths, bit_counts[0])

    def curve(self) -> list[tuple[int, int]]:
        """(K, bytes) along the ladder, as far as a larger K could still change anything."""
        ladder = [k for k in LADDER if k < min(len(self._counts), 2 * self._longest)]
        bit_counts, lengths = self._price(ladder)
        return [(k, GapCode(k, lengths, n).nbytes) for k, n in zip(ladder, bit_counts, strict=True)]

    def _price(self, ks: list[int]) -> tuple[list[int], Array]:
        """The bits that each K takes, and the code lengths for the last, which is the largest."""
        bit_counts = np.zeros(len(ks), np.int64)
        lengths = np.zeros(ks[-1] + 1, np.int64)
        tree = np.empty((3, 2 * len(lengths)), np.int64)
        gaps = (self._counts, self._by_count, self._long_gaps)
        _count_bits(*gaps, np.array(ks, np.int64), bit_counts, lengths, tree)
        return bit_counts.tolist(), lengths


def pack_gaps(residuals: Array, code: GapCode) -> bytes:
    words = np.empty(code.bit_count // 32 + 2, np.uint32)
    write_gaps(residuals, code.k, canonical_codes(code.lengths), code.lengths, words)
    nibbles = np.append(code.lengths, 0).astype(np.uint8)[: 2 * _table_bytes(code.k)]
    table = nibbles[::2] << 4 | nibbles[1::2]
    bits = words.astype(">u4").view(np.uint8)[: -(-code.bit_count // 8)]
    return b"".join((pack_varint(code.k), table.data, bits.data))


def unpack_gaps(data: bytes, pixel_count: int) -> Array:
    k, start = read_varint(data, 0)
    offset = start + _table_bytes(k)
    if k > MAX_K or offset >= len(data):
        raise CodecError("the file is damaged: a plane's gap code is cut short or too large")
    table = np.zeros(1, np.uint16)
    if k:
        pairs = np.frombuffer(data[start:offset], np.uint8).astype(np.int64)
        table = decoding_table(np.stack((pairs >> 4, pairs & 15), 1).ravel()[: k + 1])

    nbytes = len(data) - offset
    padded = data[offset:] + bytes(-nbytes % 4 + 4 * SPARE_WORDS)
    words = np.frombuffer(padded, ">u4").astype(np.uint32)
    residuals = np.empty(min(pixel_count + 1, 8 * nbytes), np.uint32)
    count, bits_read = read_gaps(words, 8 * nbytes, k, table, pixel_count, residuals)
    if count < 0 or -(-bits_read // 8) != nbytes:
        raise CodecError("the file is damaged: a plane's gaps do not add up to the picture")
    return residuals[:count]


def _table_bytes(k: int) -> int:
    return k // 2 + 1 if k else 0


@kernel
def _tally(residuals: Array, counts: Array, long_gaps: Array) -> int:
    """Count the gaps that `counts` has room for, list the others, and return their number."""
    listed = 0
    previous = -1
    for position in residuals:
        gap, previous = position - previous, np.int64(position)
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
