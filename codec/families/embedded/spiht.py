"""SPIHT (Said and Pearlman, 1996): the sets are trees that run across the subbands.

An entry of the LIS is a root and a type: A stands for all its descendants, and B for all but its
four offspring.
"""

from typing import NamedTuple

import numpy as np

from codec.base.picture import Array
from codec.families.embedded.coder import list_room
from codec.families.embedded.two_way_pass import (
    LIP,
    PassState,
    TwoWayPass,
    code_pixel,
    code_set,
    has_room,
    is_encoding,
)
from codec.kernels.casts import int64
from codec.kernels.jit import inline, kernel

_TYPE_A, _TYPE_B = 0, 1
_ENTRY = np.dtype([("channel", "u1"), ("type", "u1"), ("y", "i4"), ("x", "i4")], align=True)


class _Trees(NamedTuple):
    grid: tuple[int, int]
    rows: Array
    columns: Array
    #: For the quarter of the canvas that has descendants, their largest mark. Encoder only.
    largest: Array


class Spiht(TwoWayPass):
    def initialise(self) -> None:
        layout, state = self.layout, self.state
        quarter = (layout.height // 2, layout.width // 2) if len(state.marks) else (0, 0)
        largest = np.zeros((layout.channels, *quarter), np.uint8)
        self._trees = _Trees(layout.grid, layout.rows, layout.columns, largest)
        _find_largest(state.marks, self._trees)

        channel, y, x = np.indices((layout.channels, *layout.grid)).reshape(3, -1)
        state.lip[: len(y)] = layout.rows[channel, y] + layout.columns[x]
        state.counters[LIP] = len(y)
        roots = (y | x) % 2 == 1  # of each 2×2 group, the top left one has no tree
        self._length = int(roots.sum())
        self._lis = np.empty(self._length + list_room(layout.size // 3, 4 * self.bits), _ENTRY)
        for field, values in (("channel", channel), ("y", y), ("x", x)):
            self._lis[field][: self._length] = values[roots]
        self._lis["type"][: self._length] = _TYPE_A

    def sort_sets(self) -> None:
        self._length = _sort_sets(self.state, self._trees, self._lis, self._length)


@inline
def _offspring(trees: _Trees, y: int, x: int) -> tuple[int, int]:
    """The corner of a coefficient's 2×2 offspring."""
    height, width = trees.grid
    if y < height and x < width:
        return y + (y & 1) * (height - 1), x + (x & 1) * (width - 1)
    return 2 * y, 2 * x


@inline
def _has_offspring(trees: _Trees, y: int, x: int) -> bool:
    return 2 * y < trees.rows.shape[1] and 2 * x < len(trees.columns)


@inline
def _largest_below(trees: _Trees, channel: int, y: int, x: int) -> int:
    """Among the descendants of the 2×2 group at (y, x)."""
    upper = max(trees.largest[channel, y, x], trees.largest[channel, y, x + 1])
    return max(upper, trees.largest[channel, y + 1, x], trees.largest[channel, y + 1, x + 1])


@kernel(_nrt=False)
def _find_largest(marks: Array, trees: _Trees) -> None:
    channels, height, width = trees.largest.shape
    for channel in range(channels):
        for y in range(height - 1, -1, -1):
            for x in range(width - 1, -1, -1):
                top, left = _offspring(trees, y, x)
                first = trees.rows[channel, top] + trees.columns[left]
                mark = max(marks[first], marks[first + 1], marks[first + 2], marks[first + 3])
                if _has_offspring(trees, top, left):
                    mark = max(mark, _largest_below(trees, channel, top, left))
                trees.largest[channel, y, x] = mark


@inline
def _put(lis: Array, at: int, channel: int, y: int, x: int, kind: int) -> int:
    lis[at].channel, lis[at].y, lis[at].x, lis[at].type = channel, y, x, kind
    return at + 1


@kernel(_nrt=False)
def _sort_sets(state: PassState, trees: _Trees, lis: Array, length: int) -> int:
    entry = kept = 0
    while entry < length and has_room(state):
        channel, kind = int64(lis[entry].channel), int64(lis[entry].type)
        y, x = int64(lis[entry].y), int64(lis[entry].x)
        entry += 1
        top, left = _offspring(trees, y, x)
        first = trees.rows[channel, top] + trees.columns[left]
        mark = 0
        if is_encoding(state) and kind == _TYPE_A:
            mark = trees.largest[channel, y, x]
        elif is_encoding(state):
            mark = _largest_below(trees, channel, top, left)

        if not code_set(state, mark, first):
            kept = _put(lis, kept, channel, y, x, kind)
        elif kind == _TYPE_A:
            for child in range(4):
                code_pixel(state, first + child)
            if _has_offspring(trees, top, left):
                length = _put(lis, length, channel, y, x, int64(_TYPE_B))
        else:
            for child in range(4):
                y, x = top + (child >> 1), left + (child & 1)
                length = _put(lis, length, channel, y, x, int64(_TYPE_A))
    return kept
