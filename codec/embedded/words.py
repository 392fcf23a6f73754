"""Coefficients as unsigned words: the sign in the lowest bit, and the magnitude above it.

The encoder's magnitude is the rounded coefficient. The decoder's is twice the middle of the
interval that the bits so far leave open, so its lowest set bit says how wide that interval is.
Zero stands for a coefficient that is still insignificant.
"""

from typing import Any, NamedTuple

import numpy as np

from codec.embedded.lanes import unsigned
from codec.jit import inline, kernel
from codec.picture import Array

#: Small coefficients are likelier than large ones, so one that has had no refinement is put
#: this share of its interval below the middle.
FIRST_INTERVAL_BIAS = np.float32(0.1)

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


@kernel(_nrt=False)
def quantise(values: Array, words: Array) -> None:
    """Round the flat array `values` to the nearest integers."""
    for at in range(len(values)):
        magnitude = np.int32(abs(values[at]) + _HALF)
        words[at] = magnitude << 1 | (values[at] < 0)


@inline
def reconstruct(word: Any) -> Any:
    """The coefficient that a decoder's word stands for."""
    twice = np.int32(word >> 1)
    width = np.int32(twice & -twice)
    # The interval holds the integers from its start to one before its end.
    value = np.float32(np.int32(twice - 1)) * _HALF
    if twice == np.int32(3 * width):
        value -= np.float32(np.int32(width - 1)) * FIRST_INTERVAL_BIAS
    if twice == 0:
        value = np.float32(0)
    return -value if word & 1 else value


@inline
def coarsened(word: Any, plane: Any) -> Any:
    """The word as it was when `plane` was the lowest known."""
    width = np.uint32(np.uint32(2) << plane)
    return np.uint32(word & (np.uint32(-2 * width) | 1) | width)


@kernel(_nrt=False)
def dequantise(words: Array, values: Array) -> None:
    """Reconstruct the flat array `words`."""
    for at in range(len(words)):
        values[at] = reconstruct(words[at])


@kernel(_nrt=False)
def rewind(words: Array, ranks: Array, top: int, left: int, cut: Cut, values: Array) -> None:
    """Reconstruct the window of `words` at (top, left) as it stood at `cut`. All are 3-D."""
    significant, older = np.uint32(cut.significant), np.uint32(cut.older)
    refined = np.uint32(cut.refined)
    channels, height, width = values.shape
    for channel in range(channels):
        for y in range(height):
            word_row, rank_row = words[channel, top + y], ranks[channel, top + y]
            for x in range(width):
                word, rank = word_row[unsigned(left + x)], rank_row[unsigned(left + x)]
                waiting = (refined <= rank) & (rank < older)
                known = coarsened(word, cut.plane + 1) if waiting else coarsened(word, cut.plane)
                found = (word != 0) & (rank < significant)
                values[channel, y, x] = reconstruct(known if found else np.uint32(0))
