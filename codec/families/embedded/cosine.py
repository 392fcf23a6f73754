"""The orthonormal two-dimensional DCT of every block of a patch, as two matrix products.

A product needs no transposing, keeps the vector units full, and serves every block size in both
directions: blocks smaller than a vector share one, through a block-diagonal matrix.
"""

from functools import cache
from typing import TypeAlias

import numpy as np

from codec.base.picture import Array
from codec.families.embedded.words import LANES, blank_values
from codec.kernels.casts import int64
from codec.kernels.jit import inline, kernel
from codec.kernels.lanes import at_least, bit_length, load, mask_bits, multiply_add, store, zeros

#: An array, the flat index of the matrix's corner in it, and the length of its rows.
_Matrix: TypeAlias = tuple[Array, int, int]


def forward(patch: Array, side: int) -> None:
    """Transform each `side` × `side` block of the float32 `patch` in place."""
    matrix, transposed = _matrices(side)
    _sandwich(matrix, patch, transposed, blank_values(matrix.shape), False)


def inverse(patch: Array, side: int) -> None:
    """High frequencies are mostly zero, and are skipped; that never changes a sum."""
    matrix, transposed = _matrices(side)
    _sandwich(transposed, patch, matrix, blank_values(matrix.shape), True)


@cache
def _matrices(side: int) -> tuple[Array, Array]:
    frequency, place = np.ogrid[:side, :side]
    basis = np.cos(np.pi * frequency * (place + 0.5) / side) * np.sqrt(2 / side)
    basis[0] = np.sqrt(1 / side)
    diagonal = np.kron(np.eye(max(LANES // side, 1)), basis)
    matrix, transposed = blank_values((2, *diagonal.shape))
    matrix[:], transposed[:] = diagonal, diagonal.T
    return matrix, transposed


@inline
def _multiply(left: _Matrix, right: _Matrix, out: _Matrix, shape: tuple[int, int, int]) -> None:
    """`shape` is the rows of `out`, the terms of each sum, and the columns of `out`."""
    a, a_corner, a_row = left
    b, b_corner, b_row = right
    c, c_corner, c_row = out
    rows, terms, columns = shape
    for x in range(0, columns, LANES):
        for y in range(0, rows, 4):  # four sums at once hide the latency of each
            first = second = third = fourth = zeros(LANES, np.float32)
            for k in range(terms):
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


@inline
def _extent(square: _Matrix, n: int) -> tuple[int, int]:
    """How many rows and columns reach the last coefficient; none is between 0 and 1."""
    patch, corner, width = square
    rows = columns = 0
    for x in range(0, n, LANES):
        for y in range(n):
            line = load(patch, corner + y * width + x, LANES)
            used = mask_bits(at_least(line * line, 0.25))
            rows, columns = rows | (used != 0) << y, columns | used << x
    return bit_length(rows), bit_length(columns)


@kernel(_nrt=False)
def _sandwich(before: Array, patch: Array, after: Array, scratch: Array, sparse: bool) -> None:
    """Replace each square of `patch` by `before @ square @ after`."""
    top, n, width = int64(0), len(before), patch.shape[2]
    for strip in range(0, patch.size, n * width):
        for corner in range(strip, strip + width, n):
            square = patch, corner, width
            rows, columns = _extent(square, n) if sparse else (n, n)
            if rows:
                _multiply(square, (after, top, n), (scratch, top, n), (rows, columns, n))
                _multiply((before, top, n), (scratch, top, n), square, (n, rows, n))
