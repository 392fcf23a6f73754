"""What encoder and decoder both know about the coefficients so far, kept ready for the model."""

from typing import Any, NamedTuple

import numpy as np

from codec.base.picture import Array
from codec.families.ufersx.tree import (
    CELL_LOG,
    LEAF,
    MIN_LOG,
    SQUARE_LOG,
    Layout,
    root_start,
    second_half,
)
from codec.kernels.allocation import carve
from codec.kernels.casts import int32, int64
from codec.kernels.jit import inline
from codec.kernels.lanes import at_least, convert, load, store, unsigned, where, zeros

# A coefficient is a word: its magnitude, then three bits for how likely it was thought to be
# significant, then its sign.
MAGNITUDE_SHIFT, LEAN_SHIFT = 4, 1
LEANS = 8

#: A coefficient's weight in the plane where it becomes significant, and later by its known bits.
NEW_WEIGHT = 2
WEIGHTS = np.array([0, 4, 6, 8, 9], np.int8)

# What lies around a coefficient in its block is one word of bit fields: the summed weights of four
# groups of neighbours, and then its heat, a blur of all the weights, which orders the tests.
BESIDE, ABOVE_BELOW, FAR_BESIDE, FAR_ABOVE_BELOW, HEAT = 0, 5, 10, 16, 22
MAX_HEAT = 511
#: The sign bit of that word: significant, or tested in this plane.
SETTLED = -(1 << 31)
_SLOT_HEAT = 40

#: Neighbours lie up to three places away, so a row of them fits in this many lanes.
RADIUS, ROW = 3, 8


def _influence() -> Array:
    """What a weight of 1 adds to the words of its neighbours."""
    warmth = [
        [0, 0, 0, 1, 0, 0, 0, 0],
        [0, 1, 1, 2, 1, 1, 0, 0],
        [0, 1, 3, 4, 3, 1, 0, 0],
        [1, 2, 4, 4, 4, 2, 1, 0],
        [0, 1, 3, 4, 3, 1, 0, 0],
        [0, 1, 1, 2, 1, 1, 0, 0],
        [0, 0, 0, 1, 0, 0, 0, 0],
    ]
    words = np.array(warmth, np.int32) << HEAT
    words[RADIUS, [2, 4]] += 1 << BESIDE
    words[RADIUS, [0, 1, 5, 6]] += 1 << FAR_BESIDE
    words[[2, 4], RADIUS] += 1 << ABOVE_BELOW
    words[[0, 1, 5, 6], RADIUS] += 1 << FAR_ABOVE_BELOW
    return words


_INFLUENCE = _influence()
_LANE_NUMBERS = np.arange(ROW, dtype=np.uint8)  # unsigned, so that a column below 0 is far above

# The block being coded has neighbours: four in the picture, and two in earlier components.
LEFT, RIGHT, ABOVE, BELOW, PREVIOUS, FIRST = range(6)

#: What every pass reads of every block is kept small, and apart from the rest.
_BLOCK = np.dtype(
    [
        ("weight", "u2"),  # of all its coefficients but the DC slot
        ("warm_rows", "u2"),  # those below have no heat and no significant coefficient
        ("log_w", "i1"),
        ("log_h", "i1"),
        ("is_open", "?"),  # known to be a leaf; otherwise a node that is still empty
        ("slot", "i1"),  # the split whose difference its DC slot holds; LEAF for a root's DC
    ]
)
_DETAILS = np.dtype(
    [
        ("agreement", "i1", (RADIUS + 1) * ROW),  # see codec.families.ufersx.signs
        ("neighbours", "i4", FIRST + 1),  # their first cells, as of the block's last clean-up
        ("x", "i4"),
        ("y", "i4"),
        ("level", "i4"),  # of the mask, at its centre
    ]
)
#: A batch of decisions takes rows until it has ENOUGH, so it has room for two rows and a store.
ENOUGH, MOST_IN_BATCH = 16, 48
_SITE = np.dtype(
    [
        *((name, "i8", FIRST + 1) for name in ("starts", "log_ws", "log_hs", "densities")),
        *((name, "i8") for name in ("start", "log_w", "log_h", "component", "plane", "level")),
        ("batch", "i2", MOST_IN_BATCH),  # coefficients, counted from the block's start
        ("found", "i2", MOST_IN_BATCH),  # places in the batch
        ("partners", "i1", (RADIUS + 1) * ROW),  # see codec.families.ufersx.signs
    ]
)


class SignificanceMap(NamedTuple):
    site: Any
    words: Array  # the encoder's hold every bit from the start
    known_at: Array  # decoder: how many bytes it takes to find each coefficient significant
    weights: Array  # with the coefficient's sign; 0 while it is insignificant
    around: Array
    nodes: Array
    blocks: Array  # at each block's first cell
    details: Array  # likewise
    owners: Array  # by component, y / 4 and x / 4: the first cell of the block there
    mask: Array


def new_map(
    layout: Layout, words: Array, nodes: Array, known_at: Array, mask: Array
) -> SignificanceMap:
    height, width = (side >> MIN_LOG for side in layout.padded)
    weights, around, blocks, details, owners = carve(
        (layout.places, np.int8),
        (layout.places, np.int32),
        (layout.cells, _BLOCK),
        (layout.cells, _DETAILS),
        (layout.cells - 1, np.int32),
    )
    blocks["log_w"][0] = blocks["log_h"][0] = MIN_LOG
    site, owners = np.zeros(1, _SITE)[0], owners.reshape(-1, height, width)
    return SignificanceMap(
        site, words, known_at, weights, around, nodes, blocks, details, owners, mask
    )


