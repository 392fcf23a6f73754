"""The encoder's choice of blocks: the cheapest tree of each root, by dynamic programming.

One tree serves every rate, so cost is a smooth stand-in for bits: log2(1 + |coefficient| / step).
Each shape is tried as if all its neighbours had that shape too.
"""

from typing import NamedTuple

import numpy as np

from codec.base.picture import Array
from codec.families.ufersx.bases import (
    MAX_REACH,
    REACH,
    SIDE,
    Matrix,
    dct_matrix,
    multiply,
    part,
    pre_filter,
    scratch,
)
from codec.families.ufersx.tree import (
    HALF_ROOT_TWO,
    HALVE_HEIGHT,
    HALVE_WIDTH,
    LEAF,
    LEAF_RECORD,
    MAX_LOG,
    MIN_LOG,
    Layout,
    halve_leaf,
    node_place,
    root_start,
    set_leaf,
)
from codec.kernels.allocation import aligned
from codec.kernels.casts import flag, float32, int32, int64
from codec.kernels.jit import inline, kernel
from codec.kernels.lanes import unsigned

_WINDOW = SIDE + 2 * MAX_REACH
_MOST = SIDE >> MIN_LOG  # blocks along the side of a root


def _lapped_dcts() -> Array:
    """For each size, the pre-filters at both ends and the DCT as one matrix, and its transpose."""
    packed = np.zeros((MAX_LOG + 1, 2, _WINDOW, _WINDOW), np.float32)
    for log in range(MIN_LOG, MAX_LOG + 1):
        size, reach = 1 << log, REACH[log]
        filters = np.eye(size + 2 * reach)
        filters[: 2 * reach, : 2 * reach] = filters[size:, size:] = pre_filter(log)
        matrix = dct_matrix(size) @ filters[reach : reach + size]
        packed[log, 0, :size, : size + 2 * reach] = matrix
        packed[log, 1, : size + 2 * reach, :size] = matrix.T
    return aligned(packed)


_LAPPED_DCTS = _lapped_dcts()
_SPLIT_COST = 2.2  # in the same stand-in bits


class _Tables(NamedTuple):
    """Of one root, by a node's log width, log height, row and column."""

    costs: Array
    dcs: Array
    choices: Array


def choose_blocks(
    samples: Matrix, layout: Layout, component: int, step: float, nodes: Array, row: int
) -> None:
    """Fill in the splits of one row of roots. `samples` has MAX_REACH to spare on every side."""
    shape = (MAX_LOG + 1, MAX_LOG + 1, _MOST, _MOST)
    tables = _Tables(*(np.empty(shape, kind) for kind in (np.float32, np.float32, np.uint8)))
    spare = scratch(_WINDOW), scratch(), np.zeros(SIDE, np.float32)
    leaves = np.empty(_MOST * _MOST, LEAF_RECORD)
    scale = float32(1 / step)
    _choose_row(samples, layout, component, row, scale, _LAPPED_DCTS, tables, spare, leaves, nodes)


@kernel(_nrt=False)
def _choose_row(
    samples: Matrix,
    layout: Layout,
    component: int,
    row: int,
    scale: float,
    matrices: Array,
    tables: _Tables,
    spare: tuple[Matrix, Matrix, Array],
    leaves: Array,
    nodes: Array,
) -> None:
    across, both, sums = spare
    width, height, replace = 1 << layout.log_w, 1 << layout.log_h, flag(False)
    for column in range(layout.columns):
        left, top = column * width, row * height
        for log_w in range(MIN_LOG, layout.log_w + 1):
            basis = Matrix(matrices, (2 * log_w + 1) * _WINDOW**2, _WINDOW)
            rows, taps = height + 2 * MAX_REACH, (1 << log_w) + 2 * REACH[log_w]
            for x in range(0, width, 1 << log_w):
                source = part(samples, top - MAX_REACH, left + x - REACH[log_w])
                multiply(source, basis, part(across, int64(0), x), rows, taps, 1 << log_w, replace)
            for log_h in range(MIN_LOG, layout.log_h + 1):
                basis = Matrix(matrices, 2 * log_h * _WINDOW**2, _WINDOW)
                taps = (1 << log_h) + 2 * REACH[log_h]
                for j in range(height >> log_h):
                    source = part(across, MAX_REACH + (j << log_h) - REACH[log_h], int64(0))
                    multiply(basis, source, both, 1 << log_h, taps, width, replace)
                    inside = (layout.width - left) * (top + (j << log_h) < layout.height)
                    _judge_row(both.data, scale, sums, tables, log_w, log_h, j, width, inside)
        start, zero = root_start(layout, component, row, column), int64(0)
        set_leaf(leaves, zero, start, zero, zero, layout.log_w, layout.log_h)
        _write_tree(tables.choices, leaves, nodes)


@inline
def _cost(value: float) -> float:
    """log2(1 + |value|), near enough: a float's bits are a broken line along its logarithm."""
    bits = np.float32(float32(1) + abs(value)).view(np.int32)
    return float32(int32(bits - (127 << 23))) * float32(2.0**-23)


@inline
def _judge_row(
    coefficients: Array,
    scale: float,
    sums: Array,
    tables: _Tables,
    log_w: int,
    log_h: int,
    j: int,
    width: int,
    inside: int,
) -> None:
    """Choose for each node in row j of a shape. Those beyond the `inside` columns cost nothing."""
    for i in range(width >> log_w):
        tables.dcs[log_w, log_h, j, i] = coefficients[i << log_w] * scale
        coefficients[i << log_w] = 0
    for x in range(len(sums)):
        sums[x] = 0
    for y in range(1 << log_h):
        for x in range(len(sums)):
            sums[x] += _cost(coefficients[unsigned(y * SIDE + x)] * scale)
    for i in range(width >> log_w):
        cost, choice = 0.0, LEAF
        for x in range(i << log_w, (i + 1 << log_w) * (i << log_w < inside)):
            cost += sums[unsigned(x)]
        if log_w > MIN_LOG:
            halved = _halves(tables, (log_w - 1, log_h, j, 2 * i), (log_w - 1, log_h, j, 2 * i + 1))
            if halved < cost:
                cost, choice = halved, HALVE_WIDTH
        if log_h > MIN_LOG:
            halved = _halves(tables, (log_w, log_h - 1, 2 * j, i), (log_w, log_h - 1, 2 * j + 1, i))
            if halved < cost:
                cost, choice = halved, HALVE_HEIGHT
        tables.costs[log_w, log_h, j, i], tables.choices[log_w, log_h, j, i] = cost, choice


@inline
def _halves(tables: _Tables, first: tuple[int, ...], second: tuple[int, ...]) -> float:
    difference = float32((tables.dcs[first] - tables.dcs[second]) * HALF_ROOT_TWO)
    return tables.costs[first] + tables.costs[second] + _cost(difference) + _SPLIT_COST


@inline
def _write_tree(choices: Array, leaves: Array, nodes: Array) -> None:
    """Follow the choices down from the root in leaves[0]."""
    at, count = int64(0), int64(1)
    while at < count:
        node = leaves[at]
        split = choices[node.log_w, node.log_h, node.y >> node.log_h, node.x >> node.log_w]
        if split == LEAF:
            at += 1
        else:
            nodes[node_place(node.start, node.log_w + node.log_h)].split = split
            halve_leaf(leaves, at, count, split)
            count += 1
