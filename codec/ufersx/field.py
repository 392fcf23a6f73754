"""What encoder and decoder both know about the coefficients so far, kept ready for the model."""

from typing import Any, NamedTuple

import numpy as np

from codec.jit import inline
from codec.lanes import clamp, convert, first_lanes, load, store, unsigned, where, zeros
from codec.picture import Array
from codec.ufersx.tree import CELL_LOG, LEAF, MIN_LOG, Layout, root_start, second_half

# A coefficient is a word: its magnitude, then three bits for how likely it was thought to be
# significant, then its sign.
MAGNITUDE_SHIFT, LEAN_SHIFT = 4, 1
LEANS = 8

#: A coefficient's weight in the plane where it becomes significant, and later by its known bits.
NEW_WEIGHT = 2
WEIGHTS = np.array([0, 4, 6, 8, 9, 10, 10, 11, 11, 11, 11, 11, 12], np.int8)

#: The sign bit of `heat`: significant, or tested in this plane.
SETTLED = -128
MAX_HEAT = 127
_SLOT_HEAT = 40

#: Neighbours lie up to three places away, so a row of them fits in this many lanes.
RADIUS, ROW = 3, 8
_WARMTH = np.array(
    [
        [0, 0, 0, 1, 0, 0, 0, 0],
        [0, 1, 1, 2, 1, 1, 0, 0],
        [0, 1, 3, 4, 3, 1, 0, 0],
        [1, 2, 4, 4, 4, 2, 1, 0],
        [0, 1, 3, 4, 3, 1, 0, 0],
        [0, 1, 1, 2, 1, 1, 0, 0],
        [0, 0, 0, 1, 0, 0, 0, 0],
    ],
    np.int8,
)
# `around` has a bit field for the summed weights of each of five groups of neighbours.
BESIDE, ABOVE_BELOW, DIAGONAL, FAR_BESIDE, FAR_ABOVE_BELOW = 0, 5, 10, 16, 22
_GROUPS = np.zeros((2 * RADIUS + 1, ROW), np.int32)
_GROUPS[3, [2, 4]], _GROUPS[3, [0, 1, 5, 6]] = 1 << BESIDE, 1 << FAR_BESIDE
_GROUPS[[2, 4], 3], _GROUPS[[0, 1, 5, 6], 3] = 1 << ABOVE_BELOW, 1 << FAR_ABOVE_BELOW
_GROUPS[2:5:2, 2:5:2] = 1 << DIAGONAL

_BLOCK = np.dtype(
    [
        ("x", "i4"),
        ("y", "i4"),
        ("weight", "i4"),  # of all its coefficients but the DC slot
        ("log_w", "i1"),
        ("log_h", "i1"),
        ("is_open", "?"),  # known to be a leaf; otherwise a node that is still empty
        ("slot", "i1"),  # the split whose difference its DC slot holds; LEAF for a root's DC
        ("agreement", "i1", (RADIUS + 1) * ROW),  # see codec.ufersx.signs
    ]
)

# The block being coded and its neighbours: four in the picture, and two in earlier components.
LEFT, RIGHT, ABOVE, BELOW, PREVIOUS, FIRST, OWN = range(7)
_SITE = np.dtype(
    [
        *((name, "i8", ROW) for name in ("starts", "log_ws", "log_hs", "counterparts")),
        *((name, "i8") for name in ("start", "log_w", "log_h", "component", "plane")),
        ("partners", "i1", (RADIUS + 1) * ROW),
    ]
)


class Field(NamedTuple):
    site: Any
    words: Array  # the encoder's hold every bit from the start
    known_at: Array  # decoder: how many bytes it takes to find each coefficient significant
    weights: Array  # with the coefficient's sign; 0 while it is insignificant
    heat: Array  # a blur of the weights in its block, which orders the tests
    around: Array
    nodes: Array
    blocks: Array  # at each block's first cell
    owners: Array  # by component, y / 4 and x / 4: the first cell of the block there


def new_field(layout: Layout, words: Array, nodes: Array, known_at: Array) -> Field:
    height, width = layout.padded
    owners = np.zeros((layout.components, height >> MIN_LOG, width >> MIN_LOG), np.int32)
    weights, heat, around = map(layout.per_coefficient, (np.int8, np.int8, np.int32))
    blocks = layout.per_cell(_BLOCK)
    blocks["log_w"][0] = blocks["log_h"][0] = MIN_LOG
    site = np.zeros(1, _SITE)[0]
    return Field(site, words, known_at, weights, heat, around, nodes, blocks, owners)


@inline
def pack(value: float) -> int:
    return np.int32(np.rint(abs(value))) << MAGNITUDE_SHIFT | (value < 0)


