"""A linear prediction, fitted by weighted least squares to the pixels nearby, in integers.

Every block of columns keeps the products of the features seen in it, fading from row to row. On
entering a block, those around it are summed, and Gauss–Seidel steps move the weights of the
blocks to the left and above towards the solution.
"""

from typing import Any

import numpy as np

from codec.fhx.lanes import LANES, add_scaled, aligned_zeros, dot, record_type
from codec.jit import inline
from codec.picture import Array

BLOCK = 4
#: Blocks on each side that take part in a fit.
SPREAD = 2
#: Weights have this many bits of fraction.
FRACTION = 14
#: The lane that holds what is to be predicted. Its weight is always −1.
TARGET = LANES - 1
#: The row of a block that holds its weights; the rows before it hold products.
WEIGHTS = LANES - 1

_MAX_WEIGHT = 8 << FRACTION
#: With features under this, sums of products stay within 32 bits.
_MAX_FEATURE = 1400

FIT = record_type(
    ("products", "i4", (LANES, LANES)), ("slopes", "i8", LANES), ("scaled", "i4", LANES)
)


def new_blocks(components: int, width: int) -> Array:
    shape = (components, -(-width // BLOCK) + 2 * SPREAD, LANES, LANES)
    blocks = aligned_zeros(int(np.prod(shape)), np.int32).reshape(shape)
    blocks[:, :, WEIGHTS, TARGET] = -1 << FRACTION
    return blocks


@inline
def refit(fit: Any, blocks: Array, block: int, count: int, weights: Array) -> None:
    """Improve `weights`, those of the last block, for the first `count` features of this one."""
    here = blocks[block]
    for lane in range(count):
        weights[lane] = (weights[lane] * 4 + blocks[block + 1, WEIGHTS, lane] * (8 - 4)) >> 3
    ridge = 2000
    for row in range(count):
        products = fit.products[row]
        add_scaled(products, products, -1, 0)
        add_scaled(products, blocks[block - 2, row], 3, 0)
        add_scaled(products, blocks[block - 1, row], 6, 0)
        add_scaled(products, blocks[block, row], 8, 0)
        add_scaled(products, blocks[block + 1, row], 4, 0)
        add_scaled(products, blocks[block + 2, row], 2, 0)
        add_scaled(here[row], here[row], -5, 5)
        fit.slopes[row] = dot(products, weights) + ridge * 16 * weights[row]
    for _ in range(1):
        for row in range(count):
            step = np.int64(
                -fit.slopes[row] // (max(fit.products[row, row], 0) + (ridge + 2000) * 16)
            )
            weight = max(-_MAX_WEIGHT, min(weights[row] + step, _MAX_WEIGHT))
            add_scaled(fit.slopes, fit.products[row], weight - weights[row], 0)
            weights[row] = weight
    for lane in range(count):
        here[WEIGHTS, lane] = weights[lane]


@inline
def observe(fit: Any, block: Array, count: int, features: Array, spread: int) -> None:
    """Add one sample to a block. The wider the `spread` of its error, the less it counts."""
    largest = 1
    for lane in range(LANES):
        largest = max(largest, abs(features[lane]))
    gain = min((48 << 18) // spread, (_MAX_FEATURE << 14) // largest)
    scaled = fit.scaled
    add_scaled(scaled, scaled, -1, 0)
    add_scaled(scaled, features, gain, 14)
    for row in range(count):
        add_scaled(block[row], scaled, scaled[row], 0)
