"""What the restoring filters are shown besides the samples that they restore."""

import numpy as np

from codec.base.picture import Array
from codec.families.ufersx.restoring import SPARE
from codec.families.ufersx.tree import LANES
from codec.kernels.casts import float32
from codec.kernels.jit import kernel
from codec.kernels.lanes import first_lanes, load, store, unsigned, where, zeros

#: Colour is fitted to brightness in squares of this side, and from samples up to REACH beyond them.
SQUARE, REACH = 4, 8
_LEAST_VARIANCE = 0.003  # of brightness, in steps: where it has less, colour is not led by it


def shades(leaves: Array, shading: str) -> Array:
    log_areas = leaves["log_w"].astype(int) + leaves["log_h"]
    if shading == "density":
        return 2 * np.sqrt(leaves["found"] / (1 << log_areas), dtype=np.float32)
    return np.log2(leaves["boost"]) if shading == "boost" else (log_areas - 4).astype("f4") / 8


@kernel(_nrt=False)
def draw_blocks(leaves: Array, shades: Array, left: int, top: int, drawing: Array) -> None:
    """Shade each block, and mark its first row and column, from (left, top) on."""
    height, stride = drawing.shape
    width = stride - SPARE
    for number, leaf in enumerate(leaves):
        x, y, shade = leaf.x - left, leaf.y - top, shades[number]
        first, end = max(x, 0), min(x + (1 << leaf.log_w), width)
        for row in range(max(y, 0), min(y + (1 << leaf.log_h), height)):
            level = zeros(LANES, np.float32) + (shade - (row == y))
            for at in range(row * stride + first, row * stride + end, LANES):
                inside = first_lanes(row * stride + end - at, LANES)
                store(drawing, at, where(inside, level, load(drawing, at, LANES)))
            if x == first < end:
                drawing[row, x] = shade - 1


def predict_colour(colours: Array, brightness: Array, gaps: Array) -> None:
    """Fill `gaps` with how far each colour lies below a straight line through brightness.

    The line is fitted nearby, as in the guided filter of He, Sun and Tang. It carries into colour
    the fine detail that only brightness was given bits for.
    """
    light = _means(brightness)
    usual_light = _around(light)
    variance = _around(light * light) - usual_light**2 + _LEAST_VARIANCE
    for plane, gap in zip(colours, gaps, strict=True):
        colour = _means(plane)
        usual = _around(colour)
        slopes = (_around(light * colour) - usual_light * usual) / variance
        _follow(_around(slopes), _around(usual - slopes * usual_light), brightness, plane, gap)


def _means(plane: Array) -> Array:
    means = np.empty([side // SQUARE for side in plane.shape])
    _fill_means(plane, means)
    return means


def _around(values: Array) -> Array:
    """Means of 3×3. The border keeps its values: nothing within REACH of it is used."""
    means = values.copy()
    _fill_around(values, means)
    return means


@kernel(_nrt=False)
def _fill_means(plane: Array, means: Array) -> None:
    for y in range(len(means)):
        a, b, c, d = plane[4 * y], plane[4 * y + 1], plane[4 * y + 2], plane[4 * y + 3]
        for x in range(means.shape[1]):
            total = float32(0)
            for at in range(4 * x, 4 * x + 4):
                total += (a[unsigned(at)] + b[unsigned(at)]) + (c[unsigned(at)] + d[unsigned(at)])
            means[y, x] = total / 16


@kernel(_nrt=False)
def _fill_around(values: Array, means: Array) -> None:
    for y in range(len(values) - 2):
        a, b, c, out = values[y], values[y + 1], values[y + 2], means[y + 1]
        for x in range(len(out) - 2):
            left, centre = a[x] + b[x] + c[x], a[x + 1] + b[x + 1] + c[x + 1]
            out[x + 1] = (left + centre + (a[x + 2] + b[x + 2] + c[x + 2])) * (1 / 9)


@kernel(_nrt=False)
def _follow(slopes: Array, offsets: Array, brightness: Array, colour: Array, gap: Array) -> None:
    for row in range(len(slopes)):
        for column in range(slopes.shape[1]):
            slope, offset = float32(slopes[row, column]), float32(offsets[row, column])
            for y in range(SQUARE * row, SQUARE * (row + 1)):
                at = y * gap.shape[1] + SQUARE * column
                line = load(brightness, at, SQUARE) * slope + offset
                store(gap, at, line - load(colour, at, SQUARE))
