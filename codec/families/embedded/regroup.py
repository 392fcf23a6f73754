"""The paper's regrouping: from the blocks of a spectrum (see `cosine`) to subbands, and back.

Both are in Z-order, so one block's share of one subband is a range on either side. In a block,
the shares of HL, LH and HH that have n coefficients each begin at n, 2n and 3n.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from codec.base.picture import Array
from codec.families.embedded.cosine import square_side
from codec.families.embedded.groups import GROUP, Groups
from codec.families.embedded.layout import Z_INDEX, Layout
from codec.kernels.casts import int64
from codec.kernels.jit import inline, kernel
from codec.kernels.lanes import unsigned
from codec.kernels.memory import prefetch
from codec.kernels.shuffles import copy_runs


class _Axis(NamedTuple):
    """Down or across a patch. An index is the sum of a number from each axis."""

    blocks: Array  # for each block of the patch, in the spectrum
    canvas: Array  # for each row or column of the canvas, in the layout
    first: int  # the patch's first block, among the picture's
    total: int  # how many the picture has


def to_subbands(spectrum: Array, top: int, left: int, layout: Layout, coefficients: Array) -> None:
    """Regroup the spectrum of the patch at (top, left) of the picture."""
    side, unit = 1 << layout.levels, coefficients.itemsize // 2
    # A 32-bit word goes as two halves, so that one compiled kernel serves both widths.
    halves = spectrum.ravel().view(np.uint16), coefficients.view(np.uint16)
    for down, across in _axes(spectrum.shape, top, left, side, layout):
        _regroup(*halves, unit, side, down, across)


def groups_to_blocks(
    coefficients: Groups, layout: Layout, top: int, left: int, shape: tuple[int, int, int]
) -> Groups:
    """The spectrum of a patch. The groups stay where they are, and only their starts move.

    A block's first group, though, is spread over seven subbands. It is put together in a spare
    group, of which `coefficients` must have one for each block.
    """
    side, (items, starts, blank) = 1 << layout.levels, coefficients
    regrouped = np.full(math.prod(shape) // GROUP, blank, np.uint32)
    for channel, (down, across) in enumerate(_axes(shape, top, left, side, layout)):
        spare = blank - GROUP * (channel + 1) * math.prod(layout.grid)
        _regroup_starts(items, starts, spare, regrouped, side, down, across)
    return Groups(items, regrouped, blank)


def _axes(
    shape: tuple[int, ...], top: int, left: int, side: int, layout: Layout
) -> list[tuple[_Axis, _Axis]]:
    """A pair for each channel."""

    def axis(blocks: Array, canvas: Array, start: int, count: int) -> _Axis:
        return _Axis(blocks[: count - start // side], canvas, start // side, count)

    rows, columns = block_starts(shape, side)
    across = axis(columns, layout.columns, left, layout.grid[1])
    return [
        (axis(blocks, canvas, top, layout.grid[0]), across)
        for blocks, canvas in zip(rows, layout.rows, strict=True)
    ]


@lru_cache(32)
def block_starts(shape: tuple[int, int, int], side: int) -> tuple[Array, Array]:
    """A block begins at `rows[channel, row] + columns[column]` of the flat spectrum."""
    (channels, height, length), n = shape, square_side(side)
    within = Z_INDEX[:n:side, :n:side]
    rows = np.add.outer(np.arange(channels * height) * length, within[:, 0])
    return rows.reshape(channels, -1), np.add.outer(np.arange(0, length, n * n), within[0]).ravel()


@inline
def _low_and_high(axis: _Axis, block: int, size: int) -> tuple[int, int]:
    """Where the block's shares of `size` × `size` lie along the axis."""
    low = (axis.first + block) * size
    return axis.canvas[unsigned(low)], axis.canvas[unsigned(low + axis.total * size)]


@kernel(_nrt=False)
def _regroup(
    source: Array, target: Array, unit: int, side: int, down: _Axis, across: _Axis
) -> None:
    row = int64(0)
    while row < len(down.blocks):
        size, next_row = int64(1), row + (down.first + row + 1 < down.total)
        while size < side:
            upper, lower = _low_and_high(down, row, size)
            next_upper, next_lower = _low_and_high(down, next_row, size)
            count, start, column = unit * size * size, down.blocks[unsigned(row)], int64(0)
            while column < len(across.blocks):
                left, right = _low_and_high(across, column, size)
                block, column = unit * (start + across.blocks[unsigned(column)]), column + 1
                if size == 1:
                    ll = unit * (upper + left)
                    copy_runs(source, (block, block + unit - 1), target, (ll, ll + unit - 1), 1)
                at = block + count, block + 2 * count, block + 3 * count
                to = unit * (upper + right), unit * (lower + left), unit * (lower + right)
                if count >= 16:
                    hl, lh, hh = next_upper + right, next_lower + left, next_lower + right
                    done = 0
                    while done < count:  # the CPU cannot foresee the jumps of the Z-order
                        prefetch(target, unit * hl + done)
                        prefetch(target, unit * lh + done)
                        prefetch(target, unit * hh + done)
                        copy_runs(source, at, target, to, 16)
                        at = at[0] + 16, at[1] + 16, at[2] + 16
                        to = to[0] + 16, to[1] + 16, to[2] + 16
                        done += 16
                elif count == 8:
                    copy_runs(source, at, target, to, 8)
                elif count == 4:
                    copy_runs(source, at, target, to, 4)
                elif count == 2:
                    copy_runs(source, at, target, to, 2)
                else:
                    copy_runs(source, at, target, to, 1)
            size *= 2
        row += 1


@inline
def _find(starts: Array, index: int) -> int:
    return starts[unsigned(index >> 4)] + (index & 15)


@kernel(_nrt=False)
def _regroup_starts(
    items: Array, starts: Array, spare: int, regrouped: Array, side: int, down: _Axis, across: _Axis
) -> None:
    one, two = int64(1), int64(2)
    for row in range(len(down.blocks)):
        start, size = down.blocks[unsigned(row)], int64(4)
        upper, lower = _low_and_high(down, row, one)
        above, below = _low_and_high(down, row, two)
        first = spare + GROUP * ((down.first + row) * across.total + across.first)
        for column in range(len(across.blocks)):
            left, right = _low_and_high(across, column, one)
            ll, hl = _find(starts, upper + left), _find(starts, upper + right)
            lh, hh = _find(starts, lower + left), _find(starts, lower + right)
            copy_runs(items, (ll, hl, lh, hh), items, (first, first + 1, first + 2, first + 3), 1)
            left, right = _low_and_high(across, column, two)
            hl = _find(starts, above + right)
            lh, hh = _find(starts, below + left), _find(starts, below + right)
            copy_runs(items, (hl, lh, hh), items, (first + 4, first + 8, first + 12), 4)
            regrouped[unsigned((start + across.blocks[column]) >> 4)] = first
            first += GROUP
        while size < side:
            (upper, lower), count = _low_and_high(down, row, size), size * size >> 4
            for column in range(len(across.blocks)):
                left, right = _low_and_high(across, column, size)
                block = (start + across.blocks[column]) >> 4
                at = (upper + right) >> 4, (lower + left) >> 4, (lower + right) >> 4
                to = block + count, block + 2 * count, block + 3 * count
                if count == 1:
                    copy_runs(starts, at, regrouped, to, 1)
                elif count == 4:
                    copy_runs(starts, at, regrouped, to, 4)
                else:
                    copy_runs(starts, at, regrouped, to, 16)
            size *= 2
