"""A linear prediction, fitted by weighted least squares to the pixels nearby, in integers.

Every block of columns keeps the products of the features seen in it, fading from row to row. On
entering a block, those around it are summed, and one Gauss–Seidel sweep moves the weights found
to the left and above towards the solution.
"""

from math import prod
from typing import Any

import numpy as np

from codec.base.picture import Array
from codec.families.fhx.rows import LANES, add, dot, lanes_of, record_type, scaled
from codec.kernels.casts import int32
from codec.kernels.jit import inline
from codec.kernels.lanes import aligned_zeros, convert, store, zeros
from codec.kernels.logistic import clamp

_MAX_FEATURES = 20
#: Weights have this many bits of fraction.
FRACTION = 14
#: The lane that holds what is to be predicted. Its weight is always −1.
TARGET = LANES - 1

_BLOCK_COLUMNS = 4
#: How much the blocks count, from two to the left to two to the right.
_WINDOW = (3, 6, 8, 6, 2)
_MARGIN = len(_WINDOW) // 2
#: A block has a row of products for each feature, and then this one for its last weights.
_WEIGHTS = _MAX_FEATURES

_FADING = 6  # 32nds of the products are lost with each row
_RIDGE = 8_000  # pulls weights towards 0
_DAMPING = 160_000  # keeps them where they are when there is little to go by
_MAX_WEIGHT = 8 << FRACTION
_MAX_SCALED = 1400  # keeps the sums of products within 32 bits

FIT = record_type(
    ("products", "i4", (_MAX_FEATURES, LANES)),
    ("slopes", "i8", LANES),  # of the squared error, by each weight
    ("sample", "i4", LANES),
)


def new_blocks(components: int, width: int) -> Array:
    shape = (components, -(-width // _BLOCK_COLUMNS) + 2 * _MARGIN, _MAX_FEATURES + 1, LANES)
    return aligned_zeros(prod(shape), np.int32).reshape(shape)


@inline
def block_of(x: int) -> int:
    return x // _BLOCK_COLUMNS + _MARGIN


@inline
def rewind(blocks: Array, count: int, weights: Array) -> None:
    """Begin a row with the weights that began the last one."""
    for lane in range(count):
        weights[lane] = blocks[_MARGIN, _WEIGHTS, lane]


@inline
def refit(fit: Any, blocks: Array, block: int, count: int, weights: Array) -> None:
    """Turn the last block's `weights` into this one's, for `count` features."""
    here, ahead = blocks[block], blocks[block + 1, _WEIGHTS]
    for lane in range(count):
        weights[lane] = 5 * weights[lane] + 3 * ahead[lane] >> 3
    for row in range(count):
        products = zeros(LANES, np.int32)
        for step in range(len(_WINDOW)):
            products = products + lanes_of(blocks[block - _MARGIN + step, row]) * _WINDOW[step]
        store(fit.products[row], 0, products)
        add(here[row], scaled(lanes_of(here[row]), -_FADING, 5))
        fit.slopes[row] = dot(products, lanes_of(weights)) + _RIDGE * weights[row]
    for row in range(count):
        curvature = max(fit.products[row, row], 0) + _DAMPING
        weight = clamp(weights[row] - fit.slopes[row] // curvature, -_MAX_WEIGHT, _MAX_WEIGHT)
        change = int32(weight - weights[row])  # which makes the next a 32-bit multiplication
        add(fit.slopes, convert(lanes_of(fit.products[row]), np.int64) * change)
        weights[row] = here[_WEIGHTS, row] = weight


@inline
def observe(fit: Any, block: Array, count: int, features: Array, spread: int) -> None:
    """Add one sample to a block. The wider the `spread` of its error, the less it counts."""
    largest = 1
    for lane in range(len(features)):
        largest = max(largest, abs(features[lane]))
    gain = min((48 << 18) // spread, (_MAX_SCALED << 14) // largest)
    sample = scaled(lanes_of(features), gain, 14)
    store(fit.sample, 0, sample)
    for row in range(count):
        add(block[row], sample * fit.sample[row])
