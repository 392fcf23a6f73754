"""Structural similarity.

Pictures are compared tile by tile in NumPy: nothing is compiled, memory stays at a few megabytes,
and no step holds the GIL for long.
"""

import math
from collections.abc import Iterator

import numpy as np

from codec.base.job import Job, Progress
from codec.base.picture import Array, Picture
from codec.measures.pairs import comparable

_WINDOW = 7
_K1, _K2 = 0.01, 0.03
_TILE_SAMPLES = 1 << 16  # small enough for the cache, large enough to hide NumPy's overhead
_TILE_WIDTH = 384


def ssim(a: Picture | Array, b: Picture | Array, progress: Progress | None = None) -> float:
    """Mean structural similarity over all channels. Exactly 1 only if identical.

    This is scikit-image's default: every whole 7×7 window, unweighted, with sample covariances.
    On a side shorter than 7 pixels the window shrinks to fit.
    """
    a, b = comparable(a, b)
    window = (min(_WINDOW, a.height), min(_WINDOW, a.width))
    tiles = list(_overlapping_tiles(a, window))
    summer = _SsimTiles(a, window, a.pixels[tiles[0]].size)
    job, loss = Job(progress), 0.0
    for done, tile in enumerate(tiles, 1):
        loss += summer.loss(a.pixels[tile], b.pixels[tile])
        job.report(done / len(tiles))
    if loss == 0:
        return 1.0
    count = (a.height - window[0] + 1) * (a.width - window[1] + 1) * a.channels
    return min(1 - loss / count, math.nextafter(1, 0))


def score(original: Picture, other: Picture, job: Job) -> float:
    return ssim(original, other, job.report)


def _wide_type(picture: Picture) -> type:
    """An integer that holds (49 × 2 × peak)², the largest number that SSIM meets."""
    return np.int32 if picture.depth <= 8 else np.int64


def _overlapping_tiles(picture: Picture, window: tuple[int, int]) -> Iterator[tuple[slice, slice]]:
    """Tiles such that each position of the window lies in exactly one."""
    across = min(picture.width, _TILE_WIDTH // picture.channels)
    down = _TILE_SAMPLES // 2 // (across * picture.channels)
    for y in range(0, picture.height - window[0] + 1, down):
        for x in range(0, picture.width - window[1] + 1, across):
            yield slice(y, y + down + window[0] - 1), slice(x, x + across + window[1] - 1)


class _SsimTiles:
    """Sums 1 − SSIM over tiles, in buffers that it keeps: fresh pages cost more than the sums.

    In terms of a + b and a − b, each of SSIM's two factors is 1 − 2d / (s + d + c), with s and d
    the squared means for luminance and the variances for structure. Nothing cancels in this form.
    """

    def __init__(self, kind: Picture, window: tuple[int, int], samples: int) -> None:
        self._window, self._channels = window, kind.channels
        self._area = n = window[0] * window[1]
        c1 = 2 * n * n * (_K1 * kind.peak) ** 2
        c2 = 2 * n * max(n - 1, 1) * (_K2 * kind.peak) ** 2
        self._constants = np.array([[c1], [c2]], np.float32)
        self._integers: Array = np.empty((2, 4 * samples), _wide_type(kind))
        self._floats = np.empty(4 * samples, np.float32)

    def loss(self, a: Array, b: Array) -> float:
        terms = self._floats[: 4 * a.size].reshape(2, 2, -1)
        terms[...] = self._moments(a, b)
        s, d = terms[:, 0], terms[:, 1]
        s += d
        s += self._constants
        with np.errstate(all="ignore"):  # windows that leave the tile hold nonsense
            luminance, structure = np.divide(d, s, out=d)
            loss = np.subtract(0.5, luminance, out=s[0])  # a quarter of 1 − (1 − 2l)(1 − 2s)
            loss *= structure
            loss += np.multiply(luminance, 0.5, out=luminance)
        rows, columns = a.shape[0] - self._window[0] + 1, a.shape[1] - self._window[1] + 1
        return 4 * float(loss.reshape(a.shape)[:rows, :columns].sum(dtype=np.float64))

    def _moments(self, a: Array, b: Array) -> Array:
        """(Σv)² and nΣv² − (Σv)² of the window at each sample, for v = a + b and v = a − b."""
        maps, spare = self._integers[:, : 4 * a.size]
        values, squares = maps.reshape(2, 2, *a.shape)
        np.add(a, b, out=values[0], dtype=maps.dtype)
        np.subtract(a, b, out=values[1], dtype=maps.dtype)
        np.square(values, out=squares)
        _add_runs(maps, self._window[0], a[0].size, out=spare)
        _add_runs(spare, self._window[1], self._channels, out=maps)
        np.square(values, out=values)
        squares *= self._area
        squares -= values
        return maps.reshape(2, 2, -1)


def _add_runs(values: Array, length: int, step: int, out: Array) -> None:
    """Sum `length` values that lie `step` apart. Runs that leave the tile give unused sums."""
    out[:] = values
    for shift in range(step, length * step, step):
        out[:-shift] += values[shift:]
