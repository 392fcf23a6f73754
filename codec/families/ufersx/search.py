"""The encoder's choice of blocks: the cheapest tree of each root, by dynamic programming.

One tree serves every rate, so cost is a smooth stand-in for bits. Each shape is tried as if all
its neighbours had that shape too.
"""

from typing import Any, NamedTuple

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
from codec.families.ufersx.weighting import Weighting, boost_of, row_start, slot_weight, weight_at
from codec.kernels.allocation import aligned
from codec.kernels.casts import flag, float32, int32, int64
from codec.kernels.jit import inline, kernel
from codec.kernels.lanes import bit_length, unsigned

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
_SPLIT_COST = 1.5  # in the same stand-in bits
#: The model predicts a block of colour better where brightness has the very same one.
_SHARED_DISCOUNT = 0.94


#: A closed node is lapped as a block. If it was split to keep an edge beside it out, that leaves a
#: speck, though nothing in it is significant. So it opens once the threshold falls to this share of
#: what leaks in.
_LEAK_SHARE = 0.55

#: Of each node of a root, as it is best coded. Values are in steps, and weighted but for `dc`.
_VERDICT = np.dtype(
    [
        *((name, "f4") for name in ("cost", "dc", "energy", "leak")),
        ("split", "u1"),
        ("is_shared", "?"),  # the first component has this very block
    ],
    align=True,
)


class _Price(NamedTuple):
    weighting: Weighting
    step: float


def choose_blocks(
    samples: Matrix,
    layout: Layout,
    component: int,
    weighting: Weighting,
    step: float,
    nodes: Array,
    row: int,
) -> None:
    """Fill in the splits of one row of roots. `samples` has MAX_REACH to spare on every side."""
    verdicts = np.zeros((MAX_LOG + 1, MAX_LOG + 1, _MOST, _MOST), _VERDICT)
    spare = scratch(_WINDOW), scratch(), np.zeros((3, SIDE), np.float32)
    leaves, price = np.empty(_MOST * _MOST, LEAF_RECORD), _Price(weighting, float32(step))
    _choose_row(
        samples, layout, component, row, price, _LAPPED_DCTS, verdicts, spare, leaves, nodes
    )


@kernel(_nrt=False)
def _choose_row(
    samples: Matrix,
    layout: Layout,
    component: int,
    row: int,
    price: _Price,
    matrices: Array,
    verdicts: Array,
    spare: tuple[Matrix, Matrix, Array],
    leaves: Array,
    nodes: Array,
) -> None:
    """`verdicts` is indexed by a node's log width, log height, row and column."""
    across, both, sums = spare
    width, height, replace = 1 << layout.log_w, 1 << layout.log_h, flag(False)
    for column in range(layout.columns):
        left, top = column * width, row * height
        if component:
            _plant(leaves, layout, int64(0), row, column)
            _mark_shared(nodes, leaves, verdicts)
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
                    shape, corner = (log_w, log_h), (left, top + (j << log_h))
                    inside = (layout.width - left) * (corner[1] < layout.height)
                    _weigh_row(
                        both.data, price, verdicts[log_w, log_h, j], shape, corner, width, sums
                    )
                    _judge_row(sums, price.weighting, verdicts, shape, j, width, inside)
        _plant(leaves, layout, component, row, column)
        _write_tree(verdicts, price.step, leaves, nodes)


@inline
def _cost(value: float) -> float:
    """½ log2(1 + 1.3 |value| + value²), near enough: a float's bits follow its logarithm."""
    bits = np.float32(float32(1) + abs(value) * (abs(value) + float32(1.3))).view(np.int32)
    return float32(int32(bits - (127 << 23))) * float32(2.0**-24)


