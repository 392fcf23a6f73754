"""Coefficients as unsigned words: the sign in the lowest bit, and the magnitude above it.

The encoder's magnitude is the rounded coefficient. The decoder's is twice the middle of the
interval that the bits so far leave open, so its lowest set bit says how wide that interval is.
Zero stands for a coefficient that is still insignificant.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from codec.base.picture import Array
from codec.kernels.jit import inline, kernel
from codec.kernels.lanes import aligned_zeros, at_least, convert, load, mask_bits, store, where
from codec.kernels.memory import prefetch

#: Coefficients worked on at once. Rows are a multiple of this.
LANES = 16

#: Small coefficients are likelier than large ones, so one that has had no refinement is put
#: this share of its interval below the middle.
FIRST_INTERVAL_BIAS = 0.1

_HALF = np.float32(0.5)


class Cut(NamedTuple):
    """All that a prefix says, given each coefficient's last word and its rank in the LSP."""

    plane: int  # being coded
    significant: int  # ranks below this are significant
    older: int  # ranks below this were significant before the plane began
    refined: int  # ranks below this have had the plane's refinement bit


def word_type(depth: int) -> np.dtype[Any]:
    return np.dtype(np.uint16 if depth <= 8 else np.uint32)


def max_planes(depth: int) -> int:
    """No coefficient is over 128 times half the range of the samples."""
    return 14 if depth <= 8 else 22


def blank_values(shape: tuple[int, ...]) -> Array:
    return aligned_zeros(math.prod(shape), np.float32).reshape(shape)


@kernel(_nrt=False)
def quantise(values: Array, words: Array) -> None:
    """Round the flat array `values` to the nearest integers."""
    for at in range(len(values)):
        magnitude = np.int32(abs(values[at]) + _HALF)
        words[at] = magnitude << 1 | (values[at] < 0)


@inline
def _reconstruct(words: Any) -> Any:
    """The coefficients that the decoder's words, as int32 lanes, stand for."""
    twice = words >> 1
    width = twice & twice * -1
    # An interval holds the integers from its start to one before its end.
    middle = convert(twice - 1, np.float32) * 0.5
    lowered = middle - convert(width - 1, np.float32) * FIRST_INTERVAL_BIAS
    magnitudes = where(at_least(width * 3, twice), lowered, middle)
    return where(at_least(twice, 1), magnitudes * convert((words & 1) * -2 + 1, np.float32), 0)


@inline
def _coarsened(words: Any, plane: int) -> Any:
    """The words as they were when `plane` was the lowest known."""
    return words & (-4 << plane | 1) | 2 << plane


@kernel(_nrt=False)
def dequantise(words: Array, values: Array) -> None:
    """Reconstruct `words` into the blank `values`. Both are flat."""
    for at in range(0, len(words), LANES):
        lanes = load(words, at, LANES)
        if mask_bits(at_least(lanes, 1)):
            store(values, at, _reconstruct(convert(lanes, np.int32)))


@kernel(_nrt=False)
def rewind(words: Array, ranks: Array, top: int, left: int, cut: Cut, values: Array) -> None:
    """Reconstruct the window of `words` at (top, left) as it stood at `cut`, in blank `values`."""
    channels, height, width = values.shape
    ahead = 2 * words.shape[2]  # the CPU does not foresee the step to another row
    for channel in range(channels):
        for y in range(height):
            source = (channel * words.shape[1] + top + y) * words.shape[2] + left
            for x in range(0, width, LANES):
                prefetch(words, source + x + ahead)
                last = convert(load(words, source + x, LANES), np.int32)
                large = at_least(last, 4 << cut.plane)
                if mask_bits(large):
                    prefetch(ranks, source + x + ahead)
                    rank = load(ranks, source + x, LANES)
                    current, stale = _coarsened(last, cut.plane), _coarsened(last, cut.plane + 1)
                    old = where(at_least(rank, cut.refined), stale, current)
                    known = where(at_least(rank, cut.older), current, old)
                    known = where(at_least(rank, cut.significant), known * 0, known)
                    at = (channel * height + y) * width + x
                    store(values, at, _reconstruct(where(large, known, 0)))
