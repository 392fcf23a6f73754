"""How near a picture is to its original, and what that cost.

Pictures are compared tile by tile in NumPy: nothing is compiled, memory stays at a few megabytes,
and no step holds the GIL for long. Sums are integers, so one wrong bit in 16 always shows.
"""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from codec.base.errors import CodecError
from codec.base.job import Job, Progress
from codec.base.picture import Array, Picture, describe

_SSIM_WINDOW = 7
_SSIM_K1, _SSIM_K2 = 0.01, 0.03
_TILE_SAMPLES = 1 << 16  # small enough for the cache, large enough to hide NumPy's overhead
_TILE_WIDTH = 384


def psnr(a: Picture | Array, b: Picture | Array) -> float:
    """In dB, from one MSE over all channels and the depth's peak. Infinite only if identical."""
    a, b = _comparable(a, b)
    first, second = a.pixels.reshape(-1), b.pixels.reshape(-1)
    squared_error = 0
    for start in range(0, first.size, _TILE_SAMPLES):
        part = slice(start, start + _TILE_SAMPLES)
        difference = np.subtract(first[part], second[part], dtype=_wide_type(a))
        squared_error += int(np.square(difference, out=difference).sum(dtype=np.int64))
    if squared_error == 0:
        return math.inf
    return 10 * math.log10(a.peak**2 * first.size / squared_error)


def ssim(a: Picture | Array, b: Picture | Array, progress: Progress | None = None) -> float:
    """Mean structural similarity over all channels. Exactly 1 only if identical.

    This is scikit-image's default: every whole 7×7 window, unweighted, with sample covariances.
    On a side shorter than 7 pixels the window shrinks to fit.
    """
    a, b = _comparable(a, b)
    window = (min(_SSIM_WINDOW, a.height), min(_SSIM_WINDOW, a.width))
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


def ratio(raw_bytes: int, nbytes: int) -> float:
    """The compression ratio: 8 means 8:1."""
    return raw_bytes / nbytes


def compression_efficiency(raw_bytes: int, nbytes: int) -> float:
    """The FH paper's CE: the percentage saved, negative when the file grew."""
    return 100 * (raw_bytes - nbytes) / raw_bytes


def pcxr(decibels: float, seconds: float) -> float:
    """The UFERS paper's performance to complexity ratio, in dB a second."""
    return decibels / seconds


def bd_rate(
    anchor_points: Iterable[tuple[float, float]], test_points: Iterable[tuple[float, float]]
) -> float:
    """How many percent more bytes the test codec needs than the anchor at equal quality.

    Points are (rate, quality), in any order. This is Bjøntegaard's delta: log rate is interpolated
    over quality by monotone cubics (PCHIP), and averaged where the two curves overlap. Exact
    points, and points that a smaller file beats, are left out.
    """
    anchor, test = _rising_curve(anchor_points, "anchor"), _rising_curve(test_points, "test")
    low, high = max(anchor[0, 0], test[0, 0]), min(anchor[0, -1], test[0, -1])
    if low >= high:
        raise CodecError("BD-rate needs two curves that share a range of quality")
    area = _pchip_integral(test, low, high) - _pchip_integral(anchor, low, high)
    return 100 * math.expm1(area / (high - low))


def _comparable(a: Picture | Array, b: Picture | Array) -> tuple[Picture, Picture]:
    first, second = _at_depth_of(a, b), _at_depth_of(b, a)
    kinds = [describe(p.width, p.height, p.channels, p.depth) for p in (first, second)]
    if kinds[0] != kinds[1]:
        raise CodecError(f"cannot compare unlike pictures: {kinds[0]} against {kinds[1]}")
    return first, second


def _at_depth_of(source: Picture | Array, other: Picture | Array) -> Picture:
    """A bare array cannot say that it holds 12 bits, so it borrows the depth of a Picture."""
    if isinstance(source, Picture):
        return source
    picture = Picture(source)
    if isinstance(other, Picture) and other.pixels.dtype == picture.pixels.dtype:
        return Picture(picture.pixels, other.depth)
    return picture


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
        c1 = 2 * n * n * (_SSIM_K1 * kind.peak) ** 2
        c2 = 2 * n * max(n - 1, 1) * (_SSIM_K2 * kind.peak) ** 2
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


def _rising_curve(points: Iterable[tuple[float, float]], role: str) -> Array:
    """Two rows, quality and log rate, both strictly rising."""
    kept: list[tuple[float, float]] = []
    for rate, quality in sorted(points, key=lambda point: (point[0], -point[1])):
        if not 0 < rate < math.inf or math.isnan(quality):
            raise CodecError(f"({rate}, {quality}) is not a positive rate and a quality")
        if math.isfinite(quality) and (not kept or quality > kept[-1][0]):
            kept.append((quality, math.log(rate)))
    if len(kept) < 2:
        raise CodecError(f"BD-rate needs two or more points of rising quality on the {role} curve")
    return np.array(kept, np.float64).T


def _pchip_integral(curve: Array, low: float, high: float) -> float:
    x, y = curve
    width = np.diff(x)
    secant = np.diff(y) / width
    slope = _pchip_slopes(width, secant)
    square = (3 * secant - 2 * slope[:-1] - slope[1:]) / width
    cube = (slope[:-1] + slope[1:] - 2 * secant) / width**2
    t = np.clip(np.array([[low], [high]]) - x[:-1], 0, width)
    areas = t * (y[:-1] + t * (slope[:-1] / 2 + t * (square / 3 + t * cube / 4)))
    return float((areas[1] - areas[0]).sum())


def _pchip_slopes(width: Array, secant: Array) -> Array:
    """Fritsch and Butland's slopes at the knots of a rising curve."""
    if len(secant) == 1:
        return np.repeat(secant, 2)
    before, after = 2 * width[1:] + width[:-1], width[1:] + 2 * width[:-1]
    inner = (before + after) / (before / secant[:-1] + after / secant[1:])
    first, last = (
        secant[end] + (secant[end] - secant[near]) * width[end] / (width[end] + width[near])
        for end, near in ((0, 1), (-1, -2))
    )
    return np.array([max(first, 0), *inner, max(last, 0)])
