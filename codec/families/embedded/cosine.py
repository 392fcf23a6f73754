"""The orthonormal two-dimensional DCT of every block of a patch, as two matrix products.

A product needs no transposing, keeps the vector units full, and serves every block size in both
directions: blocks smaller than a vector share one *square*, through a block-diagonal matrix.

A patch's *spectrum* is (channels, rows of squares, coefficients), with each square in Z-order.
So a block is a range of it, and so is each of the block's subbands and each 4×4 group.
"""

from functools import cache
from typing import Any, TypeAlias

import numpy as np

from codec.base.picture import Array
from codec.families.embedded.groups import Groups
from codec.families.embedded.layout import Z_COLUMN, Z_INDEX
from codec.families.embedded.words import LANES, room_for_values, short_word_values
from codec.kernels.casts import int64
from codec.kernels.jit import inline, kernel
from codec.kernels.lanes import at_least, load, mask_bits, store, trailing_zeros, unsigned, zeros
from codec.kernels.memory import prefetch
from codec.kernels.products import add_product
from codec.kernels.shuffles import interleave

#: The largest square. Matrices of any size have rows of this length.
_ROW = 32
#: Where each 4×4 group of a square begins.
_GROUP_START = Z_INDEX[:_ROW:4, :_ROW:4].astype(np.uint16)
#: For each group its column, and for each row of groups a mask of them.
_GROUP_COLUMN = 4 * Z_COLUMN[:64].astype(np.uint8)
_GROUPS_IN_ROW = (1 << Z_INDEX[:8, :8]).sum(1)
#: The offsets of a group's rows and columns, in Z-order.
_Z_ROWS, _Z_COLUMNS = (0, 2, 8, 10), (0, 1, 4, 5)

#: The basis, its transpose, and room for the result of the first product.
_Matrices: TypeAlias = tuple[Array, Array, Array]
#: Four rows of a product. So many sums at once hide the latency of each.
_Sums: TypeAlias = tuple[Any, Any, Any, Any]


def square_side(side: int) -> int:
    return max(side, LANES)


def in_spectrum(y: int, x: int, side: int) -> tuple[int, int]:
    """A corner or a size in whole squares of the picture, as one of its spectrum."""
    return y // square_side(side), x * square_side(side)


def forward(patch: Array, side: int) -> Array:
    """The spectrum of the `side` × `side` blocks of a float32 patch."""
    channels, height, width = patch.shape
    spectrum = room_for_values((channels, *in_spectrum(height, width, side)))
    _forward(patch.ravel(), width, square_side(side), _matrices(side), spectrum.ravel())
    return spectrum


def inverse(spectrum: Groups, shape: tuple[int, int, int], side: int) -> Array:
    """The float32 patch of this shape."""
    patch, items = room_for_values(shape), spectrum.items
    values, keys = (short_word_values(), items) if items.dtype == np.uint16 else (items, None)
    _inverse(spectrum, values, keys, shape[2], square_side(side), _matrices(side), patch.ravel())
    return patch


def _matrices(side: int) -> _Matrices:
    return *_basis(side), room_for_values((_ROW * _ROW,))


