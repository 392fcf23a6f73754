"""Learn from a small sample how a large picture's size will go along a dial.

The sample is a mosaic of an eighth of the picture's tiles, from the flattest to the busiest. On
photographs its rate comes within about 5 % of the whole's, which is one step of AVIF's dial.
"""

import math
from collections.abc import Callable

import numpy as np

from codec.base.picture import Picture
from codec.families.standard.search import Aim

#: A smaller picture is quickly coded whole.
LEAST_PIXELS = 2**18
_TILE, _SHARE, _MOST_TILES = 64, 1 / 8, 256
_HEADER_BYTES = 200
_SEAMS = 1.06  # the edges between tiles cost about so much
_NEAR = 0.15  # in log size; the usual slope can be trusted so far


def mosaic_of(picture: Picture) -> Picture | None:
    rows, columns = picture.height // _TILE, picture.width // _TILE
    if rows * columns * _TILE**2 < LEAST_PIXELS:
        return None
    whole = np.atleast_3d(picture.pixels)[: rows * _TILE, : columns * _TILE]
    tiles = whole.reshape(rows, _TILE, columns, _TILE, -1).swapaxes(1, 2)
    lines = tiles[:, :, ::8, :, int(picture.channels >= 3)].astype(np.int32)
    by_activity = np.argsort(np.abs(np.diff(lines)).sum(axis=(2, 3)), axis=None, kind="stable")
    count = min(int(rows * columns * _SHARE), _MOST_TILES)
    across = math.isqrt(count)
    count -= count % across
    chosen = by_activity[(2 * np.arange(count) + 1) * len(by_activity) // (2 * count)]
    laid = tiles[chosen // columns, chosen % columns].reshape(-1, across, *tiles.shape[2:])
    return Picture(laid.swapaxes(1, 2).reshape(-1, across * _TILE, whole.shape[2]), picture.depth)


def scaled_up(nbytes: int, mosaic: Picture, picture: Picture) -> float:
    """From the size of the mosaic's file to that of the picture's."""
    ratio = picture.width * picture.height / (mosaic.width * mosaic.height) / _SEAMS
    return max(nbytes - _HEADER_BYTES, 1) * ratio + _HEADER_BYTES + len(picture.profile or b"")


def calibrated(aim: Aim, estimate_at: Callable[[int], float]) -> Aim:
    """With its usual values moved through one or two estimates near the goal."""
    first = aim.guess({})
    known = {first: estimate_at(first)}
    near, slope = aim.guess(known), 1.0
    if near == first or abs(known[first] - aim.high) < _NEAR:
        near = first
    else:
        known[near] = estimate_at(near)
        slope = (known[near] - known[first]) / (aim.usual[near] - aim.usual[first])
    slope = min(max(slope, 0.5), 2)
    return aim._replace(usual=known[near] + slope * (aim.usual - aim.usual[near]))
