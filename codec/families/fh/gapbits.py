"""The gaps between residuals as bits: the code with logarithmic growth, alone or after an escape.

Column m of the paper's table writes j ones, a zero, and m + j bits; column 0 has at least one.
Bits are kept in 32-bit words, first bit highest.
"""

from typing import TypeAlias

import numpy as np

from codec.base.picture import Array
from codec.kernels.jit import inline, kernel
from codec.kernels.lanes import bit_length

#: The bits not yet in a full word, their number, and the index of that word.
Pen: TypeAlias = tuple[int, int, int]

#: How many words after the end of the data `read_gaps` may look at.
SPARE_WORDS = 5


@inline
def column_for(k: int) -> int:
    """round(log₂ K), and 0 for K = 0."""
    return bit_length(k * k) >> 1


@inline
def _class_of(ones: int, column: int) -> tuple[int, int]:
    """The first number whose code starts with so many ones, and how many bits follow the zero."""
    if column == 0:
        return ((1 << ones) + 1, ones) if ones else (1, 1)
    return (((1 << ones) - 1) << column) + 1, column + ones


@inline
def _leading_ones(number: int, column: int) -> int:
    if column == 0:
        return bit_length((number - 1) >> 1)
    return bit_length(((number - 1) >> column) + 1) - 1


@inline
def log_length(number: int, column: int) -> int:
    ones = _leading_ones(number, column)
    return ones + 1 + _class_of(ones, column)[1]


@inline
def _put(words: Array, pen: Pen, code: int, length: int) -> Pen:
    """Append 1 to 32 bits. The word is stored every time, which is cheaper than a branch."""
    pending, filled, at = pen
    pending, filled = pending << length | code, filled + length
    words[np.uint64(at)] = pending << (64 - filled) >> 32
    return pending, filled & 31, at + (filled >> 5)


@inline
def _put_log(words: Array, pen: Pen, number: int, column: int) -> Pen:
    ones = _leading_ones(number, column)
    first, width = _class_of(ones, column)
    pen = _put(words, pen, (2 << ones) - 2, ones + 1)
    return _put(words, pen, number - first, width)


@kernel
def write_gaps(residuals: Array, k: int, codes: Array, lengths: Array, words: Array) -> None:
    """Code the gap before each position. `words` needs one place to spare."""
    column = column_for(k)
    pen = (0, 0, 0)
    previous = -1
    for position in residuals:
        gap, previous = position - previous, position
        if gap <= k:
            pen = _put(words, pen, codes[np.uint64(gap)], lengths[np.uint64(gap)])
            continue
        if k:
            pen = _put(words, pen, codes[0], lengths[0])
        pen = _put_log(words, pen, gap - k, column)
    _put(words, pen, 0, 32)


@inline
def _peek(words: Array, at: int) -> int:
    """The 32 bits from bit `at` on."""
    word = np.uint64(at >> 5)
    pair = np.int64(words[word]) << 32 | words[word + np.uint64(1)]
    return pair >> (32 - (at & 31)) & 0xFFFF_FFFF


@inline
def _get_log(words: Array, at: int, column: int) -> tuple[int, int]:
    """The number at bit `at` and the bit after it, which is past any data if it is too large."""
    ones = 32 - bit_length(_peek(words, at) ^ 0xFFFF_FFFF)
    first, width = _class_of(ones, column)
    if width > 32:
        return 0, 2**62
    at += ones + 1
    return first + (_peek(words, at) >> (32 - width)), at + width


@kernel
def read_gaps(
    words: Array,
    bit_count: int,
    k: int,
    table: Array,
    at: int,
    position: int,
    stop: int,
    residuals: Array,
) -> tuple[int, int, int]:
    """List `position` and those after it below `stop`, reading from bit `at`.

    Returns their count, or −1 if the bits are impossible, and the next `at` and `position`.
    """
    column = column_for(k)
    longest = bit_length(len(table)) - 1
    window, stale_at = 0, 0  # the next bits, kept in a register, and where they no longer suffice
    count = 0
    while position < stop:
        residuals[np.uint64(count)] = position
        count += 1
        gap = 0
        if k:
            if at >= stale_at:
                window, stale_at = _peek(words, at) << 32 | _peek(words, at + 32), at + 64 - longest
            entry = table[np.uint64(window) >> np.uint64(64 - longest)]
            if entry == 0:
                return -1, at, position
            gap, length = entry >> 6, entry & 63
            window, at = window << length, at + length
        if gap == 0:
            beyond, at = _get_log(words, at, column)
            gap, stale_at = k + beyond, 0
        if at > bit_count:
            return -1, at, position
        position += gap
    return count, at, position
