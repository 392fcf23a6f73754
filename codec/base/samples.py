"""Whole pictures through NumPy, with small temporaries and without keeping the GIL."""

from collections.abc import Callable

import numpy as np

from codec.base.picture import Array, dtype_for

_BAND_PIXELS = 2**16


def by_bands(function: Callable[[Array], Array], pixels: Array) -> Array:
    """Apply `function` to a few rows at a time.

    Its temporaries then stay in the cache, and other threads get their turn in between.
    """
    rows = max(1, _BAND_PIXELS // max(1, pixels.shape[1]))
    first = function(pixels[:rows])
    result = np.empty((len(pixels), *first.shape[1:]), first.dtype)
    result[:rows] = first
    for top in range(rows, len(pixels), rows):
        result[top : top + rows] = function(pixels[top : top + rows])
    return result


def contiguous(view: Array) -> Array:
    """A copy made channel by channel, as NumPy is slow over an innermost axis of three."""
    if view.ndim == 2:
        return np.ascontiguousarray(view)
    return by_bands(lambda band: np.stack(list(np.moveaxis(band, 2, 0)), 2), view)


def look_up(table: Array, indices: Array) -> Array:
    return by_bands(lambda band: table.take(band, axis=0, mode="clip"), indices)


def rescaled(samples: Array, peak: int, depth: int) -> Array:
    """Spread samples from 0 to `peak` over the whole range of `depth` bits."""
    levels = np.rint(np.arange(peak + 1) * ((1 << depth) - 1) / peak)
    return look_up(levels.astype(dtype_for(depth)), samples)
