"""What the model is told about each kind of decision. Every context is a small whole number."""

from typing import Any

import numpy as np

from codec.base.picture import Array
from codec.families.ufersx.significance_map import (
    ABOVE,
    ABOVE_BELOW,
    BELOW,
    BESIDE,
    FAR_ABOVE_BELOW,
    FAR_BESIDE,
    FIRST,
    HEAT,
    LEFT,
    MAX_HEAT,
    PREVIOUS,
    RIGHT,
    SignificanceMap,
    counterpart,
    density,
    frequency,
)
from codec.families.ufersx.tree import CELL_LOG, MIN_LOG, TILE
from codec.kernels.casts import int64
from codec.kernels.jit import inline
from codec.kernels.lanes import CACHE_LINE, unsigned
from codec.kernels.memory import prefetch

NODE, SPLIT, SET, SIGNIFICANCE, SIGN, REFINEMENT = range(6)

#: How many values each context of each kind can take.
_NODE_SIZES = (50, 18, 18, 18, 18, 18, 18, 27, 27, 27, 27, 25, 9, 16)
CONTEXT_SIZES = (
    _NODE_SIZES,
    _NODE_SIZES,
    (50, 12, 64, 9, 18, 18, 18, 18, 18, 16, 18),
    (50, 16, 124, 124, 19, 19, 37, 37, 64, 18, 18, 18, 18, 10, 16, 19, 19),
    (50, 25, 25, 25, 25, 25, 45, 15, 15, 15, 75, 75),
    (16, 25, 19, 19, 18),
)

#: Sums are told by class: one for each value up to 3, then two for each doubling.
_BOUNDS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256, 384)
_MAX_SUM = 511
CLASS = np.searchsorted(_BOUNDS, np.arange(_MAX_SUM + 1), "right").astype(np.uint8)


@inline
def class_of(value: int) -> int:
    return int64(CLASS[unsigned(min(value, _MAX_SUM))])


@inline
def shape_context(site: Any) -> int:
    return (min(site.component, 1) * 5 + site.log_w - MIN_LOG) * 5 + site.log_h - MIN_LOG


@inline
def place_context(u: int, v: int) -> int:
    """Tells the first rows and columns apart."""
    return min(u, 4) * 5 + min(v, 4)


@inline
def _total(blocks: Array, start: int) -> int:
    return int64(blocks[unsigned(start >> CELL_LOG)].weight)


@inline
def _side(site: Any, blocks: Array, side: int) -> int:
    """Whether a neighbour is missing, closed or open, and how much narrower and lower it is."""
    cell = site.starts[side] >> CELL_LOG
    narrower = min(max(site.log_w - site.log_ws[side], 0), 2)
    lower = min(max(site.log_h - site.log_hs[side], 0), 2)
    return ((cell > 0) + blocks[cell].is_open) * 9 + narrower * 3 + lower


@inline
def _heat(known: SignificanceMap, side: int, u: int, v: int) -> int:
    """Of the same frequency in a neighbour."""
    at = counterpart(known.site, side, u, v)
    prefetch(known.around, int64(at) + (TILE << known.site.log_ws[side]))
    return known.around[at] >> HEAT & MAX_HEAT


@inline
def _weight(known: SignificanceMap, side: int, u: int, v: int) -> int:
    at = counterpart(known.site, side, u, v)
    prefetch(known.weights, int64(at) + 3 * CACHE_LINE)
    return abs(int64(known.weights[at]))


@inline
def node_contexts(known: SignificanceMap, question: int) -> tuple[int, ...]:
    """For a closed node. `question`, below 6, says what is asked and what came just before."""
    site, blocks = known.site, known.blocks
    left, right, above, below = (
        site.starts[LEFT], site.starts[RIGHT], site.starts[ABOVE], site.starts[BELOW],
    )  # fmt: skip
    wider = min(max(site.log_ws[PREVIOUS] - site.log_w, -2), 2)
    taller = min(max(site.log_hs[PREVIOUS] - site.log_h, -2), 2)
    return (
        shape_context(site),
        question * 3 + blocks[site.start >> CELL_LOG].slot,
        class_of(_total(blocks, left) + _total(blocks, right)),
        class_of(_total(blocks, above) + _total(blocks, below)),
        class_of(site.densities[LEFT] + site.densities[RIGHT]),
        class_of(site.densities[ABOVE] + site.densities[BELOW]),
        class_of(site.densities[PREVIOUS] + site.densities[FIRST]),
        _side(site, blocks, int64(LEFT)),
        _side(site, blocks, int64(RIGHT)),
        _side(site, blocks, int64(ABOVE)),
        _side(site, blocks, int64(BELOW)),
        (wider + 2) * 5 + taller + 2,
        class_of(abs(int64(known.weights[site.start]))),
        site.level,
    )


@inline
def set_contexts(
    known: SignificanceMap, u: int, v: int, question: int, untested: int, warmth: int
) -> tuple[int, ...]:
    """For the `untested` coefficients, with this much heat, of the tile at (u, v)."""
    site, densities = known.site, known.site.densities
    return (
        shape_context(site),
        question,
        min(class_of(u >> MIN_LOG), 7) * 8 + min(class_of(v >> MIN_LOG), 7),
        class_of(untested),
        class_of(warmth),
        class_of(_total(known.blocks, site.start)),
        class_of(densities[LEFT] + densities[RIGHT] >> 1),
        class_of(densities[ABOVE] + densities[BELOW] >> 1),
        class_of(densities[PREVIOUS]),
        site.level,
        class_of(_heat(known, int64(PREVIOUS), u + 1, v + 1)),
    )


@inline
def block_contexts(known: SignificanceMap) -> tuple[int, ...]:
    """Those of `significance_contexts` that are worked out once for each run of tests."""
    site, densities = known.site, known.site.densities
    return (
        shape_context(site),
        class_of(density(known.blocks[unsigned(site.start >> CELL_LOG)])),
        class_of(densities[LEFT] + densities[RIGHT] >> 1),
        class_of(densities[ABOVE] + densities[BELOW] >> 1),
        class_of(densities[PREVIOUS]),
    )


@inline
def significance_contexts(
    known: SignificanceMap, of_block: tuple[int, ...], index: int, question: int
) -> tuple[int, ...]:
    site, around = known.site, int64(known.around[unsigned(index)])
    u, v = frequency(site, index)
    previous_weight = 0
    if site.component:
        previous_weight = _weight(known, int64(PREVIOUS), u, v)
    return (
        of_block[0],
        question,
        (1 << site.log_w) - 4 + u,
        (1 << site.log_h) - 4 + v,
        around >> BESIDE & 31,
        around >> ABOVE_BELOW & 31,
        around >> FAR_BESIDE & 63,
        around >> FAR_ABOVE_BELOW & 63,
        min(around >> HEAT + 1, 63),
        of_block[1],
        of_block[2],
        of_block[3],
        of_block[4],
        previous_weight,
        site.level,
        _weight(known, int64(LEFT), u, v) + _weight(known, int64(RIGHT), u, v),
        _weight(known, int64(ABOVE), u, v) + _weight(known, int64(BELOW), u, v),
    )


@inline
def refinement_contexts(known: SignificanceMap, index: int, high_bits: int) -> tuple[int, ...]:
    """For the next bit of a magnitude whose higher bits are `high_bits`."""
    around = int64(known.around[unsigned(index)])
    return (
        min(high_bits, 15),
        place_context(*frequency(known.site, index)),
        around >> BESIDE & 31,
        around >> ABOVE_BELOW & 31,
        class_of(around >> HEAT & MAX_HEAT),
    )
