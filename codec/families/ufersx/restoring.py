"""The restoring filters: small convolutional networks that predict the decoder's own error.

One is for grey, brightness and alpha, and is guided by a drawing of the blocks. The other is for
both components of colour, and is guided by brightness. They see samples in units of the quantiser's
step, and work on cells of 2×2 samples. They steer no entropy coder, so they may use floats.
"""

from functools import cache
from math import isqrt
from typing import Any, NamedTuple

import numpy as np

from codec.base.picture import Array
from codec.families.ufersx.tunings import Tuning, trained
from codec.kernels.allocation import aligned
from codec.kernels.casts import int64
from codec.kernels.jit import inline, kernel
from codec.kernels.lanes import aligned_zeros, clamp, convert, load, store
from codec.kernels.products import add_weighted, load_weights

CEILING = 6.0  # of every feature
#: The filters, by how many components they restore.
NAMES = {1: "grey", 2: "colour"}
_FEATURES = 16  # are worked out together
_PATCH = 16  # the last layer's outputs for a component: 4×4 samples, overlapping those around
_GROUP = 8  # cells at a time, each summed in a register of its own
SPARE = 2 * _GROUP
_RING = 3  # rows of each layer that are kept
_LAYER = np.dtype([(name, "i8") for name in ("side", "features", "start", "first_bias")])
#: Where the later layers work in whole numbers, features and weights have so many fraction bits.
FEATURE_BITS, WEIGHT_BITS = 12, 11


class Filter(NamedTuple):
    """Weights are listed by layer, then by each 16 features, then by input.

    The first layer's inputs are samples, by plane, row and column. Those of the later ones are
    features, by row, column and feature; whole numbers come in pairs, as `add_weighted` takes them.
    """

    layers: Array
    first_biases: Array
    first_weights: Array
    biases: Array
    weights: Array
    feature_unit: float  # what stands for 1
    weight_unit: float
    halo: int  # how many samples it needs on each side of those that it restores


def filter_for(tuning: Tuning, count: int) -> Filter:
    name = tuning.file_name("filter")
    return _loaded(name, NAMES[count], tuning.filter_window, tuning.filters_in_integers)


