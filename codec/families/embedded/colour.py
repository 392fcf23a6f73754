"""Between pixels and the centred, decorrelated components that the transforms work on.

Red, green and blue go through a three-point DCT, which is orthonormal, so an error costs the same
in every component. Grey and alpha stay as they are.
"""

from typing import TypeAlias

import numpy as np

from codec.base.picture import Array, Picture
from codec.kernels.jit import inline, kernel
from codec.kernels.lanes import CACHE_LINE, unsigned
from codec.kernels.memory import prefetch

_BY_ROOT_2, _BY_ROOT_3, _BY_ROOT_6 = (np.float32(n**-0.5) for n in (2, 3, 6))
_ZERO, _HALF = np.float32(0), np.float32(0.5)

_Shape: TypeAlias = tuple[int, ...]
#: A factor, the middle of the samples' range, and their peak.
_Levels: TypeAlias = tuple[np.float32, np.float32, np.float32]
#: The flat samples and the flat patch, each with the index at which a row begins.
_Row: TypeAlias = tuple[Array, int, Array, int]


def samples_of(picture: Picture) -> Array:
    """The pixels as `split` takes them: integers, (H, W, channels), and always read-only."""
    pixels = picture.pixels.view(np.uint8) if picture.depth == 1 else picture.pixels
    samples = pixels.reshape(picture.height, picture.width, picture.channels)
    samples.flags.writeable = False
    return samples


def split(samples: Array, depth: int, top: int, left: int, patch: Array) -> None:
    """Fill `patch`, float32 (channels, h, w), from (top, left) on. The picture's edges repeat."""
    levels = _levels(_gain(depth), depth)
    _split(samples.ravel(), samples.shape, top, left, levels, patch.ravel(), patch.shape)


def merge(patch: Array, top: int, left: int, scale: float, depth: int, samples: Array) -> None:
    """Write `patch` times `scale` at (top, left) of `samples`, leaving out what overhangs."""
    levels = _levels(scale / _gain(depth), depth)
    _merge(samples.ravel(), samples.shape, top, left, levels, patch.ravel(), patch.shape)


def _gain(depth: int) -> int:
    """Shallow samples are scaled up to 8 bits, lest rounding the coefficients swamp them."""
    return 1 << max(8 - depth, 0)


def _levels(scale: float, depth: int) -> _Levels:
    return np.float32(scale), np.float32(1 << (depth - 1)), np.float32((1 << depth) - 1)


# The row functions are given `step`, the channel count, as a constant wherever speed counts:
# only then can LLVM vectorise the interleaved accesses.


@inline
def _to_value(sample: int, levels: _Levels) -> np.float32:
    scale, middle, _ = levels
    return (np.float32(sample) - middle) * scale


@inline
def _split_plain(row: _Row, step: int, count: int, levels: _Levels) -> None:
    samples, source, values, target = row
    for x in range(count):
        values[unsigned(target + x)] = _to_value(samples[unsigned(source + step * x)], levels)


@inline
def _split_rgb(row: _Row, step: int, count: int, levels: _Levels, plane: int) -> None:
    samples, source, values, target = row
    for x in range(count):
        red = _to_value(samples[unsigned(source + step * x)], levels)
        green = _to_value(samples[unsigned(source + step * x + 1)], levels)
        blue = _to_value(samples[unsigned(source + step * x + 2)], levels)
        values[unsigned(target + x)] = (red + blue + green) * _BY_ROOT_3
        values[unsigned(target + x + plane)] = (red - blue) * _BY_ROOT_2
        values[unsigned(target + x + 2 * plane)] = (red + blue - green - green) * _BY_ROOT_6


@kernel(_nrt=False)
def _split(
    samples: Array, size: _Shape, top: int, left: int, levels: _Levels, values: Array, patch: _Shape
) -> None:
    channels, height, width = patch
    count, plane = min(width, size[1] - left), height * width
    for y in range(height):
        source, target = (min(top + y, size[0] - 1) * size[1] + left) * channels, y * width
        for at in range(source, source + count * channels, CACHE_LINE // samples.itemsize):
            prefetch(samples, at + 2 * size[1] * channels)
        if channels == 1:
            _split_plain((samples, source, values, target), 1, count, levels)
        elif channels == 3:
            _split_rgb((samples, source, values, target), 3, count, levels, plane)
        elif channels == 4:
            _split_rgb((samples, source, values, target), 4, count, levels, plane)
        for channel in range(channels):
            start = target + channel * plane
            if channels == 2 or channel == 3:
                _split_plain((samples, source + channel, values, start), channels, count, levels)
            for x in range(count, width):
                values[unsigned(start + x)] = values[unsigned(start + count - 1)]


@inline
def _to_sample(value: float, levels: _Levels) -> np.int32:
    scale, middle, peak = levels
    sample = value * scale + middle
    sample = sample if sample > _ZERO else _ZERO
    return np.int32((sample if sample < peak else peak) + _HALF)


@inline
def _merge_plain(row: _Row, step: int, count: int, levels: _Levels) -> None:
    samples, target, values, source = row
    for x in range(count):
        samples[unsigned(target + step * x)] = _to_sample(values[unsigned(source + x)], levels)


@inline
def _merge_rgb(row: _Row, step: int, count: int, levels: _Levels, plane: int) -> None:
    samples, target, values, source = row
    for x in range(count):
        luma = values[unsigned(source + x)] * _BY_ROOT_3
        orange = values[unsigned(source + x + plane)] * _BY_ROOT_2
        purple = values[unsigned(source + x + 2 * plane)] * _BY_ROOT_6
        samples[unsigned(target + step * x)] = _to_sample(luma + purple + orange, levels)
        samples[unsigned(target + step * x + 1)] = _to_sample(luma - purple - purple, levels)
        samples[unsigned(target + step * x + 2)] = _to_sample(luma + purple - orange, levels)


@kernel(_nrt=False)
def _merge(
    samples: Array, size: _Shape, top: int, left: int, levels: _Levels, values: Array, patch: _Shape
) -> None:
    channels, height, width = patch
    first = max(-left, 0)
    count, plane = min(width, size[1] - left) - first, height * width
    for y in range(max(-top, 0), min(height, size[0] - top)):
        target, source = ((top + y) * size[1] + left + first) * channels, y * width + first
        if channels == 1:
            _merge_plain((samples, target, values, source), 1, count, levels)
        elif channels == 3:
            _merge_rgb((samples, target, values, source), 3, count, levels, plane)
        elif channels == 4:
            _merge_rgb((samples, target, values, source), 4, count, levels, plane)
        for channel in range(channels):
            if channels == 2 or channel == 3:
                start = source + channel * plane
                _merge_plain((samples, target + channel, values, start), channels, count, levels)
