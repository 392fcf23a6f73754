"""The filters across block edges that turn block DCTs into a lapped transform.

Each stretch of an edge is filtered as far as the smaller of the two blocks there allows.
"""

from typing import Any

import numpy as np

from codec.base.picture import Array
from codec.families.ufersx.bases import (
    BASES,
    REACH,
    Matrix,
    copy,
    multiply,
    part,
    plain,
    scratch,
    transposed,
)
from codec.families.ufersx.tree import MIN_LOG
from codec.kernels.casts import flag
from codec.kernels.jit import inline, kernel

STEP = 1 << MIN_LOG


def lap(samples: Matrix, leaves: Array, height: int, width: int, forward: bool) -> None:
    """Filter every edge of `leaves` that lies inside this height and width, or undo that."""
    rows, columns = -(-height >> MIN_LOG), -(-width >> MIN_LOG)
    log_widths, log_heights = np.zeros((columns, rows), "u1"), np.zeros((rows, columns), "u1")
    filters = BASES.pre if forward else BASES.post
    _lap(samples, leaves, log_widths, log_heights, filters, scratch(), forward)


@kernel(_nrt=False)
def _lap(
    samples: Matrix,
    leaves: Array,
    log_widths: Array,
    log_heights: Array,
    filters: Array,
    spare: Matrix,
    forward: bool,
) -> None:
    """The maps of the block at each 4×4 samples are indexed across the edges, then along them."""
    rows, columns = log_heights.shape
    for leaf in leaves:
        x, y = leaf.x >> MIN_LOG, leaf.y >> MIN_LOG
        for row in range(y, min(y + (1 << leaf.log_h - MIN_LOG), rows)):
            for column in range(x, min(x + (1 << leaf.log_w - MIN_LOG), columns)):
                log_widths[column, row], log_heights[row, column] = leaf.log_w, leaf.log_h
    for is_left in (forward, not forward):
        for leaf in leaves:
            if leaf.x >> MIN_LOG < columns and leaf.y >> MIN_LOG < rows:
                _lap_edge(
                    samples, leaf, log_widths if is_left else log_heights, filters, spare, is_left
                )


@inline
def _lap_edge(
    samples: Matrix, leaf: Any, logs: Array, filters: Array, spare: Matrix, is_left: bool
) -> None:
    """A block's left or top edge, one stretch of like neighbours at a time."""
    edge, start = (leaf.x, leaf.y) if is_left else (leaf.y, leaf.x)
    depth, length = (leaf.log_w, leaf.log_h) if is_left else (leaf.log_h, leaf.log_w)
    before, at = (edge >> MIN_LOG) - 1, start >> MIN_LOG
    end = min(at + (1 << length - MIN_LOG), logs.shape[1])
    while edge and at < end:
        log, first = min(depth, logs[before, at]), at
        while at < end and min(depth, logs[before, at]) == log:
            at += 1
        count, span = (at - first) * STEP, 2 * REACH[log]
        if is_left:
            strip = part(samples, first * STEP, edge - REACH[log])
            copy(strip, spare, count, span)
            multiply(spare, transposed(filters, log), strip, count, span, span, flag(False))
        else:
            strip = part(samples, edge - REACH[log], first * STEP)
            copy(strip, spare, span, count)
            multiply(plain(filters, log), spare, strip, span, span, count, flag(False))
