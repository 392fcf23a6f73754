"""Between pixels and the centred, decorrelated components that the transforms work on.

Red, green and blue go through a three-point DCT, which is orthonormal, so an error costs the same
in every component. Grey and alpha stay as they are.
"""

from functools import cache
from typing import Any, TypeAlias

import numpy as np

from codec.base.picture import Array, Picture
from codec.kernels.jit import inline, kernel
from codec.kernels.lanes import clamp, load, store
from codec.kernels.shuffles import load_channels, store_channels

_BY_ROOT_2, _BY_ROOT_3, _BY_ROOT_6 = (np.float32(n**-0.5) for n in (2, 3, 6))
#: Pixels worked on at once; those left at the end of a row go one by one.
_RUN = 16

_Shape: TypeAlias = tuple[int, ...]
#: A factor, the middle of the samples' range, and their peak.
_Levels: TypeAlias = tuple[np.float32, np.float32, np.float32]
#: The flat patch, the index of a pixel's first component, and the step to its next one.
_Place: TypeAlias = tuple[Array, int, int]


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


@cache
def _levels(scale: float, depth: int) -> _Levels:
    return np.float32(scale), np.float32(1 << (depth - 1)), np.float32((1 << depth) - 1)


@inline
def _to_value(sample: Any, levels: _Levels) -> Any:
    scale, middle, _ = levels
    return (sample - middle) * scale


@inline
def _split_run(
    samples: Array, source: int, channels: int, place: _Place, levels: _Levels, count: int
) -> None:
    """`count`, a constant, is the number of pixels."""
    values, at, plane = place
    if channels == 1:
        store(values, at, _to_value(load_channels(samples, source, 1, count)[0], levels))
        return
    if channels == 2:
        grey, alpha = load_channels(samples, source, 2, count)
        store(values, at, _to_value(grey, levels))
        store(values, at + plane, _to_value(alpha, levels))
        return
    if channels == 3:
        red, green, blue = load_channels(samples, source, 3, count)
    else:
        red, green, blue, alpha = load_channels(samples, source, 4, count)
        store(values, at + 3 * plane, _to_value(alpha, levels))
    red, green, blue = _to_value(red, levels), _to_value(green, levels), _to_value(blue, levels)
    store(values, at, (red + blue + green) * _BY_ROOT_3)
    store(values, at + plane, (red - blue) * _BY_ROOT_2)
    store(values, at + 2 * plane, (red + blue - green - green) * _BY_ROOT_6)


@kernel(_nrt=False)
def _split(
    samples: Array, size: _Shape, top: int, left: int, levels: _Levels, values: Array, patch: _Shape
) -> None:
    channels, height, width = patch
    count, plane = min(width, size[1] - left), height * width
    for y in range(height):
        x, first = 0, min(top + y, size[0] - 1) * size[1] + left
        while x + _RUN <= count:
            place = values, y * width + x, plane
            _split_run(samples, (first + x) * channels, channels, place, levels, _RUN)
            x += _RUN
        while x < width:
            place = values, y * width + x, plane
            _split_run(samples, (first + min(x, count - 1)) * channels, channels, place, levels, 1)
            x += 1


@inline
def _to_sample(value: Any, levels: _Levels) -> Any:
    scale, middle, peak = levels
    return clamp(value * scale + middle, 0, peak) + 0.5


@inline
def _merge_run(
    samples: Array, target: int, channels: int, place: _Place, levels: _Levels, count: int
) -> None:
    values, at, plane = place
    first, last = load(values, at, count), load(values, at + (channels - 1) * plane, count)
    if channels == 1:
        store_channels(samples, target, (_to_sample(first, levels),))
    elif channels == 2:
        store_channels(samples, target, (_to_sample(first, levels), _to_sample(last, levels)))
    else:
        luma = first * _BY_ROOT_3
        orange = load(values, at + plane, count) * _BY_ROOT_2
        purple = load(values, at + 2 * plane, count) * _BY_ROOT_6
        red = _to_sample(luma + purple + orange, levels)
        green = _to_sample(luma - purple - purple, levels)
        blue = _to_sample(luma + purple - orange, levels)
        if channels == 3:
            store_channels(samples, target, (red, green, blue))
        else:
            store_channels(samples, target, (red, green, blue, _to_sample(last, levels)))


@kernel(_nrt=False)
def _merge(
    samples: Array, size: _Shape, top: int, left: int, levels: _Levels, values: Array, patch: _Shape
) -> None:
    channels, height, width = patch
    end, plane = min(width, size[1] - left), height * width
    for y in range(max(-top, 0), min(height, size[0] - top)):
        x, first = max(-left, 0), (top + y) * size[1] + left
        while x + _RUN <= end:
            place = values, y * width + x, plane
            _merge_run(samples, (first + x) * channels, channels, place, levels, _RUN)
            x += _RUN
        while x < end:
            place = values, y * width + x, plane
            _merge_run(samples, (first + x) * channels, channels, place, levels, 1)
            x += 1
