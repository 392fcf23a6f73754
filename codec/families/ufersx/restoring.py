"""The restoring filters: small convolutional networks that predict the decoder's own error.

One is for grey, brightness and alpha, and is guided by a drawing of the blocks. The other is for
both components of colour, and is guided by brightness. They see samples in units of the quantiser's
step, and work on cells of 2×2 samples with 16 features each. They steer no entropy coder, so they
can use floats.
"""

from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

import numpy as np

from codec.base.picture import Array
from codec.kernels.allocation import aligned
from codec.kernels.casts import float32
from codec.kernels.jit import inline, kernel
from codec.kernels.lanes import (
    aligned_zeros,
    clamp,
    first_lanes,
    load,
    multiply_add,
    store,
    where,
    zeros,
)

FEATURES = 16
WINDOW = 6  # of the first layer, in samples
CEILING = 6.0  # of every feature
#: The filters, by how many components they restore.
NAMES = {1: "grey", 2: "colour"}
#: How many samples they need on each side of those that they restore.
HALO = 5
GROUP = 8  # cells at a time, each summed in a register of its own
SPARE = 2 * GROUP
_RING = 3  # rows of each layer that are kept


class Layers(NamedTuple):
    """Each layer is 16 biases, and then 16 weights for each of its inputs."""

    first: Array  # inputs by plane, row and column
    middle: Array  # inputs by row, column and feature
    last: Array  # by component, then feature: 4×4 samples, overlapping those of the cells around


@cache
def _layers(count: int) -> Layers:
    with (
        (files("codec.families.ufersx") / "filter.npz").open("rb") as file,
        np.load(file) as trained,
    ):
        return Layers(*(aligned(trained[f"{NAMES[count]}_{name}"]) for name in Layers._fields))


