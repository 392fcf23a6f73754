"""Set partitioning: finding the significant coefficients that no neighbour gave away.

A node stays closed, its structure unsent, until something in it is significant, so an empty region
costs one decision a plane and the tree costs next to nothing at low rates. An open block is
searched in tiles of 4×4 coefficients.
"""

from typing import Any

from codec.families.ufersx.arithmetic import Coder
from codec.families.ufersx.coefficients import IN_SLOT, IN_TILE, hot_lanes, test
from codec.families.ufersx.contexts import NODE, SET, SPLIT, node_contexts, set_contexts
from codec.families.ufersx.network import decide
from codec.families.ufersx.significance_map import (
    HEAT,
    MAGNITUDE_SHIFT,
    SignificanceMap,
    enter,
    find_neighbours,
    halve_block,
    meet_neighbours,
)
from codec.families.ufersx.tree import (
    CELL_LOG,
    HALVE_HEIGHT,
    HALVE_WIDTH,
    LANES,
    LEAF,
    MIN_LOG,
    TILE,
    node_place,
)
from codec.kernels.casts import int64
from codec.kernels.jit import inline
from codec.kernels.lanes import at_least, load, mask_bits, total, where

_EMPTY = -1


@inline
def clean_up(coder: Coder, network: Any, known: SignificanceMap, start: int, stop: int) -> None:
    """Go through whole roots from `start` to `stop`, opening nodes on the way."""
    site = known.site
    owed = 0  # the end of a node that was just split, until something is found in it
    while start < stop and not coder.state.stopped:
        end = enter(site, known.blocks, start)
        find_neighbours(site, known.details, known.owners, known.mask)
        meet_neighbours(site, known.blocks, known.details)
        if known.around[start] >= 0:
            test(coder, network, known, start, start + 1, int64(IN_SLOT))
            owed *= known.weights[start] == 0
        coder.state.position = start
        block = known.blocks[start >> CELL_LOG]
        is_new = not block.is_open
        if is_new:
            split = _open(coder, network, known, end, (owed > start) + (owed == end))
            if split == _EMPTY:
                start = end
                continue
            if split != LEAF:
                halve_block(known, split)
                owed = end
                continue
            block.is_open, owed = True, 0
        _search_block(coder, network, known, end, is_new)
        start = end


@inline
def _open(coder: Coder, network: Any, known: SignificanceMap, end: int, debt: int) -> int:
    """Ask of a closed node: is anything in it significant? Is it split? Is its height halved?"""
    state, site = coder.state, known.site
    node = known.nodes[node_place(site.start, site.log_w + site.log_h)]
    # Even an empty node's splits set how its neighbours are lapped, so they too fall due.
    is_due = site.plane <= node.due and node.split > LEAF
    opens = state.encoding and (is_due or _any_left(known, end))
    truths = opens, node.split > LEAF, node.split > HALVE_WIDTH
    split = _EMPTY
    for step in range(1 + (site.log_w > MIN_LOG) + (site.log_h > MIN_LOG)):
        contexts = node_contexts(known, debt + 3 * (step == 2))
        kind = SPLIT if step else NODE
        if not decide(coder, network, kind, site.component, contexts, truths[step]):
            break
        split = HALVE_HEIGHT if step and site.log_w == MIN_LOG else step
    if state.stopped:
        return _EMPTY
    if split > LEAF and not state.encoding:
        node.split, node.known_at = split, state.length
    return split


@inline
def _any_left(known: SignificanceMap, end: int) -> bool:
    """The encoder's look at whether the block has an untested coefficient that is significant."""
    threshold = 1 << known.site.plane + MAGNITUDE_SHIFT
    for at in range(known.site.start, end, LANES):
        large = mask_bits(at_least(load(known.words, at, LANES), threshold))
        if large & hot_lanes(known, at, int64(0)):
            return True
    return False


@inline
def _survey(known: SignificanceMap, corner: int, encoding: bool) -> tuple[int, int, bool]:
    """A tile's untested coefficients: their number, their heat, and if any is significant."""
    site = known.site
    count = warmth = significant = 0
    for row in range(TILE):
        at = corner + (row << site.log_w)
        heat = load(known.around, at, TILE) >> HEAT
        untested = at_least(heat, 0)
        count += total(where(untested, heat * 0 + 1, 0))
        warmth += total(where(untested, heat, 0))
        if encoding:
            large = at_least(load(known.words, at, TILE), 1 << site.plane + MAGNITUDE_SHIFT)
            significant |= mask_bits(large) & mask_bits(untested)
    return count, warmth, significant > 0


@inline
def _search_block(
    coder: Coder, network: Any, known: SignificanceMap, end: int, is_new: bool
) -> None:
    """Go through the tiles by rising frequency, for as long as anything is left to find."""
    state, site = coder.state, known.site
    across, down = 1 << site.log_w - MIN_LOG, 1 << site.log_h - MIN_LOG
    promised, found, misses = is_new, 0, 0
    for diagonal in range(across + down - 1):
        for row in range(max(diagonal - across + 1, 0), min(diagonal + 1, down)):
            u, v = (diagonal - row) * TILE, row * TILE
            corner = site.start + (v << site.log_w) + u
            count, warmth, truth = _survey(known, corner, state.encoding)
            if count == 0:
                continue
            if not promised:
                contexts = set_contexts(known, u, v, min(found, 3), count, warmth)
                more = state.encoding and _any_left(known, end)
                if not decide(coder, network, SET, site.component, contexts, more):
                    return
                promised, misses = True, 0
            question = 4 + min(misses, 3) + 4 * (is_new and found == 0)
            contexts = set_contexts(known, u, v, question, count, warmth)
            misses += 1
            is_last = diagonal == across + down - 2
            if is_last or decide(coder, network, SET, site.component, contexts, truth):
                test(coder, network, known, corner, corner + (TILE << site.log_w), int64(IN_TILE))
                promised, found = False, found + 1
