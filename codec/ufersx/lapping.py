"""The filters across block edges that turn block DCTs into a lapped transform.

Each stretch of an edge is filtered as far as the smaller of the two blocks there allows.
"""

import numpy as np

from codec.jit import inline, kernel
from codec.picture import Array
from codec.ufersx.bases import (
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
from codec.ufersx.tree import MIN_LOG

STEP = 1 << MIN_LOG


def lap(samples: Matrix, leaves: Array, height: int, width: int, forward: bool) -> None:
    """Filter every edge of `leaves` that lies inside this height and width, or undo that."""
    logs = np.zeros((2, -(-height >> MIN_LOG), -(-width >> MIN_LOG)), np.uint8)
    filters = BASES.pre if forward else BASES.post
    _lap(samples, leaves, logs[0], logs[1], filters, scratch(), forward)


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
    shape = log_widths.shape
    height, width = shape[0] << MIN_LOG, shape[1] << MIN_LOG
    for leaf in leaves:
        if min(leaf.log_w, leaf.log_h) >= MIN_LOG:
            x, y = leaf.x >> MIN_LOG, leaf.y >> MIN_LOG
            for row in range(y, min(y + (1 << leaf.log_h - MIN_LOG), shape[0])):
                for column in range(x, min(x + (1 << leaf.log_w - MIN_LOG), shape[1])):
                    log_widths[row, column], log_heights[row, column] = leaf.log_w, leaf.log_h
    for left_edges in (forward, not forward):
        for leaf in leaves:
            if leaf.x < width and leaf.y < height and min(leaf.log_w, leaf.log_h) >= MIN_LOG:
                if left_edges and leaf.x:
                    _lap_left_edge(samples, leaf, log_widths, filters, spare)
                elif not left_edges and leaf.y:
                    _lap_top_edge(samples, leaf, log_heights, filters, spare)


@inline
def _lap_left_edge(
    samples: Matrix, leaf: Array, logs: Array, filters: Array, spare: Matrix
) -> None:
    column, row = (leaf.x >> MIN_LOG) - 1, leaf.y >> MIN_LOG
    end = min(row + (1 << leaf.log_h - MIN_LOG), logs.shape[0])
    while row < end:
        log, first = min(leaf.log_w, logs[row, column]), row
        while row < end and min(leaf.log_w, logs[row, column]) == log:
            row += 1
        length, span = (row - first) * STEP, 2 * REACH[log]
        strip = part(samples, first * STEP, leaf.x - REACH[log])
        copy(strip, spare, length, span)
        multiply(spare, transposed(filters, log), strip, length, span, span, np.bool_(False))


@inline
def _lap_top_edge(samples: Matrix, leaf: Array, logs: Array, filters: Array, spare: Matrix) -> None:
    row, column = (leaf.y >> MIN_LOG) - 1, leaf.x >> MIN_LOG
    end = min(column + (1 << leaf.log_w - MIN_LOG), logs.shape[1])
    while column < end:
        log, first = min(leaf.log_h, logs[row, column]), column
        while column < end and min(leaf.log_h, logs[row, column]) == log:
            column += 1
        length, span = (column - first) * STEP, 2 * REACH[log]
        strip = part(samples, leaf.y - REACH[log], first * STEP)
        copy(strip, spare, span, length)
        multiply(plain(filters, log), spare, strip, span, span, length, np.bool_(False))
