"""The orthonormal two-dimensional DCT of every block of a patch, as two matrix products.

A product needs no transposing, keeps the vector units full, and serves every block size in both
directions: blocks smaller than a vector share one, through a block-diagonal matrix.
"""

from functools import cache

import numpy as np

from codec.embedded.lanes import load, multiply_add, store
from codec.jit import inline, kernel
from codec.picture import Array

#: Floats worked on at once. A patch is a multiple of this each way, and of the block.
LANES = 16
_ZEROS = np.zeros(LANES, np.float32)


def forward(patch: Array, side: int) -> None:
    """Transform each `side` × `side` block of the float32 `patch` in place."""
    matrix, transposed = _matrices(side)
    _sandwich(matrix, patch, transposed, np.empty_like(matrix))


def inverse(patch: Array, side: int) -> None:
    matrix, transposed = _matrices(side)
    _sandwich(transposed, patch, matrix, np.empty_like(matrix))


@cache
def _matrices(side: int) -> tuple[Array, Array]:
    frequency, place = np.ogrid[:side, :side]
    basis = np.cos(np.pi * frequency * (place + 0.5) / side) * np.sqrt(2 / side)
    basis[0] = np.sqrt(1 / side)
    matrix = np.kron(np.eye(max(LANES // side, 1)), basis).astype(np.float32)
    return matrix, matrix.T.copy()


@inline
def _multiply(
    left: tuple[Array, int, int], right: tuple[Array, int, int], out: tuple[Array, int, int], n: int
) -> None:
    """Multiply n × n matrices, each given as (array, index of its corner, row length)."""
    a, a_corner, a_row = left
    b, b_corner, b_row = right
    c, c_corner, c_row = out
    for x in range(0, n, LANES):
        for y in range(0, n, 4):  # four sums at once hide the latency of each
            first = second = third = fourth = load(_ZEROS, 0, LANES)
            for k in range(n):
                line, at = load(b, b_corner + k * b_row + x, LANES), a_corner + y * a_row + k
                first = multiply_add(load(a, at, 1), line, first)
                second = multiply_add(load(a, at + a_row, 1), line, second)
                third = multiply_add(load(a, at + 2 * a_row, 1), line, third)
                fourth = multiply_add(load(a, at + 3 * a_row, 1), line, fourth)
            at = c_corner + y * c_row + x
            store(c, at, first)
            store(c, at + c_row, second)
            store(c, at + 2 * c_row, third)
            store(c, at + 3 * c_row, fourth)


@kernel(_nrt=False)
def _sandwich(before: Array, patch: Array, after: Array, scratch: Array) -> None:
    """Replace each square of `patch` by `before @ square @ after`."""
    n, width = len(before), patch.shape[2]
    for strip in range(0, patch.size, n * width):
        for corner in range(strip, strip + width, n):
            _multiply((before, 0, n), (patch, corner, width), (scratch, 0, n), n)
            _multiply((scratch, 0, n), (after, 0, n), (patch, corner, width), n)