@cache
def _basis(side: int) -> tuple[Array, Array]:
    frequency, place = np.ogrid[:side, :side]
    basis = np.cos(np.pi * frequency * (place + 0.5) / side) * np.sqrt(2 / side)
    basis[0] = np.sqrt(1 / side)
    diagonal = np.kron(np.eye(_ROW // side), basis)
    matrix, transposed = room_for_values((2, _ROW * _ROW))
    matrix[:], transposed[:] = diagonal.ravel(), diagonal.T.ravel()
    return matrix, transposed


@inline
def _product(left: Array, at: int, down: int, right: Array, x: int, terms: int) -> _Sums:
    """Four rows of `left @ right`: from `at` in steps of `down`, and from column `x` on."""
    zero = zeros(LANES, np.float32)
    sums, end = (zero, zero, zero, zero), at + terms
    while at < end:
        group = left, None, at, (0, down, 2 * down, 3 * down), (0, 1, 2, 3)
        sums, at, x = add_product(sums, group, (right, x, _ROW)), at + 4, x + 4 * _ROW
    return sums


@inline
def _store_rows(array: Array, at: int, down: int, rows: _Sums) -> None:
    store(array, at, rows[0])
    store(array, at + down, rows[1])
    store(array, at + 2 * down, rows[2])
    store(array, at + 3 * down, rows[3])


@kernel(_nrt=False)
def _forward(patch: Array, width: int, n: int, matrices: _Matrices, spectrum: Array) -> None:
    """`matrix @ square @ transposed`, for each square of side `n`."""
    (matrix, transposed, half), row = matrices, int64(_ROW)
    for strip in range(0, len(patch), n * width):
        for left in range(0, width, n):
            for x in range(0, n, LANES):
                for y in range(0, n, 4):
                    rows = _product(patch, strip + y * width + left, width, transposed, x, n)
                    _store_rows(half, y * row + x, row, rows)
                for y in range(0, n, 4):
                    rows = _product(matrix, y * row, row, half, x, n)
                    # From rows to 2×2 sets, and from those to groups.
                    upper, lower = interleave(rows[0], rows[1], 2), interleave(rows[2], rows[3], 2)
                    at = strip + left * n + _GROUP_START[unsigned(y >> 2), unsigned(x >> 2)]
                    for pair in range(2):
                        first, second = interleave(upper[pair], lower[pair], 8)
                        store(spectrum, at + 64 * pair, first)
                        store(spectrum, at + 64 * pair + 16, second)


@inline
def _used_groups(spectrum: Groups, square: int, n: int) -> int:
    """A bit for each group of the square that is not blank. Those of a later one are fetched."""
    (items, starts, blank), used, count = spectrum, 0, n * n >> 4
    for group in range(0, count, 16):
        used |= (mask_bits(at_least(load(starts, square + group, 16), blank)) ^ 0xFFFF) << group
    ahead = min(square + 2 * count, len(starts) - count)
    end = ahead + count
    while ahead < end:
        prefetch(items, int64(starts[unsigned(ahead)]))
        prefetch(items, int64(starts[unsigned(ahead + 1)]))
        prefetch(items, int64(starts[unsigned(ahead + 2)]))
        prefetch(items, int64(starts[unsigned(ahead + 3)]))
        ahead += 4
    return used


@inline
def _sparse_product(
    values: Array, keys: Array | None, starts: Array, square: int, groups: int, right: Array, x: int
) -> _Sums:
    """As `_product`, where the four rows are blank but for the `groups` in this mask."""
    zero = zeros(LANES, np.float32)
    sums = zero, zero, zero, zero
    while groups:
        group, groups = trailing_zeros(groups), groups & (groups - 1)
        left = values, keys, int64(starts[unsigned(square + group)]), _Z_ROWS, _Z_COLUMNS
        sums = add_product(sums, left, (right, _GROUP_COLUMN[unsigned(group)] * _ROW + x, _ROW))
    return sums


@kernel(_nrt=False)
def _inverse(
    spectrum: Groups,
    values: Array,
    keys: Array | None,
    width: int,
    n: int,
    matrices: _Matrices,
    patch: Array,
) -> None:
    """`transposed @ square @ matrix`. Leaving out blank groups never changes a sum."""
    (matrix, transposed, half), row = matrices, int64(_ROW)
    for strip in range(0, len(patch), n * width):
        for left in range(0, width, n):
            square = (strip + left * n) >> 4  # its first group
            used = _used_groups(spectrum, square, n)
            for x in range(0, n, LANES):
                height, remaining = int64(0), used
                while remaining:
                    groups = remaining & _GROUPS_IN_ROW[unsigned(height >> 2)]
                    rows = _sparse_product(values, keys, spectrum.starts, square, groups, matrix, x)
                    _store_rows(half, height * row + x, row, rows)
                    height, remaining = height + 4, remaining ^ groups
                for y in range(0, n, 4):
                    rows = _product(transposed, y * row, row, half, x, height)
                    _store_rows(patch, strip + y * width + left + x, width, rows)