@inline
def pack(value: float) -> int:
    return int32(np.rint(abs(value))) << MAGNITUDE_SHIFT | (value < 0)


@inline
def plant_roots(known: SignificanceMap, layout: Layout) -> None:
    for component in range(layout.components):
        for row in range(layout.rows):
            for column in range(layout.columns):
                start = root_start(layout, component, row, column)
                shape = column << layout.log_w, row << layout.log_h, layout.log_w, layout.log_h
                _add_block(known, component, start, shape, int64(LEAF))


@inline
def halve_block(known: SignificanceMap, split: int) -> None:
    site = known.site
    block = known.blocks[site.start >> CELL_LOG]
    own = known.details[site.start >> CELL_LOG]
    half = second_half(int64(own.x), int64(own.y), site.log_w, site.log_h, split)
    block.log_w, block.log_h = half[2:]
    _add_block(known, site.component, site.start + (1 << half[2] + half[3]), half, split)


@inline
def _add_block(
    known: SignificanceMap, component: int, start: int, shape: tuple[int, ...], slot: int
) -> None:
    x, y, log_w, log_h = shape
    block, own = known.blocks[start >> CELL_LOG], known.details[start >> CELL_LOG]
    own.x, own.y, block.log_w, block.log_h, block.slot = x, y, log_w, log_h, slot
    known.around[start] = _SLOT_HEAT << HEAT
    for row in range(y >> MIN_LOG, y + (1 << log_h) >> MIN_LOG):
        for column in range(x >> MIN_LOG, x + (1 << log_w) >> MIN_LOG):
            known.owners[component, row, column] = start >> CELL_LOG


@inline
def enter(site: Any, blocks: Array, start: int) -> int:
    """Move to the block at `start`. Returns its end."""
    block = blocks[unsigned(start >> CELL_LOG)]
    site.start, site.log_w, site.log_h = start, block.log_w, block.log_h
    return start + (1 << site.log_w + site.log_h)


@inline
def find_neighbours(site: Any, details: Array, owners: Array, mask: Array) -> None:
    """Those that touch the middle of each side, or hold the centre in another component."""
    own, component = details[site.start >> CELL_LOG], site.component
    width, height = 1 << site.log_w, 1 << site.log_h
    x, y = own.x + width // 2, own.y + height // 2
    own.level = mask[y >> SQUARE_LOG, x >> SQUARE_LOG]
    own.neighbours[LEFT] = _owner(owners, component, own.x - 1, y)
    own.neighbours[RIGHT] = _owner(owners, component, own.x + width, y)
    own.neighbours[ABOVE] = _owner(owners, component, x, own.y - 1)
    own.neighbours[BELOW] = _owner(owners, component, x, own.y + height)
    own.neighbours[PREVIOUS] = _owner(owners, component - 1, x, y)
    own.neighbours[FIRST] = _owner(owners, 0 if component > 1 else -1, x, y)


@inline
def _owner(owners: Array, component: int, x: int, y: int) -> int:
    row, column = y >> MIN_LOG, x >> MIN_LOG
    if component >= 0 and 0 <= row < owners.shape[1] and 0 <= column < owners.shape[2]:
        return owners[component, row, column]
    return int32(0)


@inline
def meet_neighbours(site: Any, blocks: Array, details: Array) -> None:
    site.level = details[unsigned(site.start >> CELL_LOG)].level
    for side in range(FIRST + 1):
        cell = details[unsigned(site.start >> CELL_LOG)].neighbours[side]
        other = blocks[unsigned(cell)]
        site.starts[side], site.densities[side] = cell << CELL_LOG, density(other)
        site.log_ws[side], site.log_hs[side] = other.log_w, other.log_h


@inline
def density(block: Any) -> int:
    """The weight of 256 of its coefficients, on average."""
    return int64(block.weight) << 8 >> block.log_w + block.log_h


@inline
def counterpart(site: Any, side: int, u: int, v: int) -> int:
    """The coefficient of the same frequency in a neighbour."""
    log_w = site.log_ws[side]
    row, column = v << site.log_hs[side] >> site.log_h, u << log_w >> site.log_w
    return unsigned(site.starts[side] + (row << log_w) + column)


@inline
def frequency(site: Any, index: int) -> tuple[int, int]:
    """A coefficient's column and row in the present block."""
    return index - site.start & (1 << site.log_w) - 1, index - site.start >> site.log_w


@inline
def columns_inside(site: Any, first: int) -> Any:
    """−1 in the lanes, from column `first` on, that lie in the block, and 0 in the others."""
    return where(
        at_least(load(_LANE_NUMBERS, 0, ROW) + first, 1 << site.log_w), zeros(ROW, np.int8), -1
    )


@inline
def spread(site: Any, blocks: Array, around: Array, index: int, gain: int) -> None:
    """Tell a coefficient's neighbours that its weight has grown. A DC slot tells nobody."""
    if index == site.start:
        return
    u, v = frequency(site, index)
    log_w, log_h, end = site.log_w, site.log_h, min(v + RADIUS + 1, 1 << site.log_h)
    block = blocks[unsigned(site.start >> CELL_LOG)]
    block.weight += gain
    block.warm_rows = max(int64(block.warm_rows), end)
    gains = convert(columns_inside(site, u - RADIUS), np.int32) & gain
    for dv in range(-RADIUS, RADIUS + 1):
        inside = -int64(v + dv >> log_h == 0)  # as a mask, which cannot be mispredicted
        at = index + (dv << log_w & inside) - RADIUS
        added = load(_INFLUENCE, (dv + RADIUS) * ROW, ROW) * gains & inside
        store(around, at, load(around, at, ROW) + added)
