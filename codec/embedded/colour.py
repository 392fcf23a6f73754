"""Between pixels and the centred, decorrelated components that the transforms work on.

Red, green and blue go through a three-point DCT, which is orthonormal, so an error costs the same
in every component. Grey and alpha stay as they are.
"""

import numpy as np

from codec.embedded.memory import prefetch
from codec.jit import inline, kernel
from codec.lanes import CACHE_LINE, unsigned
from codec.picture import Array, Picture

_BY_ROOT_2, _BY_ROOT_3, _BY_ROOT_6 = (np.float32(n**-0.5) for n in (2, 3, 6))
_ZERO, _HALF = np.float32(0), np.float32(0.5)


def gain(depth: int) -> int:
    """Shallow samples are scaled up to 8 bits, lest rounding the coefficients swamp them."""
    return 1 << max(8 - depth, 0)


def samples_of(picture: Picture) -> Array:
    """The pixels as `split` takes them: integers, (H, W, channels), and always read-only."""
    pixels = picture.pixels.view(np.uint8) if picture.depth == 1 else picture.pixels
    samples = pixels.reshape(picture.height, picture.width, picture.channels)
    samples.flags.writeable = False
    return samples


def split(samples: Array, depth: int, top: int, left: int, patch: Array) -> None:
    """Fill `patch`, float32 (channels, h, w), from (top, left) on. The picture's edges repeat."""
    rows = samples.reshape(len(samples), -1)
    _split(rows, top, left, np.float32(1 << (depth - 1)), np.float32(gain(depth)), patch)


def merge(patch: Array, top: int, left: int, scale: float, depth: int, samples: Array) -> None:
    """Write `patch` times `scale` at (top, left) of `samples`, leaving out what overhangs."""
    levels = np.float32(scale / gain(depth)), np.float32(1 << (depth - 1)), np.float32(2**depth - 1)
    _merge(patch, top, left, levels, samples.reshape(len(samples), -1))


# The row functions are given `step`, the channel count, as a constant wherever speed counts:
# only then can LLVM vectorise the interleaved accesses.


@inline
def _split_plain(row: Array, step: int, middle: float, scale: float, out: Array) -> None:
    for x in range(len(out)):
        out[x] = (np.float32(row[unsigned(step * x)]) - middle) * scale


@inline
def _split_rgb(
    row: Array, step: int, middle: float, scale: float, out: tuple[Array, Array, Array]
) -> None:
    luma, orange, purple = out
    for x in range(len(luma)):
        red = (np.float32(row[unsigned(step * x)]) - middle) * scale
        green = (np.float32(row[unsigned(step * x + 1)]) - middle) * scale
        blue = (np.float32(row[unsigned(step * x + 2)]) - middle) * scale
        luma[x] = (red + blue + green) * _BY_ROOT_3
        orange[x] = (red - blue) * _BY_ROOT_2
        purple[x] = (red + blue - green - green) * _BY_ROOT_6


@kernel(_nrt=False)
def _split(rows: Array, top: int, left: int, middle: float, scale: float, patch: Array) -> None:
    channels, height, width = patch.shape
    count = min(width, rows.shape[1] // channels - left)
    for y in range(height):
        row = rows[min(top + y, len(rows) - 1), left * channels :]
        for at in range(left * channels, (left + count) * channels, CACHE_LINE // rows.itemsize):
            prefetch(rows, (top + y + 2) * rows.shape[1] + at)
        if channels == 1:
            _split_plain(row, 1, middle, scale, patch[0, y, :count])
        elif channels == 2:
            _split_plain(row, channels, middle, scale, patch[0, y, :count])
        else:
            out = patch[0, y, :count], patch[1, y, :count], patch[2, y, :count]
            if channels == 3:
                _split_rgb(row, 3, middle, scale, out)
            else:
                _split_rgb(row, 4, middle, scale, out)
        if channels % 2 == 0:
            _split_plain(row[channels - 1 :], channels, middle, scale, patch[-1, y, :count])
        for channel in range(channels):
            for x in range(count, width):
                patch[channel, y, x] = patch[channel, y, count - 1]


@inline
def _to_sample(value: float, levels: tuple[float, float, float]) -> np.int32:
    scale, middle, peak = levels
    return np.int32(min(max(value * scale + middle, _ZERO), peak) + _HALF)


@inline
def _merge_plain(values: Array, levels: tuple[float, float, float], step: int, row: Array) -> None:
    for x in range(len(values)):
        row[unsigned(step * x)] = _to_sample(values[x], levels)


@inline
def _merge_rgb(
    values: tuple[Array, Array, Array], levels: tuple[float, float, float], step: int, row: Array
) -> None:
    for x in range(len(values[0])):
        luma = values[0][x] * _BY_ROOT_3
        orange = values[1][x] * _BY_ROOT_2
        purple = values[2][x] * _BY_ROOT_6
        row[unsigned(step * x)] = _to_sample(luma + purple + orange, levels)
        row[unsigned(step * x + 1)] = _to_sample(luma - purple - purple, levels)
        row[unsigned(step * x + 2)] = _to_sample(luma + purple - orange, levels)


@kernel(_nrt=False)
def _merge(
    patch: Array, top: int, left: int, levels: tuple[float, float, float], rows: Array
) -> None:
    channels, height, width = patch.shape
    start, stop = max(-left, 0), min(width, rows.shape[1] // channels - left)
    for y in range(max(-top, 0), min(height, len(rows) - top)):
        row = rows[top + y, (left + start) * channels :]
        if channels == 1:
            _merge_plain(patch[0, y, start:stop], levels, 1, row)
        elif channels == 2:
            _merge_plain(patch[0, y, start:stop], levels, channels, row)
        else:
            values = patch[0, y, start:stop], patch[1, y, start:stop], patch[2, y, start:stop]
            if channels == 3:
                _merge_rgb(values, levels, 3, row)
            else:
                _merge_rgb(values, levels, 4, row)
        if channels % 2 == 0:
            _merge_plain(patch[-1, y, start:stop], levels, channels, row[channels - 1 :])