def restore(inputs: Array, step: float) -> Array:
    """The restored components.

    `inputs` is those components in steps, and then the guide. They have an even height and width,
    HALO more on each side, and SPARE columns on the right that may hold any finite numbers.
    """
    count, height, width = np.subtract(inputs.shape, (1, 2 * HALO, 2 * HALO + SPARE))
    out = np.empty((count, height, width), np.float32)
    pitch = (inputs.shape[2] // 2 + GROUP) * FEATURES
    rings = aligned_zeros((2 + count) * _RING * pitch, np.float32)
    _restore(inputs, _layers(count), rings, pitch, float32(step), out)
    return out


@kernel(_nrt=False)
def _restore(
    inputs: Array, layers: Layers, rings: Array, pitch: int, step: float, out: Array
) -> None:
    """Push each row of cells through the layers, as soon as the rows that it needs are there.

    `rings` keeps the last rows of the first layer, the middle one, and each component's patches.
    """
    cells = out.shape[2] // 2 + 1
    for row in range(out.shape[1] // 2 + 3):
        _first_layer(inputs, layers.first, row, cells + 2, rings, row % _RING * pitch)
        if row < 2:
            continue
        _middle_layer(layers.middle, row, cells, rings, pitch)
        for plane in range(len(out)):
            above, below = (
                ((2 + plane) * _RING + (row - 1) % _RING) * pitch,
                ((2 + plane) * _RING + row % _RING) * pitch,
            )
            _last_layer(layers.last, plane, cells, rings, _RING * pitch, below)
            if row > 2:
                _overlap(rings, above, below, inputs[plane], step, out[plane], 2 * (row - 3))


@inline
def _first_layer(
    inputs: Array, weights: Array, row: int, cells: int, rings: Array, to: int
) -> None:
    planes, height, stride = inputs.shape
    for x in range(0, cells, GROUP):
        sums = _biases(weights, 0)
        for plane in range(planes):
            for dy in range(WINDOW):
                at = (plane * height + 2 * row + dy) * stride + 2 * x
                sums = _gather(
                    sums, inputs, at, 2, weights, 1 + (plane * WINDOW + dy) * WINDOW, WINDOW
                )
        _put(sums, rings, to + x * FEATURES, 0.0, CEILING)


@inline
def _middle_layer(weights: Array, row: int, cells: int, rings: Array, pitch: int) -> None:
    for x in range(0, cells * FEATURES, GROUP * FEATURES):
        sums = _biases(weights, 0)
        for dy in range(3):
            at = (row + 1 + dy) % _RING * pitch + x
            sums = _gather(sums, rings, at, FEATURES, weights, 1 + dy * 3 * FEATURES, 3 * FEATURES)
        _put(sums, rings, _RING * pitch + x, 0.0, CEILING)


@inline
def _last_layer(weights: Array, plane: int, cells: int, rings: Array, source: int, to: int) -> None:
    first = plane * (1 + FEATURES)
    for x in range(0, cells * FEATURES, GROUP * FEATURES):
        sums = _gather(
            _biases(weights, first), rings, source + x, FEATURES, weights, first + 1, FEATURES
        )
        _put(sums, rings, to + x, -1.0, 1.0)


@inline
def _biases(weights: Array, row: int) -> tuple[Any, ...]:
    bias = load(weights, row * FEATURES, FEATURES)
    return bias, bias, bias, bias, bias, bias, bias, bias


@inline
def _gather(
    sums: tuple[Any, ...], values: Array, at: int, step: int, weights: Array, row: int, count: int
) -> tuple[Any, ...]:
    """Add `count` values times their weights to eight cells, whose values are `step` apart."""
    a, b, c, d, e, f, g, h = sums
    for k in range(count):
        weight = load(weights, (row + k) * FEATURES, FEATURES)
        a = multiply_add(load(values, at + k, 1), weight, a)
        b = multiply_add(load(values, at + k + step, 1), weight, b)
        c = multiply_add(load(values, at + k + 2 * step, 1), weight, c)
        d = multiply_add(load(values, at + k + 3 * step, 1), weight, d)
        e = multiply_add(load(values, at + k + 4 * step, 1), weight, e)
        f = multiply_add(load(values, at + k + 5 * step, 1), weight, f)
        g = multiply_add(load(values, at + k + 6 * step, 1), weight, g)
        h = multiply_add(load(values, at + k + 7 * step, 1), weight, h)
    return a, b, c, d, e, f, g, h


@inline
def _put(sums: tuple[Any, ...], rings: Array, at: int, low: float, high: float) -> None:
    for cell, summed in enumerate(sums):
        store(rings, at + cell * FEATURES, clamp(summed, low, high))


@inline
def _overlap(
    rings: Array, above: int, below: int, samples: Array, step: float, out: Array, y: int
) -> None:
    """Add to two rows of samples the quarters of the four patches that cover each 2×2 of them."""
    for x in range(out.shape[1] // 2):
        for dy in range(2):
            upper, lower = above + x * FEATURES + 4 * (dy + 2), below + x * FEATURES + 4 * dy
            error = load(rings, upper + 2, 2) + load(rings, upper + FEATURES, 2)
            error = error + load(rings, lower + 2, 2) + load(rings, lower + FEATURES, 2)
            plain = load(samples, (HALO + y + dy) * samples.shape[1] + HALO + 2 * x, 2)
            store(out, (y + dy) * out.shape[1] + 2 * x, (plain + error) * step)


@kernel(_nrt=False)
def draw_blocks(leaves: Array, left: int, top: int, drawing: Array) -> None:
    """Shade each block by its area, and mark its first row and column, from (left, top) on."""
    height, stride = drawing.shape
    width = stride - SPARE
    for leaf in leaves:
        x, y, shade = leaf.x - left, leaf.y - top, float32((leaf.log_w + leaf.log_h - 4) / 8)
        first, end = max(x, 0), min(x + (1 << leaf.log_w), width)
        for row in range(max(y, 0), min(y + (1 << leaf.log_h), height)):
            level = zeros(FEATURES, np.float32) + (shade - (row == y))
            for at in range(row * stride + first, row * stride + end, FEATURES):
                inside = first_lanes(row * stride + end - at, FEATURES)
                store(drawing, at, where(inside, level, load(drawing, at, FEATURES)))
            if x == first < end:
                drawing[row, x] = shade - 1
