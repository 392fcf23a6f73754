"""One level of the biorthogonal 9/7 wavelet, by lifting, with its edges mirrored.

It is scaled to be nearly orthonormal. A signal of one sample passes through as it is. Arrays are
float32 (channels, h, w), and subbands come in the order LL, HL, LH, HH.
"""

from typing import TypeAlias

import numpy as np

from codec.base.picture import Array
from codec.kernels.casts import int64
from codec.kernels.jit import inline, kernel
from codec.kernels.lanes import unsigned

Subbands: TypeAlias = tuple[Array, Array, Array, Array]

#: An output sample depends on this many samples of the interleaved subbands to either side.
REACH = 4

#: Even steps add to the high half, and odd steps to the low half.
_STEPS = np.array([-1.586134342, -0.052980118, 0.882911076, 0.443506852], np.float32)
_GAIN, _LOSS = np.float32(1.149604399), np.float32(1 / 1.149604399)


def forward(picture: Array) -> Subbands:
    channels, height, width = picture.shape
    ll, hl, lh, hh = (
        np.empty((channels, (height + 1 - down) // 2, (width + 1 - right) // 2), np.float32)
        for down in (0, 1)
        for right in (0, 1)
    )
    _filter_rows(picture, (ll, hl, lh, hh), True)
    _filter_columns(ll, lh, True)
    _filter_columns(hl, hh, True)
    return ll, hl, lh, hh


def inverse(subbands: Subbands) -> Array:
    """The subbands are used as scratch space."""
    ll, hl, lh, hh = subbands
    picture = np.empty((len(ll), ll.shape[1] + hh.shape[1], ll.shape[2] + hh.shape[2]), np.float32)
    _filter_columns(ll, lh, False)
    _filter_columns(hl, hh, False)
    _filter_rows(picture, subbands, False)
    return picture


@inline
def _scale(values: Array, factor: np.float32) -> None:
    for at in range(len(values)):
        values[at] *= factor


@inline
def _lift(target: Array, source: Array, lag: int, stride: int, weight: float) -> None:
    """Add to each sample its two neighbours in the other half, which start `lag` before it.

    Neighbours are `stride` apart, so this filters a row or all the columns of a flat array.
    """
    stop = min(len(target), len(source) - stride + lag)
    inner, before, after = target[lag:stop], source, source[stride:]
    for at in range(len(inner)):
        inner[at] += weight * (before[at] + after[at])
    for at in range(lag):
        target[at] += weight * (source[at] + source[at])
    for at in range(stop, len(target)):
        target[at] += weight * (source[at - lag] + source[at - lag])


@inline
def _filter(low: Array, high: Array, stride: int, analysing: bool) -> None:
    if len(high) == 0:
        return
    if not analysing:
        _scale(low, _LOSS)
        _scale(high, _GAIN)
    for turn in range(4):
        step = turn if analysing else 3 - turn
        target, source, lag = (low, high, stride) if step & 1 else (high, low, 0)
        _lift(target, source, lag, stride, _STEPS[step] if analysing else -_STEPS[step])
    if analysing:
        _scale(low, _GAIN)
        _scale(high, _LOSS)


@kernel(_nrt=False)
def _filter_planes(low: Array, high: Array, width: int, analysing: bool) -> None:
    for channel in range(len(low)):
        _filter(low[channel], high[channel], width, analysing)


def _filter_columns(low: Array, high: Array, analysing: bool) -> None:
    flat_low, flat_high = (half.reshape(len(half), half[0].size) for half in (low, high))
    _filter_planes(flat_low, flat_high, low.shape[2], analysing)


@kernel(_nrt=False)
def _filter_rows(picture: Array, subbands: Subbands, analysing: bool) -> None:
    for channel in range(len(picture)):
        for y in range(picture.shape[1]):
            row = picture[channel, y]
            low = subbands[2 * (y & 1)][channel, y >> 1]
            high = subbands[2 * (y & 1) + 1][channel, y >> 1]
            if analysing:
                low[-1] = row[-1]  # stands if the length is odd
                for x in range(len(high)):
                    low[x], high[x] = row[unsigned(2 * x)], row[unsigned(2 * x + 1)]
            _filter(low, high, int64(1), analysing)
            if not analysing:
                row[-1] = low[-1]
                for x in range(len(high)):
                    row[unsigned(2 * x)], row[unsigned(2 * x + 1)] = low[x], high[x]
