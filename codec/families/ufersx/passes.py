"""The order of the decisions.

Each bit plane is coded in passes, so that the bits worth most come first: the coefficients with
the most significant neighbours, then those with fewer, then the rest by set partitioning, and
last the next bit of the ones found in earlier planes.
"""

from typing import Any

from codec.base.picture import Array
from codec.families.ufersx.arithmetic import Coder
from codec.families.ufersx.coefficients import HEATS, age, hot_lanes, refine, test
from codec.families.ufersx.partitioning import clean_up
from codec.families.ufersx.significance_map import (
    PREVIOUS,
    RIGHT,
    SignificanceMap,
    counterpart,
    enter,
    meet_neighbours,
    plant_roots,
)
from codec.families.ufersx.tree import CELL, CELL_LOG, LANES, Layout
from codec.kernels.casts import int64
from codec.kernels.jit import inline, kernel
from codec.kernels.lanes import CACHE_LINE, unsigned
from codec.kernels.memory import prefetch

CLEAN_UP, REFINE = len(HEATS), len(HEATS) + 1
PASSES = REFINE + 1


@kernel(_nrt=False)
def advance(
    coder: Coder,
    network: Any,
    known: SignificanceMap,
    layout: Layout,
    ends: Array,
    done: int,
    stop: int,
) -> None:
    """Code from `done` to `stop`, which count coefficients once for each pass, in whole roots.

    `ends` has a place for each pass of each plane, and gets the coder's length after it.
    """
    size, site = len(known.words) - 2 * CELL, known.site
    share = size // layout.components
    if done == 0:
        plant_roots(known, layout)
    while done < stop and not coder.state.stopped:
        stage, offset = divmod(done, size)
        site.plane, number = (len(ends) - 1 - stage) // PASSES, stage % PASSES
        site.component = offset // share
        count = min(stop - done, share - offset % share)
        if number == CLEAN_UP:
            clean_up(coder, network, known, CELL + offset, CELL + offset + count)
        else:
            _visit_blocks(coder, network, known, CELL + offset, CELL + offset + count, number)
        done += count
        if done % size == 0 and not coder.state.stopped:
            ends[stage] = coder.state.length


@inline
def _visit_blocks(
    coder: Coder, network: Any, known: SignificanceMap, start: int, stop: int, number: int
) -> None:
    site = known.site
    while start < stop and not coder.state.stopped:
        at, start = start, enter(site, known.blocks, start)
        _fetch_block(known, start)
        warm_rows = int64(known.blocks[unsigned(at >> CELL_LOG)].warm_rows)
        end = at + max(warm_rows << site.log_w, 1)
        if number == REFINE:
            refine(coder, network, known, end)
            age(known, end)
            continue
        while at < end and not hot_lanes(known, at, HEATS[number]):
            at += LANES
        if at < end:
            meet_neighbours(site, known.blocks, known.details)
            _fetch_neighbours(known, at - site.start >> site.log_w)
            test(coder, network, known, at, end, number)


@inline
def _fetch_neighbours(known: SignificanceMap, row: int) -> None:
    """The left one was visited a moment ago."""
    for side in range(RIGHT, PREVIOUS + 1):
        first = int64(counterpart(known.site, side, int64(0), row))
        for line in range(3):
            prefetch(known.weights, first + line * CACHE_LINE)


@inline
def _fetch_block(known: SignificanceMap, start: int) -> None:
    """Have the next block on its way from memory while this one is coded."""
    prefetch(known.blocks, start >> CELL_LOG)
    prefetch(known.details, start >> CELL_LOG)
    prefetch(known.weights, start)
    prefetch(known.words, start)
    for line in range(4):
        prefetch(known.around, start + line * LANES)
