"""The matrices of the lapped transform, and the one product that applies them all."""

from typing import NamedTuple

import numpy as np

from codec.base.picture import Array
from codec.families.ufersx.tree import LANES, MAX_LOG
from codec.kernels.allocation import aligned
from codec.kernels.jit import inline
from codec.kernels.lanes import aligned_zeros, first_lanes, load, multiply_add, store, where, zeros

SIDE = 1 << MAX_LOG
#: How far a block of side 2**n reaches into its neighbour, at most.
REACH = (0, 0, 2, 2, 4, 6, 8)
MAX_REACH = max(REACH)
#: The pre-filter's gain on the smoothest difference across an edge. Undoing it smooths the edge.
EDGE_GAIN = 1.25
#: Floats to spare after any matrix: `multiply` reads whole lanes, and four rows at a time.
SLACK = 4 * SIDE


class Matrix(NamedTuple):
    """A rectangle in a flat array."""

    data: Array
    start: int
    stride: int


class Bases(NamedTuple):
    """Each is a matrix for every size, packed by `packed` with its transpose."""

    dct: Array
    pre: Array
    post: Array


def dct_matrix(size: int) -> Array:
    """The orthonormal DCT-II; each row is a basis function."""
    k, n = np.mgrid[:size, :size]
    return np.cos(np.pi * k * (n + 0.5) / size) * np.sqrt(np.where(k, 2, 1) / size)


def pre_filter(log_side: int) -> Array:
    """What is applied across an edge before the DCT: Tran's time-domain lapped transform.

    It leaves the sums of mirrored samples alone, and turns their differences.
    """
    reach = REACH[log_side]
    k, n = np.mgrid[:reach, :reach]
    dct_iv = np.cos(np.pi * (k + 0.5) * (n + 0.5) / reach) * np.sqrt(2 / max(reach, 1))
    dct_iv[:1] *= EDGE_GAIN
    same = np.eye(reach)
    turn = (dct_matrix(reach).T @ dct_iv)[::-1, ::-1]
    butterfly = np.block([[same, same[::-1]], [same[::-1], -same]])
    return butterfly @ np.block([[same, 0 * same], [0 * same, turn]]) @ butterfly / 2


def packed(matrices: list[Array]) -> Array:
    pairs = np.zeros((len(matrices), 2, SIDE, SIDE), np.float32)
    for pair, matrix in zip(pairs, matrices, strict=True):
        pair[:, : len(matrix), : len(matrix)] = matrix, matrix.T
    return aligned(pairs)


def _bases() -> Bases:
    logs = range(MAX_LOG + 1)
    return Bases(
        packed([dct_matrix(1 << log) for log in logs]),
        packed([pre_filter(log) for log in logs]),
        packed([np.linalg.inv(pre_filter(log)) for log in logs]),
    )


BASES = _bases()


def scratch(rows: int = SIDE) -> Matrix:
    return Matrix(aligned_zeros(rows * SIDE + SLACK, np.float32), 0, SIDE)


# These hand out arrays without counting references, so their callers must not count either:
# every kernel that uses them is compiled with `_nrt=False`, and allocates nothing.


@inline
def plain(matrices: Array, log: int) -> Matrix:
    return Matrix(matrices, 2 * log * SIDE * SIDE, SIDE)


@inline
def transposed(matrices: Array, log: int) -> Matrix:
    return Matrix(matrices, (2 * log + 1) * SIDE * SIDE, SIDE)


@inline
def part(matrix: Matrix, y: int, x: int) -> Matrix:
    return Matrix(matrix.data, matrix.start + y * matrix.stride + x, matrix.stride)


@inline
def multiply(
    left: Matrix, right: Matrix, out: Matrix, rows: int, inner: int, columns: int, add: bool
) -> None:
    """Store, or `add`, the product of a rows × inner and an inner × columns matrix in `out`."""
    for y in range(0, rows, 4):
        for x in range(0, columns, LANES):
            a = b = c = d = zeros(LANES, np.float32)
            for k in range(inner):
                row = load(right.data, right.start + k * right.stride + x, LANES)
                at = left.start + y * left.stride + k
                a = multiply_add(load(left.data, at, 1), row, a)
                b = multiply_add(load(left.data, at + left.stride, 1), row, b)
                c = multiply_add(load(left.data, at + 2 * left.stride, 1), row, c)
                d = multiply_add(load(left.data, at + 3 * left.stride, 1), row, d)
            inside = first_lanes(columns - x, LANES)
            at = out.start + y * out.stride + x
            _put(out.data, at, a, inside, add)
            if y + 1 < rows:
                _put(out.data, at + out.stride, b, inside, add)
            if y + 2 < rows:
                _put(out.data, at + 2 * out.stride, c, inside, add)
            if y + 3 < rows:
                _put(out.data, at + 3 * out.stride, d, inside, add)


@inline
def _put(data: Array, at: int, new: Array, inside: Array, add: bool) -> None:
    old = load(data, at, LANES)
    store(data, at, where(inside, new + old if add else new, old))


@inline
def copy(source: Matrix, out: Matrix, rows: int, columns: int) -> None:
    """Copy whole lanes, so possibly more than `columns`."""
    for y in range(rows):
        for x in range(0, columns, LANES):
            lanes = load(source.data, source.start + y * source.stride + x, LANES)
            store(out.data, out.start + y * out.stride + x, lanes)