@cache
def _loaded(file: str, name: str, window: int, in_integers: bool) -> Filter:
    """Each matrix of the file has a row of biases, and then a row for each input."""
    first, middle, last = (trained(file)[f"{name}_{part}"] for part in ("first", "middle", "last"))
    later = [*middle.reshape(-1, *middle.shape[-2:]), np.hstack(list(last))]
    layers = np.zeros(1 + len(later), _LAYER)
    layers["side"] = [window, *(isqrt(len(m) // first.shape[1]) for m in later)]
    layers["features"] = [m.shape[1] for m in (first, *later)]
    layers["start"][2:] = np.cumsum([m[1:].size for m in later[:-1]])
    layers["first_bias"][2:] = np.cumsum(layers["features"][1:-1])
    feature_unit, weight_unit = (2.0 ** (n * in_integers) for n in (FEATURE_BITS, WEIGHT_BITS))
    biases = np.concatenate([m[0] for m in later]) * feature_unit * weight_unit
    weights = np.concatenate([_grouped(m[1:], 1 + in_integers) for m in later]) * weight_unit
    if in_integers:
        biases, weights = np.rint(biases).astype(np.int32), np.rint(weights).astype(np.int16)
    halo = window // 2 + int((layers["side"][1:] - 1).sum())
    return Filter(
        layers,
        aligned(first[0]),
        aligned(_grouped(first[1:], 1)),
        aligned(biases, biases.dtype),
        aligned(weights, weights.dtype),
        feature_unit,
        weight_unit,
        halo,
    )


def _grouped(matrix: Array, inputs_together: int) -> Array:
    shape = -1, inputs_together, matrix.shape[1] // _FEATURES, _FEATURES
    return matrix.reshape(shape).transpose(2, 0, 3, 1).ravel()


def restore(network: Filter, inputs: Array, margin: int, steps: Array) -> Array:
    """The restored components.

    `inputs` is those components in their `steps`, and then the guides. They have an even height and
    width, `margin` more on each side, and SPARE columns on the right that hold any finite numbers.
    """
    height, width = inputs.shape[1] - 2 * margin, inputs.shape[2] - 2 * margin - SPARE
    out = np.empty((len(steps), height, width), np.float32)
    pitch = (inputs.shape[2] // 2 + _GROUP) * int(network.layers["features"].max())
    rings = aligned_zeros(len(network.layers) * _RING * pitch, network.weights.dtype)
    patches = aligned_zeros(2 * pitch, np.float32).reshape(2, pitch)
    _restore(network, inputs, margin, rings, patches, steps, out)
    return out


@kernel(_nrt=False)
def _restore(
    network: Filter,
    inputs: Array,
    margin: int,
    rings: Array,
    patches: Array,
    steps: Array,
    out: Array,
) -> None:
    """Push each row of cells through the layers, as soon as the rows that it needs are there.

    `rings` keeps the last rows of each layer, and `patches` the last two of the last layer.
    """
    layers, skipped, pitch = network.layers, margin - network.halo, patches.shape[1]
    lag, last = network.halo - layers[0].side // 2, len(layers) - 1
    for newest in range(out.shape[1] // 2 + 1 + lag):
        row, cells = newest, out.shape[2] // 2 + 1 + lag
        corner = (skipped + 2 * row) * inputs.shape[2] + skipped
        _first_layer(network, inputs, corner, cells, rings, _ring(int64(0), row, pitch))
        for number in range(1, len(layers)):
            row, cells = row + 1 - layers[number].side, cells + 1 - layers[number].side
            if row >= 0:
                _later_layer(network, number, row, cells, rings, patches)
        for plane in range(len(out) * (row > 0)):
            for dy in range(2):
                y, start = 2 * row - 2 + dy, plane * _PATCH + 4 * dy
                _overlap(
                    patches[~row & 1, start + 8 :],
                    patches[row & 1, start:],
                    layers[last].features,
                    inputs[plane, margin + y, margin:],
                    steps[plane],
                    out[plane, y],
                )


@inline
def _ring(layer: int, row: int, pitch: int) -> int:
    return (layer * _RING + row % _RING) * pitch


@inline
def _first_layer(
    network: Filter, inputs: Array, corner: int, cells: int, rings: Array, to: int
) -> None:
    planes, height, stride = inputs.shape
    side, features, unit = network.layers[0].side, network.layers[0].features, network.feature_unit
    for x in range(0, cells, _GROUP):
        weight = int64(0)
        for feature in range(0, features, _FEATURES):
            sums = _biases(network.first_biases, feature)
            for plane in range(planes):
                for dy in range(side):
                    at = corner + (plane * height + dy) * stride + 2 * x
                    sums = _gather(sums, inputs, at, 2, network.first_weights, weight, side)
                    weight += side * _FEATURES
            _put(sums, unit, 0.0, CEILING * unit, rings, to + x * features + feature, features)


@inline
def _later_layer(
    network: Filter, number: int, row: int, cells: int, rings: Array, patches: Array
) -> None:
    layer, depth = network.layers[number], network.layers[number - 1].features
    side, features, pitch = layer.side, layer.features, patches.shape[1]
    scale, unit = 1 / network.weight_unit, network.feature_unit
    for x in range(0, cells, _GROUP):
        weight = layer.start
        for feature in range(0, features, _FEATURES):
            sums, to = _biases(network.biases, layer.first_bias + feature), x * features + feature
            for dy in range(side):
                at = _ring(number - 1, row + dy, pitch) + x * depth
                sums = _gather(sums, rings, at, depth, network.weights, weight, side * depth)
                weight += side * depth * _FEATURES
            if number < len(network.layers) - 1:
                to += _ring(number, row, pitch)
                _put(sums, scale, 0.0, CEILING * unit, rings, to, features)
            else:
                _put(sums, scale / unit, -1.0, 1.0, patches[row & 1], to, features)


@inline
def _biases(biases: Array, at: int) -> tuple[Any, ...]:
    bias = load(biases, at, _FEATURES)
    return bias, bias, bias, bias, bias, bias, bias, bias


@inline
def _gather(
    sums: tuple[Any, ...], values: Array, at: int, step: int, weights: Array, first: int, count: int
) -> tuple[Any, ...]:
    """Add `count` values times their weights to eight cells, whose values are `step` apart."""
    a, b, c, d, e, f, g, h = sums
    k, stride = 0, 4 // values.itemsize
    while k < count:
        weight = load_weights(weights, first + k * _FEATURES)
        a = add_weighted(a, values, at + k, weight)
        b = add_weighted(b, values, at + k + step, weight)
        c = add_weighted(c, values, at + k + 2 * step, weight)
        d = add_weighted(d, values, at + k + 3 * step, weight)
        e = add_weighted(e, values, at + k + 4 * step, weight)
        f = add_weighted(f, values, at + k + 5 * step, weight)
        g = add_weighted(g, values, at + k + 6 * step, weight)
        h = add_weighted(h, values, at + k + 7 * step, weight)
        k += stride
    return a, b, c, d, e, f, g, h


@inline
def _put(
    sums: tuple[Any, ...], scale: float, low: float, high: float, out: Array, at: int, step: int
) -> None:
    for cell, summed in enumerate(sums):
        values = clamp(convert(summed, np.float32) * scale, low, high)
        store(out, at + cell * step, convert(values, out.dtype))


@inline
def _overlap(
    upper: Array, lower: Array, features: int, samples: Array, step: float, out: Array
) -> None:
    """Add to a row of samples their share of the four patches that cover each."""
    for x in range(len(out) // 2):
        left, right = x * features + 2, (x + 1) * features
        error = load(upper, left, 2) + load(upper, right, 2)
        error = error + load(lower, left, 2) + load(lower, right, 2)
        store(out, 2 * x, (load(samples, 2 * x, 2) + error) * step)
