"""Bjøntegaard's delta rate: one number for the gap between two rate–distortion curves."""

import math
from collections.abc import Iterable

import numpy as np

from codec.base.errors import CodecError
from codec.base.picture import Array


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
