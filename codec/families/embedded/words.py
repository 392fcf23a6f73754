"""Coefficients as unsigned words: the sign in the lowest bit, and the magnitude above it.

The encoder's magnitude is the rounded coefficient. The decoder's is twice the middle of the
interval that the bits so far leave open, so its lowest set bit says how wide that interval is.
Zero stands for a coefficient that is still insignificant.
"""

import math
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from codec.base.picture import Array
from codec.kernels.jit import inline, kernel
from codec.kernels.lanes import CACHE_LINE, at_least, convert, load, store, where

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


def room_for_values(shape: tuple[int, ...]) -> Array:
    """Floats, not yet set, that start on a cache line: vectors that straddle two are slower."""
    memory = np.empty(4 * math.prod(shape) + CACHE_LINE, np.uint8)
    return np.ndarray(shape, np.float32, memory, -memory.ctypes.data % CACHE_LINE)


@cache
def short_word_values() -> Array:
    """The coefficient for each of the decoder's 16-bit words."""
    return dequantise(np.arange(1 << 16, dtype=np.uint16))


def dequantise(words: Array) -> Array:
    """The coefficients that the decoder's words stand for."""
    values = np.empty(words.shape, np.float32)
    _dequantise(words.ravel(), values.ravel())
    return values


@kernel(_nrt=False)
def quantise(values: Array, words: Array) -> None:
    """Round the flat array `values` to the nearest integers."""
    for at in range(len(values)):
        magnitude = np.int32(abs(values[at]) + _HALF)
        words[at] = magnitude << 1 | (values[at] < 0)


@inline
def _reconstruct(lanes: Any) -> Any:
    """The coefficients that lanes of the decoder's words stand for."""
    words = convert(lanes, np.int32)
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


@inline
def at_cut(last: Any, rank: Any, cut: Cut) -> Any:
    """Lanes of words as they stood at `cut`, given their last state and their ranks."""
    current, stale = _coarsened(last, cut.plane), _coarsened(last, cut.plane + 1)
    old = where(at_least(rank, cut.refined), stale, current)
    known = where(at_least(rank, cut.older), current, old)
    known = where(at_least(rank, cut.significant), known * 0, known)
    return where(at_least(last, 4 << cut.plane), known, 0)


@kernel(_nrt=False)
def _dequantise(words: Array, values: Array) -> None:
    for at in range(0, len(words), LANES):
        store(values, at, _reconstruct(load(words, at, LANES)))