@inline
def plant_roots(field: Field, layout: Layout) -> None:
    for component in range(layout.components):
        for row in range(layout.rows):
            for column in range(layout.columns):
                start = root_start(layout, component, row, column)
                shape = column << layout.log_w, row << layout.log_h, layout.log_w, layout.log_h
                _add_block(field, component, start, shape, np.int64(LEAF))


@inline
def halve_block(field: Field, split: int) -> None:
    site = field.site
    block = field.blocks[site.start >> CELL_LOG]
    half = second_half(np.int64(block.x), np.int64(block.y), site.log_w, site.log_h, split)
    block.log_w, block.log_h = half[2:]
    _add_block(field, site.component, site.start + (1 << half[2] + half[3]), half, split)


@inline
def _add_block(field: Field, component: int, start: int, shape: tuple[int, ...], slot: int) -> None:
    x, y, log_w, log_h = shape
    block = field.blocks[start >> CELL_LOG]
    block.x, block.y, block.log_w, block.log_h, block.slot = x, y, log_w, log_h, slot
    field.heat[start] = _SLOT_HEAT
    for row in range(y >> MIN_LOG, y + (1 << log_h) >> MIN_LOG):
        for column in range(x >> MIN_LOG, x + (1 << log_w) >> MIN_LOG):
            field.owners[component, row, column] = start >> CELL_LOG


@inline
def enter(site: Any, blocks: Array, start: int) -> int:
    """Move to the block at `start`. Returns its end."""
    block = blocks[unsigned(start >> CELL_LOG)]
    site.start, site.log_w, site.log_h = start, block.log_w, block.log_h
    return start + (1 << site.log_w + site.log_h)


@inline
def find_neighbours(site: Any, blocks: Array, owners: Array) -> None:
    """Those that touch the middle of each side, or hold the centre in another component."""
    block, component = blocks[site.start >> CELL_LOG], site.component
    width, height = 1 << site.log_w, 1 << site.log_h
    x, y = block.x + width // 2, block.y + height // 2
    for side, (layer, column, row) in enumerate(
        (
            (component, block.x - 1, y),
            (component, block.x + width, y),
            (component, x, block.y - 1),
            (component, x, block.y + height),
            (component - 1, x, y),
            (0 if component > 1 else -1, x, y),
        )
    ):
        row, column, cell = row >> MIN_LOG, column >> MIN_LOG, 0
        if layer >= 0 and 0 <= row < owners.shape[1] and 0 <= column < owners.shape[2]:
            cell = owners[layer, row, column]
        other = blocks[unsigned(cell)]
        site.starts[side] = cell << CELL_LOG
        site.log_ws[side], site.log_hs[side] = other.log_w, other.log_h


@inline
def find_counterparts(site: Any, u: int, v: int) -> None:
    """The coefficient of the same frequency in each neighbour."""
    log_ws, one = load(site.log_ws, 0, ROW), zeros(ROW, np.int64)
    rows = (one + v << load(site.log_hs, 0, ROW)) >> site.log_h
    columns = (one + u << log_ws) >> site.log_w
    store(site.counterparts, 0, load(site.starts, 0, ROW) + (rows << log_ws) + columns)


@inline
def frequency(site: Any, index: int) -> tuple[int, int]:
    """A coefficient's column and row in the present block."""
    return index - site.start & (1 << site.log_w) - 1, index - site.start >> site.log_w


@inline
def columns_inside(site: Any, first: int) -> Any:
    """−1 in the lanes, from column `first` on, that lie in the block, and 0 in the others."""
    ones = zeros(ROW, np.int8) - 1
    before = where(first_lanes(-first, ROW), ones, 0)
    return where(first_lanes((1 << site.log_w) - first, ROW), ones ^ before, 0)


@inline
def spread(site: Any, blocks: Array, heat: Array, around: Array, index: int, gain: int) -> None:
    """Tell a coefficient's neighbours that its weight has grown. A DC slot tells nobody."""
    if index == site.start:
        return
    blocks[unsigned(site.start >> CELL_LOG)].weight += gain
    u, v = frequency(site, index)
    gains = columns_inside(site, u - RADIUS) & gain
    for dv in range(max(-RADIUS, -v), min(RADIUS + 1, (1 << site.log_h) - v)):
        at, row = index + (dv << site.log_w) - RADIUS, (dv + RADIUS) * ROW
        old = load(heat, at, ROW)
        store(heat, at, old + clamp(load(_WARMTH, row, ROW) * gains, 0, old & MAX_HEAT ^ MAX_HEAT))
        sums = load(_GROUPS, row, ROW) * convert(gains, np.int32)
        store(around, at, load(around, at, ROW) + sums)