@inline
def _weigh_row(
    coefficients: Array,
    price: _Price,
    verdicts: Array,
    shape: tuple[int, int],
    corner: tuple[int, int],
    width: int,
    sums: Array,
) -> None:
    """For a row of blocks of one shape: their DCs, and each column's cost, energy and boost."""
    (log_w, log_h), scale = shape, float32(1) / price.step
    costs, energies, boosts = sums[0], sums[1], sums[2]
    for i in range(width >> log_w):
        verdicts[i].dc, coefficients[i << log_w] = coefficients[i << log_w] * scale, 0
        boost = boost_of(price.weighting, corner[0] + (i << log_w), corner[1], log_w, log_h)
        for x in range(i << log_w, i + 1 << log_w):
            costs[unsigned(x)], energies[unsigned(x)], boosts[unsigned(x)] = 0, 0, boost
    for y in range(1 << log_h):
        row = row_start(log_w, log_h, y)
        for x in range(len(costs)):
            weight = weight_at(price.weighting, row + x, boosts[x]) * scale
            value = coefficients[unsigned(y * SIDE + x)] * weight
            costs[x] += _cost(value)
            energies[x] += value * value


@inline
def _judge_row(
    sums: Array,
    weighting: Weighting,
    verdicts: Array,
    shape: tuple[int, int],
    j: int,
    width: int,
    inside: int,
) -> None:
    """Choose for each node in row j of a shape. Those beyond the `inside` columns cost nothing."""
    log_w, log_h = shape
    for i in range(width >> log_w):
        node, boost = verdicts[log_w, log_h, j, i], sums[2, i << log_w]
        cost = energy = float32(0)
        for x in range(i << log_w, (i + 1 << log_w) * (i << log_w < inside)):
            cost, energy = cost + sums[0, unsigned(x)], energy + sums[1, unsigned(x)]
        node.cost = cost * _SHARED_DISCOUNT if node.is_shared else cost
        node.energy, node.leak, node.split, node.is_shared = energy, 0, LEAF, False
        for split in range(HALVE_WIDTH + (log_w == MIN_LOG), HALVE_HEIGHT + (log_h > MIN_LOG)):
            across, down = int64(split == HALVE_WIDTH), int64(split == HALVE_HEIGHT)
            halves = verdicts[log_w - across, log_h - down]
            first, second = (
                halves[j << down, i << across],
                halves[(j << down) + down, (i << across) + across],
            )
            weight = slot_weight(weighting, log_w, log_h, split, boost)
            gap = float32((first.dc - second.dc) * HALF_ROOT_TWO * weight)
            cost = first.cost + second.cost + _cost(gap) + float32(_SPLIT_COST)
            if cost < node.cost:
                node.cost, node.split = cost, split
                node.energy = first.energy + second.energy + gap * gap
                node.leak = max(first.leak, second.leak, np.sqrt(energy) - np.sqrt(node.energy))


@inline
def _plant(leaves: Array, layout: Layout, component: int, row: int, column: int) -> None:
    start, zero = root_start(layout, component, row, column), int64(0)
    set_leaf(leaves, zero, start, zero, zero, layout.log_w, layout.log_h)


@inline
def _verdict_on(verdicts: Array, node: Any) -> Any:
    return verdicts[node.log_w, node.log_h, node.y >> node.log_h, node.x >> node.log_w]


@inline
def _mark_shared(nodes: Array, leaves: Array, verdicts: Array) -> None:
    """Follow the splits down from the root in leaves[0]."""
    at, count = int64(0), int64(1)
    while at < count:
        node = leaves[at]
        split = nodes[node_place(node.start, node.log_w + node.log_h)].split
        if split == LEAF:
            _verdict_on(verdicts, node).is_shared = True
            at += 1
        else:
            halve_leaf(leaves, at, count, split)
            count += 1


@inline
def _write_tree(verdicts: Array, step: float, leaves: Array, nodes: Array) -> None:
    """Follow the verdicts down from the root in leaves[0]."""
    at, count = int64(0), int64(1)
    while at < count:
        node = leaves[at]
        verdict = _verdict_on(verdicts, node)
        if verdict.split == LEAF:
            at += 1
        else:
            told = nodes[node_place(node.start, node.log_w + node.log_h)]
            told.split = verdict.split
            told.due = bit_length(int64(verdict.leak * step * _LEAK_SHARE) >> 1)
            halve_leaf(leaves, at, count, verdict.split)
            count += 1
