"""The encoder's choice of blocks: the cheapest tree of each root, by dynamic programming.

One tree serves every rate, so cost is a smooth stand-in for bits: log2(1 + |coefficient| / step).
Each shape is tried as if all its neighbours had that shape too.
"""

from typing import NamedTuple

import numpy as np

from codec.jit import inline, kernel
from codec.lanes import unsigned
from codec.picture import Array
from codec.ufersx.bases import (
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
from codec.ufersx.tree import (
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
    return packed.ravel()


LAPPED_DCTS = _lapped_dcts()
SR = np.array(REACH)
TUNE = np.array([1.8, 0.6, 0.0, 0.0, 0.0])


class _Tables(NamedTuple):
    """Of one root, by a block's log width, log height, row and column."""

    costs: Array
    dcs: Array
    choices: Array


def choose_blocks(
    samples: Matrix, layout: Layout, component: int, step: float, splits: Array, row: int
) -> None:
    """Fill in `splits` for one row of roots. `samples` has MAX_REACH to spare on every side."""
    shape = (MAX_LOG + 1, MAX_LOG + 1, _MOST, _MOST)
    tables = _Tables(*(np.empty(shape, kind) for kind in (np.float32, np.float32, np.uint8)))
    spare = scratch(_WINDOW), scratch(), np.zeros(SIDE, np.float32)
    leaves = np.empty(_MOST * _MOST, LEAF_RECORD)
    _choose_blocks(
        samples, layout, component, row, step, LAPPED_DCTS, SR, splits, TUNE, tables, spare, leaves
    )


@kernel(_nrt=False)
def _choose_blocks(
    samples: Matrix,
    layout: Layout,
    component: int,
    row: int,
    step: float,
    matrices: Array,
    reach: Array,
    splits: Array,
    tune: Array,
    tables: _Tables,
    spare: tuple[Matrix, Matrix, Array],
    leaves: Array,
) -> None:
    across, both, sums = spare
    costs, dcs, choices = tables
    width, height = 1 << layout.log_w, 1 << layout.log_h
    scale = np.float32(1 / step)
    for column in range(layout.columns):
        left, top = column * width, row * height
        for log_w in range(MIN_LOG, layout.log_w + 1):
            basis = Matrix(matrices, (2 * log_w + 1) * _WINDOW**2, _WINDOW)
            for x in range(0, width, 1 << log_w):
                source = part(samples, top - MAX_REACH, left + x - reach[log_w])
                rows, taps = height + 2 * MAX_REACH, (1 << log_w) + 2 * reach[log_w]
                multiply(source, basis, part(across, 0, x), rows, taps, 1 << log_w, False)
            for log_h in range(MIN_LOG, layout.log_h + 1):
                basis = Matrix(matrices, 2 * log_h * _WINDOW**2, _WINDOW)
                for j in range(height >> log_h):
                    source = part(across, MAX_REACH + (j << log_h) - reach[log_h], 0)
                    taps = (1 << log_h) + 2 * reach[log_h]
                    multiply(basis, source, both, 1 << log_h, taps, width, False)
                    for i in range(width >> log_w):
                        dcs[log_w, log_h, j, i] = both.data[i << log_w] * scale
                        both.data[i << log_w] = 0
                    _column_costs(both.data, 1 << log_h, scale, sums, np.float32(tune[2]))
                    for i in range(width >> log_w):
                        cost = 0.0
                        if (
                            left + (i << log_w) < layout.width
                            and top + (j << log_h) < layout.height
                        ):
                            for x in range(i << log_w, i + 1 << log_w):
                                cost += sums[x]
                        _choose(
                            costs,
                            dcs,
                            choices,
                            log_w,
                            log_h,
                            j,
                            i,
                            cost * (1 + tune[3] * (log_w + log_h)),
                            tune[0],
                        )
        set_leaf(leaves, 0, root_start(layout, component, row, column), 0, 0, *layout[3:5])
        _write_tree(choices, leaves, splits)


@inline(fastmath=True)
def _cost(value: float, square: float) -> float:
    """log2(1 + |value|), near enough: a float's bits are a broken line along its logarithm."""
    bits = np.float32(
        np.float32(1) + (np.float32(1) - square) * abs(value) + square * value * value
    ).view(np.int32)
    return np.float32(np.int32(bits - (127 << 23))) * np.float32(2.0**-23)


@inline(fastmath=True)
def _column_costs(coefficients: Array, rows: int, scale: float, sums: Array, square: float) -> None:
    for x in range(len(sums)):
        sums[x] = 0
    for y in range(rows):
        for x in range(len(sums)):
            sums[x] += _cost(coefficients[unsigned(y * SIDE + x)] * scale, square)


@inline
def _choose(
    costs: Array,
    dcs: Array,
    choices: Array,
    log_w: int,
    log_h: int,
    j: int,
    i: int,
    cost: float,
    split_cost: float,
) -> None:
    """Keep the block, which costs `cost`, or halve it, whichever is cheapest."""
    choice = LEAF
    if log_w > MIN_LOG:
        first, second = (log_w - 1, log_h, j, 2 * i), (log_w - 1, log_h, j, 2 * i + 1)
        halved = _halves_cost(costs, dcs, first, second) + split_cost
        if halved < cost:
            cost, choice = halved, HALVE_WIDTH
    if log_h > MIN_LOG:
        first, second = (log_w, log_h - 1, 2 * j, i), (log_w, log_h - 1, 2 * j + 1, i)
        halved = _halves_cost(costs, dcs, first, second) + split_cost
        if halved < cost:
            cost, choice = halved, HALVE_HEIGHT
    costs[log_w, log_h, j, i], choices[log_w, log_h, j, i] = cost, choice


@inline
def _halves_cost(
    costs: Array, dcs: Array, first: tuple[int, ...], second: tuple[int, ...]
) -> float:
    difference = np.float32((dcs[first] - dcs[second]) * HALF_ROOT_TWO)
    return costs[first] + costs[second] + _cost(difference, np.float32(0))


@inline
def _write_tree(choices: Array, leaves: Array, splits: Array) -> None:
    """Follow the choices down from the root in leaves[0]."""
    at, count = 0, 1
    while at < count:
        node = leaves[at]
        split = choices[node.log_w, node.log_h, node.y >> node.log_h, node.x >> node.log_w]
        splits[node_place(node.start, node.log_w + node.log_h)].split = split
        if split == LEAF:
            at += 1
        else:
            halve_leaf(leaves, at, count, split)
            count += 1
