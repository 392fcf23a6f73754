"""One level of the biorthogonal 9/7 wavelet, by lifting, with its edges mirrored.

It is scaled to be nearly orthonormal. A signal of one sample passes through as it is. Arrays are
float32 (channels, h, w), and subbands come in the order LL, HL, LH, HH.
"""

from typing import TypeAlias

import numpy as np

from codec.base.picture import Array
from codec.kernels.casts import int64
from codec.kernels.jit import inline, kernel
from codec.kernels.lanes import load, store, unsigned

Subbands: TypeAlias = tuple[Array, Array, Array, Array]

#: An output sample depends on this many samples of the interleaved subbands to either side.
REACH = 4
#: Samples worked on at once. LLVM would find its own vectors, but takes seconds to.
_RUN = 8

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
    whole = len(values) & -_RUN
    for at in range(0, whole, _RUN):
        store(values, at, load(values, at, _RUN) * factor)
    for at in range(len(values) - whole):
        values[unsigned(whole + at)] *= factor


@inline
def _lift(target: Array, source: Array, lag: int, stride: int, weight: float) -> None:
    """Add to each sample its two neighbours in the other half, which start `lag` before it.

    Neighbours are `stride` apart, so this filters a row or all the columns of a flat array.
    """
    at, stop = 0, min(len(target), len(source) - stride + lag)
    while at < len(target):
        if at >= lag and at + _RUN <= stop:
            while at + _RUN <= stop:
                pairs = load(source, at - lag, _RUN) + load(source, at - lag + stride, _RUN)
                store(target, at, load(target, at, _RUN) + pairs * weight)
                at += _RUN
        else:
            before = at - lag if at >= lag else at
            after = before + stride if at >= lag and at < stop else before
            target[unsigned(at)] += weight * (source[unsigned(before)] + source[unsigned(after)])
            at += 1


@inline
def _filter(low: Array, high: Array, stride: int, analysing: bool) -> None:
    """The four steps and the scaling, or their inverses in reverse."""
    turn = 0
    while turn < 5 and len(high):
        step, turn = turn if analysing else 4 - turn, turn + 1
        if step == 4:
            _scale(low, _GAIN if analysing else _LOSS)
            _scale(high, _LOSS if analysing else _GAIN)
        else:
            target, source, lag = (low, high, stride) if step & 1 else (high, low, 0)
            _lift(target, source, lag, stride, _STEPS[step] if analysing else -_STEPS[step])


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
